#include "base/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool address_parse(const char *text, uint32_t *address)
{
	struct in_addr parsed;

	if (inet_pton(AF_INET, text, &parsed) != 1)
		return false;
	*address = ntohl(parsed.s_addr);
	return true;
}

static bool length_parse(const char *text, uint32_t *length)
{
	size_t digits = strspn(text, "0123456789");
	uint32_t mask;

	if (address_parse(text, &mask)) {
		*length = prefix_from_mask(0, mask).length;
		return mask_is_contiguous(mask);
	}
	if (digits == 0 || digits > 2 || text[digits] != '\0')
		return false;
	*length = (uint32_t)strtoul(text, NULL, 10);
	return *length <= 32;
}

bool prefix_parse(const char *text, struct prefix *prefix)
{
	char address[ADDRESS_TEXT_SIZE] = { 0 };
	const char *slash = strchr(text, '/');

	if (slash == NULL || slash - text >= ADDRESS_TEXT_SIZE)
		return false;
	memcpy(address, text, (size_t)(slash - text));
	return address_parse(address, &prefix->address) && length_parse(slash + 1, &prefix->length);
}

bool mac_parse(const char *text, struct mac *mac)
{
	if (strlen(text) != MAC_LENGTH * 3 - 1)
		return false;
	for (int i = 0; i < MAC_LENGTH; i++, text += 3) {
		if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]) ||
		    (i < MAC_LENGTH - 1 && text[2] != ':' && text[2] != '-'))
			return false;
		mac->bytes[i] = (uint8_t)strtoul(text, NULL, 16);
	}
	return true;
}

const char *address_format(char *text, uint32_t address)
{
	snprintf(text, ADDRESS_TEXT_SIZE, "%u.%u.%u.%u", address >> 24, address >> 16 & 0xff,
		 address >> 8 & 0xff, address & 0xff);
	return text;
}

const char *prefix_format(char *text, struct prefix prefix)
{
	size_t used = strlen(address_format(text, prefix.address));

	snprintf(text + used, ADDRESS_TEXT_SIZE - used, "/%u", (uint8_t)prefix.length);
	return text;
}

const char *mac_format(char *text, const void *mac)
{
	const uint8_t *b = mac;

	snprintf(text, ADDRESS_TEXT_SIZE, "%02x:%02x:%02x:%02x:%02x:%02x", b[0], b[1], b[2], b[3],
		 b[4], b[5]);
	return text;
}

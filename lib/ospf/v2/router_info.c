#include "ospf/v2/router_info.h"

#include "ospf/v2/tlv.h"

#define TLV_CAPABILITIES 1
#define TLV_HOSTNAME 7

uint32_t router_info_write(uint8_t *body, const char *hostname)
{
	const uint8_t capabilities[4] = { 0 };
	uint32_t size = tlv_write(body, TLV_CAPABILITIES, capabilities, sizeof(capabilities));
	uint32_t length = (uint32_t)strnlen(hostname, HOSTNAME_SIZE - 1);

	return length == 0 ? size : size + tlv_write(body + size, TLV_HOSTNAME, hostname, length);
}

bool router_info_hostname(const uint8_t *body, uint32_t size, char hostname[HOSTNAME_SIZE])
{
	uint32_t at = 0;

	for (struct tlv tlv; tlv_next(body, size, &at, &tlv);) {
		const uint8_t *value = tlv.value;
		uint32_t length = tlv.length;

		if (tlv.type != TLV_HOSTNAME)
			continue;
		if (length >= HOSTNAME_SIZE)
			return false;
		/* Some routers count their padding in the length. */
		while (length > 0 && value[length - 1] == '\0')
			length--;
		for (uint32_t i = 0; i < length; i++)
			hostname[i] = (char)(value[i] >= ' ' && value[i] <= '~' ? value[i] : '?');
		hostname[length] = '\0';
		return length > 0;
	}
	return false;
}

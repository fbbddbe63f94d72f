#include "policy/pattern.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t"
#define ABSENT UINT32_MAX

static const char malformed[] = "is not an IPv4 prefix with optional bounds, such as "
				"\"10.0.0.0/8\" or \"10.0.0.0/8 ge 16 le 24\"";

/* Reads "ge N" or "le N", and returns what follows it, or NULL. */
static const char *read_bound(const char *text, uint32_t *ge, uint32_t *le)
{
	const bool is_ge = strncasecmp(text, "ge", 2) == 0;
	uint32_t *bound = is_ge ? ge : le;

	if ((!is_ge && strncasecmp(text, "le", 2) != 0) || *bound != ABSENT)
		return NULL;
	text += 2 + strspn(text + 2, BLANKS);

	const size_t digits = strspn(text, "0123456789");

	if (digits == 0 || digits > 3)
		return NULL;
	*bound = (uint32_t)strtoul(text, NULL, 10);
	return text + digits;
}

const char *pattern_parse(const char *text, struct prefix_pattern *pattern)
{
	char word[2 * ADDRESS_TEXT_SIZE] = "";
	const size_t length = strcspn(text, BLANKS);
	uint32_t ge = ABSENT, le = ABSENT;

	if (length >= sizeof(word) || !prefix_parse(memcpy(word, text, length), &pattern->prefix))
		return malformed;
	for (text += length; *(text += strspn(text, BLANKS)) != '\0';)
		if ((text = read_bound(text, &ge, &le)) == NULL)
			return malformed;
	if (le == ABSENT)
		le = ge == ABSENT ? pattern->prefix.length : 32;
	if (ge == ABSENT)
		ge = pattern->prefix.length;
	if (ge > 32 || le > 32)
		return "has a bound above 32";
	if (ge < pattern->prefix.length || le < pattern->prefix.length)
		return "has a bound below the prefix's own length";
	if (ge > le)
		return "has ge above le";
	pattern->shortest = (uint16_t)ge;
	pattern->longest = (uint16_t)le;
	return NULL;
}

const char *pattern_format(char text[PATTERN_TEXT_SIZE], struct prefix_pattern pattern)
{
	size_t used = strlen(prefix_format(text, pattern.prefix));

	if (pattern.shortest > pattern.prefix.length)
		used += (size_t)snprintf(text + used, PATTERN_TEXT_SIZE - used, " ge %u",
					 pattern.shortest);
	if (pattern.longest > pattern.prefix.length)
		snprintf(text + used, PATTERN_TEXT_SIZE - used, " le %u", pattern.longest);
	return text;
}

#include "base/text.h"

#include <stddef.h>
#include <stdint.h>

static bool is_printable_code(uint32_t code)
{
	return code >= ' ' && (code < 0x7f || code > 0x9f) && (code < 0x2028 || code > 0x202e) &&
	       (code < 0x2066 || code > 0x2069) && (code < 0xd800 || code > 0xdfff) &&
	       code <= 0x10ffff;
}

/* The length of the printable character at `text`, or 0. */
static size_t printable_length(const char *text)
{
	static const uint32_t least[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	const uint8_t *bytes = (const uint8_t *)text;
	size_t length = (size_t)__builtin_clz(~((uint32_t)bytes[0] << 24));
	uint32_t code = bytes[0] & (0xffU >> length);

	if (length == 0)
		return is_printable_code(code);
	if (length == 1 || length > 4)
		return 0;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (bytes[i] & 0x3f);
	}
	return code >= least[length] && is_printable_code(code) ? length : 0;
}

bool text_is_printable(const char *text)
{
	for (size_t length; (length = printable_length(text)) > 0;)
		text += length;
	return *text == '\0';
}

char *text_make_printable(char *text)
{
	for (char *at = text; *at != '\0';) {
		size_t length = printable_length(at);

		if (length == 0)
			*at++ = '?';
		at += length;
	}
	return text;
}

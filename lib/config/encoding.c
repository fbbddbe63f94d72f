#include "config/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "base/memory.h"

#define UTF8_MARK "\xef\xbb\xbf"

static char *convert(const char *from, char *bytes, size_t length)
{
	iconv_t converter = iconv_open("UTF-8", from);
	size_t room = length * 3;

	if ((intptr_t)converter == -1)
		return NULL;

	char *text = memory_zeroed(room + 1, 1), *end = text;
	size_t result = iconv(converter, &bytes, &length, &end, &room);

	iconv_close(converter);
	if (result != (size_t)-1 && strlen(text) == (size_t)(end - text))
		return text;
	free(text);
	return NULL;
}

static char *to_utf8(char *bytes, size_t length)
{
	if (length >= 2 && (memcmp(bytes, "\xff\xfe", 2) == 0 || bytes[1] == '\0'))
		return convert("UTF-16LE", bytes, length);
	if (length >= 2 && (memcmp(bytes, "\xfe\xff", 2) == 0 || bytes[0] == '\0'))
		return convert("UTF-16BE", bytes, length);

	char *text = convert("UTF-8", bytes, length);

	if (text == NULL)
		text = convert("WINDOWS-1252", bytes, length);
	return text != NULL ? text : convert("ISO-8859-1", bytes, length);
}

char *encoding_decode(char *bytes, size_t length)
{
	char *text = to_utf8(bytes, length), *out = text;

	free(bytes);
	if (text == NULL)
		return NULL;

	const char *in = text;

	while (strncmp(in, UTF8_MARK, strlen(UTF8_MARK)) == 0)
		in += strlen(UTF8_MARK);
	for (; *in != '\0'; in++)
		if (in[0] != '\r' || in[1] != '\n')
			*out++ = (char)(*in == '\r' ? '\n' : *in);
	*out = '\0';
	return text;
}

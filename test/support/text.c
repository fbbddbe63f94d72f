#include "support/text.h"

#include <stdarg.h>
#include <sys/mman.h>
#include <unistd.h>

#include "support/check.h"

void text_add(struct text *text, const char *format, ...)
{
	va_list arguments;
	char *piece;

	va_start(arguments, format);

	int length = vasprintf(&piece, format, arguments);

	va_end(arguments);
	if (length < 0)
		FAIL("out of memory");
	vec_reserve(&text->chars, text->chars.count + (uint32_t)length + 1);
	memcpy(text->chars.items + text->chars.count, piece, (size_t)length + 1);
	text->chars.count += (uint32_t)length;
	free(piece);
}

const char *text_of(struct text *text)
{
	return text->chars.count > 0 ? text->chars.items : "";
}

void text_free(struct text *text)
{
	vec_free(&text->chars);
}

struct config *config_from_bytes(const char *bytes, size_t length, struct text *errors)
{
	int fd = memfd_create("config", 0);
	char path[32], *printed;
	size_t size;
	FILE *stream = open_memstream(&printed, &size);

	CHECK(write(fd, bytes, length) == (ssize_t)length);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);

	struct config *config = config_load(path, stream);

	fclose(stream);
	close(fd);
	for (char *rest = printed, *line; (line = strsep(&rest, "\n")) != NULL && *line != '\0';)
		text_add(errors, "%s\n",
			 line + (strncmp(line, path, strlen(path)) == 0 ? strlen(path) : 0));
	free(printed);
	return config;
}

struct config *config_from_text(const char *text)
{
	struct text errors = { 0 };
	struct config *config = config_from_bytes(text, strlen(text), &errors);

	if (config == NULL)
		FAIL("%s in\n%s", text_of(&errors), text);
	return config;
}

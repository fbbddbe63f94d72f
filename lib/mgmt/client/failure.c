#include "mgmt/client/failure.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

void complain(const char *format, ...)
{
	char message[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	fflush(stdout);
	fprintf(stderr, "spatectl: %s\n", text_make_printable(message));
}

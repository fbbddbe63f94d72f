#include "base/memory.h"

#include <stdio.h>
#include <string.h>

static void *or_exit(void *block)
{
	if (block == NULL) {
		fputs("out of memory\n", stderr);
		_Exit(EXIT_FAILURE);
	}
	return block;
}

void *memory_zeroed(size_t count, size_t size)
{
	return or_exit(calloc(GREATER(count, 1), GREATER(size, 1)));
}

void *memory_resize(void *block, size_t count, size_t size)
{
	return or_exit(reallocarray(block, GREATER(count, 1), size));
}

void *memory_copy(const void *bytes, size_t size)
{
	void *copy = memory_resize(NULL, size, 1);

	return size == 0 ? copy : memcpy(copy, bytes, size);
}

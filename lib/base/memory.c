#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

#define CACHE_LINE_SIZE 64

static void *or_exit(void *block)
{
	if (block == NULL) {
		fputs("out of memory\n", stderr);
		_Exit(EXIT_FAILURE);
	}
	return block;
}

static void *prefer_huge_pages(char *block, size_t size)
{
	size_t before = -(uintptr_t)block % HUGE_PAGE_SIZE;

	if (size >= before + HUGE_PAGE_SIZE)
		madvise(block + before, (size - before) & -HUGE_PAGE_SIZE, MADV_HUGEPAGE);
	return block;
}

void *memory_zeroed(size_t count, size_t size)
{
	return prefer_huge_pages(or_exit(calloc(GREATER(count, 1), GREATER(size, 1))),
				 count * size);
}

void *memory_aligned(size_t size)
{
	void *block = NULL;

	if (posix_memalign(&block, size >= HUGE_PAGE_SIZE ? HUGE_PAGE_SIZE : CACHE_LINE_SIZE,
			   size) != 0)
		block = NULL;
	return prefer_huge_pages(or_exit(block), size);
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

FILE *memory_open_stream(char **text, size_t *size)
{
	return or_exit(open_memstream(text, size));
}

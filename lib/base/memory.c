#include "base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define CACHE_LINE_SIZE 64

#define LONGEST_NAP_US (1U << 22)

/* Each nap is twice as long as the last. */
static void wait_for_memory(uint32_t *nap_us)
{
	if (*nap_us > LONGEST_NAP_US) {
		fputs("out of memory; lower limits, or give spated more\n", stderr);
		_Exit(EXIT_FAILURE);
	}
	usleep(*nap_us);
	*nap_us *= 2;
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
	void *block;

	for (uint32_t nap_us = 1; (block = calloc(GREATER(count, 1), GREATER(size, 1))) == NULL;)
		wait_for_memory(&nap_us);
	return prefer_huge_pages(block, count * size);
}

void *memory_aligned(size_t size)
{
	const size_t alignment = size >= HUGE_PAGE_SIZE ? HUGE_PAGE_SIZE : CACHE_LINE_SIZE;
	void *block;

	for (uint32_t nap_us = 1; posix_memalign(&block, alignment, size) != 0;)
		wait_for_memory(&nap_us);
	return prefer_huge_pages(block, size);
}

void *memory_resize(void *block, size_t count, size_t size)
{
	void *resized;

	for (uint32_t nap_us = 1; (resized = reallocarray(block, GREATER(count, 1), size)) == NULL;)
		wait_for_memory(&nap_us);
	return resized;
}

void *memory_plain(size_t size)
{
	return memory_resize(NULL, size, 1);
}

void *memory_copy(const void *bytes, size_t size)
{
	void *copy = memory_plain(size);

	return size == 0 ? copy : memcpy(copy, bytes, size);
}

FILE *memory_open_stream(char **text, size_t *size)
{
	FILE *stream;

	for (uint32_t nap_us = 1; (stream = open_memstream(text, size)) == NULL;)
		wait_for_memory(&nap_us);
	return stream;
}

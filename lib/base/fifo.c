#include "base/fifo.h"

#include <string.h>

void *fifo_grow(void *items, uint32_t head, uint32_t *capacity, size_t item_size)
{
	uint32_t old = *capacity;
	char *bytes;

	*capacity = old == 0 ? 16 : old * 2;
	bytes = memory_resize(items, *capacity, item_size);
	if (old == 0)
		return bytes;

	/* The mask gains a bit, which sends one of the full ring's two runs to the upper half. */
	size_t split = (head & (old - 1)) * item_size;
	size_t half = old * item_size;

	if (head & old)
		memcpy(bytes + half + split, bytes + split, half - split);
	else
		memcpy(bytes + half, bytes, split);
	return bytes;
}

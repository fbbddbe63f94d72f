#include "base/vec.h"

#include <string.h>

void *vec_grow(void *items, uint32_t *capacity, uint32_t needed, size_t item_size)
{
	uint32_t grown = GREATER(GREATER(*capacity * 2, needed), 4);
	char *bytes = memory_resize(items, grown, item_size);

	memset(bytes + *capacity * item_size, 0, (grown - *capacity) * item_size);
	*capacity = grown;
	return bytes;
}

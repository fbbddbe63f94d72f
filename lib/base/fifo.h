/* A growing queue. An item keeps its position number for as long as it is queued. */
#pragma once

#include <stdint.h>

#include "base/memory.h"

#define FIFO(type) \
	struct { \
		type *items; \
		uint32_t head, tail, capacity; \
	}

__attribute__((returns_nonnull)) void *fifo_grow(void *items, uint32_t head, uint32_t *capacity,
						 size_t item_size);

#define fifo_count(fifo) ((fifo)->tail - (fifo)->head)
#define fifo_is_empty(fifo) ((fifo)->tail == (fifo)->head)
#define fifo_at(fifo, position) (&(fifo)->items[(position) & ((fifo)->capacity - 1)])
#define fifo_front(fifo) fifo_at(fifo, (fifo)->head)
#define fifo_pop(fifo) (*fifo_at(fifo, (fifo)->head++))

#define fifo_push(fifo, ...) \
	((fifo)->items = fifo_count(fifo) < (fifo)->capacity \
				 ? (fifo)->items \
				 : fifo_grow((fifo)->items, (fifo)->head, &(fifo)->capacity, \
					     sizeof(__typeof__(*(fifo)->items))), \
	 *fifo_at(fifo, (fifo)->tail) = (__VA_ARGS__), (void)(fifo)->tail++)

#define fifo_free(fifo) \
	(free((fifo)->items), (fifo)->items = NULL, \
	 (fifo)->head = (fifo)->tail = (fifo)->capacity = 0)

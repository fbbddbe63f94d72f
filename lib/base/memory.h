/*
 * Heap allocation that no caller sees fail. Every size is bounded by a limit, so a shortage is the
 * machine's: the thread waits for it to pass while the workers forward, and after 8 s the process
 * ends.
 */
#pragma once

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define OWNER_OF(pointer, type, member) \
	((type *)(void *)((char *)(pointer) - offsetof(type, member)))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
/* -1, 0 or 1, as qsort wants it. */
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#define HUGE_PAGE_SIZE ((size_t)2 << 20)

/* A large block is given huge pages if the kernel has them, which spares faults and TLB misses. */
__attribute__((returns_nonnull)) void *memory_zeroed(size_t count, size_t size);
/* Not zeroed. It begins on a cache line, and a large one on a huge page. */
__attribute__((returns_nonnull)) void *memory_aligned(size_t size);
__attribute__((returns_nonnull)) void *memory_resize(void *block, size_t count, size_t size);
__attribute__((returns_nonnull)) void *memory_plain(size_t size);
__attribute__((returns_nonnull)) void *memory_copy(const void *bytes, size_t size);
__attribute__((returns_nonnull)) FILE *memory_open_stream(char **text, size_t *size);

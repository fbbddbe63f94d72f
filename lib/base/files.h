/* The few things that the daemon does with files. Failures leave their cause in errno. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Creates the folders above `path`. */
bool files_make_parents(const char *path);

/* A descriptor that holds the lock until it closes, or -1; with EWOULDBLOCK if another has it. */
int files_lock(const char *path);

/* The whole file with a NUL after it, to be freed; NULL on failure, with EFBIG past `limit`. */
char *files_read(const char *path, size_t limit, size_t *length);

/* The number that a small file begins with, or `otherwise`. */
long files_read_number(const char *path, long otherwise);

/* After a crash the file holds the old text or the new, never a part. */
bool files_replace(const char *path, const char *text);
bool files_replace_bytes(const char *path, const void *bytes, size_t size);

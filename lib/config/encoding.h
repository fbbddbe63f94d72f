/* Text as editors save it. */
#pragma once

#include <stddef.h>

/*
 * Takes over `bytes`, and returns UTF-8 with plain newlines and no byte-order mark, to be freed.
 * UTF-16 is known by its mark or its zero bytes; what is not UTF-8 is read as Windows-1252.
 * Returns NULL for what is not text.
 */
char *encoding_decode(char *bytes, size_t length);

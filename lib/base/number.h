/* Types for numbers that must not be mixed up. */
#pragma once

#include <stdint.h>

/*
 * It has 32 bits, and works as uint32_t does. But it is an enumeration, so the compiler refuses to
 * assign it to another such type, or to compare the two, without a cast.
 */
#define NUMBER_TYPE(name) \
	typedef enum { \
		name##_highest = UINT32_MAX \
	} name

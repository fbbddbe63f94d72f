#include "dataplane/drops.h"

#define AS_PUNT_INFO(id, name, ring_size, rate, what) [PUNT_##id] = { name, what, ring_size },
const struct punt_info punt_info[PUNT_COUNT] = { PUNT_CLASSES(AS_PUNT_INFO) };

#define AS_INFO(id, name, help) [DROP_##id] = { name, help },
#define AS_CLASS_INFO(id, name, ring_size, rate, what) \
	[DROP_POLICED + PUNT_## \
		id] = { name "_policed", "Over the rate limit for " what }, \
	 [DROP_RING_FULL + PUNT_## \
		 id] = { name "_ring_full", "The control lcore is behind with " what },
const struct drop_info drop_info[DROP_COUNT] = { DROPS(AS_INFO) PUNT_CLASSES(AS_CLASS_INFO) };

#include "dataplane/drops.h"

#define AS_INFO(id, name, help) [DROP_##id] = { name, help },
const struct drop_info drop_info[DROP_COUNT] = { DROPS(AS_INFO) };

#include "ospf/drops.h"

#include <stddef.h>

#define AS_INFO(id, name, problem, help) [OSPF_DROP_##id] = { "ospf_" name, problem, help },
const struct ospf_drop_info ospf_drop_info[OSPF_DROP_COUNT] = { OSPF_DROPS(AS_INFO) };

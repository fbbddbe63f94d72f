/* OSPF version 2 (RFC 2328), as the core sees it. */
#pragma once

#include "ospf/state/version.h"

extern const struct version ospf_v2;

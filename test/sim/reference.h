/*
 * What every routing table should be, worked out from the configurations and the state of the
 * links alone. It shares no code with the router, and is slow on purpose:
 * all-pairs distances, then rounds of summaries until nothing changes.
 *
 * It expects a DR on every LAN, and in each NSSA a loopback on every router that is wholly inside.
 */
#pragma once

#include "sim/sim.h"

#define REFERENCE_MAX_ROUTERS 32
#define REFERENCE_MAX_AREAS 6 /* with the IDs from 0 */

void check_against_reference(const struct sim *sim);

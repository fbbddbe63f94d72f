/*
 * Changes that once lost traffic. Each scene builds a network in an empty simulator, lets it settle
 * under skewed timers, makes its change, and returns what that did to the flows.
 */
#pragma once

#include "sim/traffic.h"

typedef struct flow_harm scene(struct sim *sim, uint64_t random);

/* A random network meets random mishaps, over links that lose and reorder packets. */
scene scene_of_mishaps;
/* The DR of three routers dies, and the other two miss it a few milliseconds apart. */
scene scene_of_a_silent_dr;
/* The DR of three routers crashes, and is back at once. */
scene scene_of_a_crashed_dr;
/* A link in a triangle gets dearer twice within MinLSInterval, and later cheap again. */
scene scene_of_rising_costs;
/* The only backbone link of a stub area's two border routers falls. Each has its own default. */
scene scene_of_parted_border_routers;
/* An NSSA's border router loses the backbone, and is the only way to the other one. */
scene scene_of_a_cut_off_nssa_border;
/* A DR is replaced by a router with its address and a lower ID, whose uplink comes up first. */
scene scene_of_a_replaced_dr;
/* A router is replaced by one with its address and another ID, within the dead interval. */
scene scene_of_a_replaced_neighbor;
/* A standby router has the DR's address on an interface that is down. */
scene scene_of_a_standby_router;
/* A third router appears on a point-to-point link. */
scene scene_of_a_second_peer;
/* A point-to-point neighbour begins to speak from a second subnet too. */
scene scene_of_a_second_subnet;
/* A link falls during a flood that overruns the neighbours' receive buffers. */
scene scene_of_a_flood;
/* A link falls while a router restarts, and there is another way. */
scene scene_of_a_fall_during_a_restart;
/* An NSSA's translator is deposed by a new border router, which later stops. */
scene scene_of_a_deposed_translator;

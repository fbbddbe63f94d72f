/*
 * What packets would do while a network converges. A flow goes from each router to each watched
 * address, by the connected, static and installed routes of that moment, along every equal path.
 */
#pragma once

#include "sim/sim.h"

/* In milliseconds, summed over the flows. A flow that loops is also lost. */
struct flow_harm {
	uint64_t lost_ms, looped_ms;
	uint64_t longest_ms; /* for how long the worst address was lost from somewhere */
};

struct traffic_meter;

/* It measures from now on, until traffic_end(), which must come before sim_destroy(). */
struct traffic_meter *traffic_begin(struct sim *sim);
struct flow_harm traffic_end(struct traffic_meter *meter);

/*
 * A packet has arrived at the router that has its address, on a network on which no router has it,
 * or at a static route.
 */
void traffic_watch(struct traffic_meter *meter, uint32_t address);
/* Every interface, a host on each LAN, and a host behind each static route. */
void traffic_watch_all(struct traffic_meter *meter);

/* From now on, only the flows that arrive at this moment count. */
void traffic_keep_working_flows(struct traffic_meter *meter);

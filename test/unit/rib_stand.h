/* The RIB over a forwarder that is a plain list, and that holds it to rib/forwarder.h. */
#pragma once

#include "base/log.h"
#include "unit/statics.h"

#define LINKS 3
#define HOP(link) ((struct next_hop){ link, IPV4(10, 0, link, 2) })
#define NOWHERE (-1)

struct listed_group {
	bool exists;
	enum rib_kind kind;
	uint32_t set, routes;
};

struct stand {
	struct rib rib;
	struct interface_table interfaces;
	struct timers timers;

	struct map routes; /* their groups, by prefix */
	VEC(struct listed_group) groups;
	uint32_t room, route_calls, waits;
	struct log_listener usual;
};

/* OSPF and the restored routes each have group N + 1 out of link N. */
struct stand *stand_begin(uint32_t limit);
void stand_end(struct stand *stand);

void pass_time(struct stand *stand, uint64_t milliseconds);
/* Where the forwarder sends a prefix. */
int link_for(const struct stand *stand, struct prefix prefix);

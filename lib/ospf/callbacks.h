/* All that the protocol asks of the daemon around it. No callback may call back into it. */
#pragma once

#include "base/log.h"
#include "ospf/ids.h"

/* An OSPF packet with what its IP header holds. */
struct ospf_datagram {
	interface_index_t interface;
	ipv4_t source;
	ipv4_t destination;
	ipv4_t next_hop; /* sending only: the destination, or a router on the path to it */
	uint8_t ttl;	 /* sending only */
	const uint8_t *bytes;
	uint32_t length;
};

enum spf_cause {
	SPF_FOR_HOUSEKEEPING,
	SPF_FOR_LSA,
	SPF_FOR_OWN_LINKS,
	SPF_FOR_SETTINGS,
};

/* One run of SPF, over every area. */
struct spf_report {
	enum spf_cause cause; /* the first of `changes` */
	bool is_network_lsa;  /* or a router-LSA; this and the next two for SPF_FOR_LSA */
	ls_id_t lsa_id;
	router_id_t adv_router;
	uint32_t changes;
	bool is_full;
	uint64_t elapsed_us;
};

struct ospf_callbacks {
	void *context;
	const char *name; /* unique in the process */
	uint64_t seed;
	bool spares_memory; /* tables take memory as they fill, which may stall a flood */

	/* Fragments what exceeds the MTU, and keeps packets in order. */
	void (*send)(void *context, const struct ospf_datagram *datagram);
	/* While this holds, flooding waits, which leaves room for Hellos. */
	bool (*is_congested)(void *context, interface_index_t interface);

	/*
	 * Routes name groups of next hops, so that one change of a group moves all its routes.
	 * A group is set before its first route and released after its last. With no next hop
	 * it stands for an unreachable destination. Group 0 withdraws a route. A route is also set
	 * when only its preference changes; see OSPF_USUAL_PREFERENCE.
	 */
	void (*set_group)(void *context, uint32_t group, const struct next_hop *hops,
			  uint32_t count);
	void (*release_group)(void *context, uint32_t group);
	void (*set_route)(void *context, struct prefix prefix, uint32_t group, uint32_t preference,
			  bool is_new);
	/* Only with `reports_details`: the group stays, but the type or the tag may not have. With
	 * `reports_costs`, also the cost. */
	void (*on_route_details)(void *context, struct prefix prefix);

	/* A number above all earlier ones, across restarts too (RFC 2328 D.3). */
	uint32_t (*next_auth_sequence)(void *context);
	/* Seconds since 1970. Only the lifetimes of keys depend on it. */
	int64_t (*wall_time)(void *context);
	/* Microseconds. Only statistics depend on it. */
	uint64_t (*stopwatch)(void *context);

	void (*log)(void *context, enum log_level level, const char *line);
	/* These two may be NULL. The first tells that a neighbour has reached or left 2-Way. */
	void (*on_neighbors)(void *context);
	void (*on_spf)(void *context, const struct spf_report *report);
	/* A stored LSA no longer fits its checksum; RFC 2328 14 asks for a restart. */
	void (*on_corruption)(void *context);
};

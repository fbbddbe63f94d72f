/* The settings for routes from outside OSPF. */
#pragma once

#include "base/map.h"
#include "ospf/params.h"

/* A prefix may have so many static routes in all. */
#define MAX_STATICS_PER_PREFIX MAX_NEXT_HOPS

struct static_route_config {
	struct prefix prefix;
	ipv4_t via;
	char *interface_name;
	bool blackhole, is_recursive;
	uint32_t preference, tag;
	bool has_ospf;
	struct external_params ospf;

	/* The name of its interface; NULL if that is found only as the router runs. */
	const char *link;
	interface_index_t
		interface; /* the place of that one's entry in the file, or NO_INTERFACE */
	uint32_t next;	   /* the place of the prefix's next route, or 0 */
};

#define MAX_REDISTRIBUTIONS 64

/* In the order of their names in the file. */
enum redistributed_source {
	FROM_CONNECTED,
	FROM_STATIC,
	FROM_KERNEL,
};

struct redistribute_config {
	enum redistributed_source from;
	struct filter_use filter;
	struct external_params route;
};

struct default_route_config {
	bool always;
	struct filter_use filter;
	struct external_params route;
};

struct redistribution_config {
	VEC(struct redistribute_config) entries;
	bool has_default_route;
	struct default_route_config default_route;
};

/* The same for routes that are announced alike. */
static inline uint64_t external_params_digest(const struct external_params *params)
{
	return (uint64_t)params->tag << 32 | params->metric << 4 | params->type << 2 |
	       (uint32_t)params->nssa_only << 1 | params->clear_forwarding_address;
}

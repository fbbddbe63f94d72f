/* What the operator sets (RFC 2328 appendix C). The instance borrows all of it. */
#pragma once

#include "base/vec.h"
#include "ospf/ids.h"
#include "policy/filter.h"

#define BACKBONE 0

/* Appendix B, and the bounds of what may be set. */
#define LS_REFRESH_TIME 1800
#define LS_INFINITY 0xffffffU
#define MAX_NEIGHBORS 2048
#define MAX_NEIGHBORS_PER_INTERFACE 1000
#define PASSWORD_SIZE 8
#define MD5_SECRET_SIZE 16
#define HOSTNAME_SIZE 256
#define MAX_RANGES 1024

/* Among the sources of a RIB, where the lowest wins. `route_filter` may set another. */
#define OSPF_USUAL_PREFERENCE 110
/* The discard route of a range of externals yields to any real route for its prefix. */
#define OSPF_AGGREGATE_PREFERENCE 255

enum network_type {
	NETWORK_BROADCAST,
	NETWORK_POINT_TO_POINT,
	NETWORK_NBMA,
	NETWORK_POINT_TO_MULTIPOINT,
	NETWORK_VIRTUAL,
};

enum area_type {
	AREA_NORMAL,
	AREA_STUB,
	AREA_NSSA,
};

enum translator_role {
	TRANSLATOR_CANDIDATE,
	TRANSLATOR_ALWAYS,
};

enum key_algorithm {
	KEY_MD5,
	KEY_HMAC_SHA1,
	KEY_HMAC_SHA256,
	KEY_HMAC_SHA384,
	KEY_HMAC_SHA512,
};

struct key_params {
	uint32_t id;
	enum key_algorithm algorithm;
	char *secret;
	/* Seconds since 1970; 0 sets no bound. */
	int64_t send_from, send_until, accept_from, accept_until;
};

struct auth_params {
	char *password;
	VEC(struct key_params) keys;
};

/* Seconds. */
struct timing_params {
	uint32_t hello_interval;
	uint32_t dead_interval;
	uint32_t retransmit_interval;
	uint32_t transmit_delay;
};

struct neighbor_params {
	ipv4_t address;
	bool eligible;
};

struct host_params {
	ipv4_t address;
	uint32_t cost;
};

struct interface_params {
	const char *name;
	interface_index_t index; /* the daemon's number for it */
	const char *entry;	 /* the name of the pattern that it comes from, or NULL */
	struct prefix address;
	VEC(struct prefix) further_addresses; /* their subnets are advertised as stubs */
	uint32_t mtu;
	bool loopback;

	area_id_t area;
	enum network_type network;
	bool passive;
	bool mtu_ignore;
	bool hide_prefix; /* its subnet is for transit only (RFC 6860) */
	uint32_t cost;
	uint32_t priority;
	uint32_t poll_interval;
	struct timing_params timing;
	struct auth_params auth;
	VEC(struct neighbor_params) neighbors;
	VEC(struct host_params) hosts;

	/* The daemon runs BFD. */
	bool has_bfd;
	uint32_t bfd_interval_ms, bfd_multiplier;
};

/* Whether neighbours must lie in the interface's subnet, and agree on its mask. */
static inline bool params_share_subnet(const struct interface_params *params)
{
	return params->network == NETWORK_BROADCAST || params->network == NETWORK_NBMA ||
	       (params->network == NETWORK_POINT_TO_MULTIPOINT && params->address.length < 32);
}

struct range_params {
	struct prefix prefix;
	bool advertise;
	uint32_t tag; /* of a range of externals */
};

struct virtual_link_params {
	router_id_t router_id;
	struct timing_params timing;
	struct auth_params auth;
};

struct area_params {
	area_id_t id;
	enum area_type type;
	bool summaries;
	uint32_t default_cost;
	uint32_t default_type; /* of the type 7 default that an NSSA's ABR makes */
	enum translator_role translator;
	bool clear_forwarding_address;		 /* of its translations */
	struct filter_use filter_in, filter_out; /* for the summaries into it, and from it */
	VEC(struct range_params) ranges;
	VEC(struct range_params) nssa_ranges;
	VEC(struct virtual_link_params) virtual_links;
};

/* RFC 8405 6. */
struct spf_delay_params {
	uint32_t initial_ms, short_ms, long_ms, learn_ms, holddown_ms;
};

struct ospf_params {
	router_id_t router_id;
	const char *hostname;
	uint32_t lsa_limit;
	bool rfc1583_compatibility;
	uint32_t min_ls_interval_ms;
	uint32_t min_ls_arrival_ms;
	uint32_t start_drained_seconds;
	bool drained; /* whatever ospf_set_drained() says */
	bool helps_restarts;
	struct filter_use route_filter;
	/* For on_route_details(). Costs are dear: a reroute then visits every route that it moves.
	 */
	bool reports_details, reports_costs;
	VEC(struct range_params) external_ranges;
	uint32_t to_the_letter; /* a bit for each departure that is not to be made */
	struct spf_delay_params spf_delay;
	VEC(struct area_params) areas; /* those that are not plain normal areas */
	VEC(struct interface_params) interfaces;
};

/* A route from outside OSPF that this router redistributes. */
struct external_params {
	uint32_t metric;
	uint32_t type; /* 1 or 2 */
	uint32_t tag;
	bool nssa_only;		       /* it stays inside our NSSAs */
	bool clear_forwarding_address; /* its LSAs do not name its gateway */
};

/* The route as a filter's rule leaves it. */
static inline struct external_params external_params_with(struct external_params params,
							  const struct filter_settings *set)
{
	return (struct external_params){
		.metric = set->has_metric ? set->metric : params.metric,
		.type = set->has_type ? set->type : params.type,
		.tag = set->has_tag ? set->tag : params.tag,
		.nssa_only = set->has_nssa_only ? set->nssa_only : params.nssa_only,
		.clear_forwarding_address = set->has_clear_forwarding_address
						    ? set->clear_forwarding_address
						    : params.clear_forwarding_address,
	};
}

/* Each ends with NULL. */
extern const char *const network_type_names[];
extern const char *const area_type_names[];

/*
 * The route database: what the routing table is calculated from. RFC 2328 16 walks every LSA for
 * each calculation. Here what they offer is filed by destination instead.
 *
 * An advertisement is one offer to reach a destination: a stub link, or a network-, summary- or
 * external LSA. Its anchor is the place from which its metric counts, with the cost and the next
 * hops of getting there. A route is a function of one destination's advertisements alone, so a
 * change marks only the destinations that it touches.
 *
 * An anchor is also the next-hop group of the routes through it. When only its next hops change,
 * the destinations that have no other advertisement follow without being visited.
 */
#pragma once

#include "base/address_index.h"
#include "ospf/routes/root.h"
#include "ospf/spf/backoff.h"
#include "ospf/spf/dijkstra.h"

/* So many forwarding addresses are simply all looked up after each SPF. More wait for a cause. */
#define FEW_FORWARDING_ADDRESSES 256

/* Places in the pools of struct routing; 0 is none. */
NUMBER_TYPE(destination_t);
NUMBER_TYPE(advertisement_t);
NUMBER_TYPE(anchor_t);

enum anchor_kind {
	ANCHOR_ROUTER = 1, /* a vertex, for its stub links and its own entry */
	ANCHOR_NETWORK,	   /* a vertex, for its own prefix */
	ANCHOR_ATTACHED,   /* one of our interfaces, for our stub links */
	ANCHOR_ABR,	   /* an ABR, for its summaries */
	ANCHOR_EXTERNAL,   /* an ASBR with a forwarding address, for its externals */
	ANCHOR_LOCAL,	   /* the gateway of externals that we redistribute */
	ANCHOR_FIXED,	   /* a set of next hops, for routes that merge several anchors */
};

struct anchor_key {
	enum anchor_kind kind;
	struct area *area; /* NULL for type 5 externals, and for the last two kinds */
	union {
		router_id_t router_id;	     /* of a router, an ABR or an ASBR */
		ls_id_t network_id;	     /* of a transit network */
		interface_index_t interface; /* of an attached one */
		hops_t hops;		     /* of a fixed one */
	};
	ipv4_t forward; /* the forwarding address or the gateway, or 0 */
};

struct advertisement_list {
	uint32_t first;
	advertisement_t untouched; /* from here on, advertisements still wait for anchors_sweep() */
};

struct gateway_lan {
	uint16_t scope; /* of its area; SCOPE_AS if the gateway is on no LAN that may be named */
	uint8_t length; /* of the subnet */
	bool is_passive;
};

struct anchor {
	struct anchor_key key;
	uint32_t cost;
	hops_t hops;
	bool is_preferred; /* 16.4.1: reached inside an area other than the backbone */
	bool is_pinned;	   /* by its vertex */
	bool is_stale;	   /* an external one, whose path must be found again */
	bool leads_to_forwarding_address;
	struct gateway_lan lan; /* of a local one */
	uint32_t users;		/* routes that name it as their group */
	/* By whether their destination has other advertisements. */
	struct advertisement_list sole, contested;
	struct list_node gateways;
};

struct advertisement {
	destination_t destination;
	anchor_t anchor;
	struct list_node by_destination, by_anchor;
	uint32_t metric : 24;
	uint32_t is_type2 : 1;
	uint32_t propagates : 1; /* the P-bit of a type 7 LSA */
	uint32_t nssa_only : 1;	 /* of one that we redistribute */
	uint32_t is_contested : 1;
	union {
		uint32_t tag;		/* of an external */
		router_id_t adv_router; /* of a transit network */
		struct {
			uint8_t flags, options;
		} router; /* of the entry for an ABR or an ASBR */
	};
};

enum work_queue {
	QUEUE_INTERNAL, /* served first: externals depend on these */
	QUEUE_EXTERNAL,
	QUEUE_COUNT,
};

/* Section 11's Destination Type is network, or router for an ABR or an ASBR. */
struct destination {
	union {
		ipv4_t address;
		router_id_t router_id;
	};
	uint8_t length;
	uint8_t preference; /* that the daemon was given */
	uint8_t queued;	    /* a bit for each work queue */
	bool is_router : 1;
	bool is_internal : 1;	/* when last calculated, its route lay inside the AS */
	bool is_advertised : 1; /* we may have a summary or an external LSA for it */
	advertisement_t adverts;
	anchor_t group; /* the anchor that the daemon was given; 0 without a route */
};

struct range_state {
	uint32_t cost;	       /* UNREACHABLE while it is not active */
	uint32_t setters;      /* components that cost just that */
	struct map components; /* from each prefix to its cost, plus one */
};

/* Finds a range among the parameters by its prefix. */
struct range_index {
	struct map places; /* plus one */
	uint64_t lengths;  /* a bit for each that a range has */
};

struct ranges {
	struct range_state *states; /* beside the area's parameters */
	uint32_t count;
	struct range_index index;
	struct bitmap unsettled; /* ranges that may have lost their last setter */
};

/* A destination may be in one aggregate as a route of ours, and in another as a type 7 route. */
enum member_kind {
	MEMBER_LOCAL,
	MEMBER_TYPE7,
	MEMBER_KINDS,
};

/* A destination's place in an aggregate. */
struct aggregate_seat {
	uint32_t aggregate; /* 0 for none */
	uint32_t weight : 31;
	uint32_t nssa_only : 1;
};

/* See aggregates.h. */
struct aggregates {
	struct pool pool;
	struct map by_prefix;				  /* the first of those that have it */
	VEC(struct aggregate_seat) members[MEMBER_KINDS]; /* by destination */
};

/* How the router acts towards an area. Summaries and externals are revised when this changes. */
struct area_role {
	bool is_active;
	bool is_transit; /* TransitCapability */
	bool is_translating;
	bool is_last_resort; /* see default_route.h */
	ipv4_t nssa_forward; /* our own address for type 7 LSAs; 0 if there is none */
};

struct area_routing {
	struct graph graph;
	struct spf spf;
	bool needs_full_run, ran_in_full, root_is_stale;
	uint32_t published;	/* how many of the last calculation's vertices */
	struct root_links root; /* as of the last calculation */
	struct bitmap twins;	/* vertices with several network-LSAs */
	FIFO(vertex_t) stale_vertices;
	uint32_t read_until;
	VEC(vertex_t) abrs;
	struct area_role role;
	struct ranges ranges;
	struct range_index nssa_ranges;
	VEC(advertisement_t) pins; /* keep its ranges and its default in the route database */
	uint64_t translate_until;  /* NEVER while we are the translator */
};

/* A large calculation is spread over several turns. */
enum calculation_step {
	STEP_NONE,
	STEP_READ,
	STEP_PUBLISH,
};

struct routing {
	struct ospf *ospf;
	struct hop_sets hop_sets;
	struct pool destinations, adverts, anchors;
	struct map destination_by_prefix, anchor_by_key;
	/* Lists of the ABR and local anchors, and of externals with no forwarding address. */
	uint32_t gateways[ANCHOR_LOCAL + 1];
	struct address_index by_asbr, by_forwarding_address; /* the external anchors */
	FIFO(anchor_t) stale_anchors;
	struct lsa_queue unread; /* changed summaries and externals */
	FIFO(anchor_t) sweeps;	 /* anchors with advertisements still to be touched */
	FIFO(destination_t) queues[QUEUE_COUNT];
	/* A round over all destinations: the last touched, where it wraps, how many are left. */
	uint32_t round_at, round_end, round_left;
	struct range_index external_ranges;
	struct aggregates aggregates;

	bool is_abr;
	bool has_backbone_adjacency;
	bool redistributes_default;
	bool roles_are_stale; /* roles and ranges must be looked at again */
	bool settings_have_changed, interfaces_have_changed; /* since they last were */

	struct backoff backoff;
	enum calculation_step step;
	struct spf_report next_run, run;
	uint64_t revision; /* rises with all that routes are calculated from */
	struct timer spf_timer, step_timer, work_timer, translator_timer;
};

void route_db_init(struct routing *routing);
void route_db_free(struct routing *routing);
/* Frees the sets of next hops that nothing uses. */
void route_db_sweep_hop_sets(struct routing *routing);

static inline struct destination *destination_at(const struct routing *routing, destination_t index)
{
	return pool_at(&routing->destinations, index);
}

static inline struct advertisement *advertisement_at(const struct routing *routing,
						     advertisement_t index)
{
	return index == 0 ? NULL : pool_at(&routing->adverts, index);
}

static inline struct anchor *anchor_at(const struct routing *routing, anchor_t index)
{
	return pool_at(&routing->anchors, index);
}

static inline struct prefix destination_prefix(const struct destination *destination)
{
	return (struct prefix){ destination->address, destination->length };
}

/* The router whose LSA it is. */
static inline router_id_t advertisement_adv_router(const struct routing *routing,
						   const struct advertisement *advert)
{
	const struct anchor_key *key = &anchor_at(routing, advert->anchor)->key;

	if (key->kind == ANCHOR_ATTACHED)
		return routing->ospf->params.router_id;
	return key->kind == ANCHOR_NETWORK ? advert->adv_router : key->router_id;
}

#define each_advertisement(advert, routing, destination) \
	for (const struct advertisement *advert = \
		     advertisement_at(routing, (destination)->adverts); \
	     advert != NULL; advert = advertisement_at(routing, advert->by_destination.next))

/* These find or make one. It lasts while it has an advertisement. */
destination_t destination_for_network(struct routing *routing, struct prefix prefix);
destination_t destination_for_router(struct routing *routing, router_id_t router_id);
/* These return NULL if there is none. */
const struct destination *destination_find(const struct routing *routing, struct prefix prefix);
const struct destination *destination_find_router(const struct routing *routing,
						  router_id_t router_id);

void destination_prefetch(const struct routing *routing, struct prefix prefix);

/* Has the destination's route calculated again. */
void destination_touch(struct routing *routing, destination_t index, enum work_queue queue);
void destination_touch_prefix(struct routing *routing, struct prefix prefix);
/* Begins a round, or prolongs the one that is under way. */
void destination_touch_all(struct routing *routing);
/* Does a slice of that round. Returns whether it has ended. */
bool destination_touch_more(struct routing *routing);

/* Tells the daemon what is new about the route, and frees a destination that is unused. */
void destination_settle(struct routing *routing, destination_t index, anchor_t group,
			uint32_t preference);

/* Finds or makes an anchor. A new one is unreachable, and lasts while something uses it. */
anchor_t anchor_get(struct routing *routing, struct anchor_key key, bool *is_new);
anchor_t anchor_fixed(struct routing *routing, hops_t hops);
void anchor_update(struct routing *routing, anchor_t index, uint32_t cost, hops_t hops,
		   bool is_preferred);
/* Has the path found again to each external anchor that the prefix's route may decide. */
void anchors_mark_stale(struct routing *routing, struct prefix prefix);
void anchors_mark_stale_for_asbr(struct routing *routing, router_id_t router_id);
void anchor_touch_advertisements(struct routing *routing, anchor_t index);
/* Goes on touching long lists of advertisements. Returns whether none is left. */
bool anchors_sweep(struct routing *routing, uint32_t budget);
void anchor_remove_advertisements(struct routing *routing, anchor_t index);
void anchor_unpin(struct routing *routing, anchor_t index);

/* `fields` gives the anchor, the metric and the details. */
advertisement_t advertisement_add(struct routing *routing, destination_t destination_index,
				  struct advertisement fields);
void advertisement_remove(struct routing *routing, advertisement_t index);
/* One that offers no route, and only keeps a destination that we may advertise. */
advertisement_t advertisement_pin(struct routing *routing, struct prefix prefix);

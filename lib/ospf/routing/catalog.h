/*
 * What the routing table is calculated from.
 *
 * A source is one claim to reach a destination: a stub link, a network-, summary- or external LSA.
 * Its anchor is the place from which the claim's metric counts, with the cost and the next hops of
 * getting there. A route is a function of one destination's sources alone, so a change marks only
 * the destinations that it touches.
 *
 * An anchor is also the next-hop group of the routes through it. When only its next hops change,
 * the destinations that have no other source follow without being visited.
 */
#pragma once

#include "base/address_index.h"
#include "ospf/routing/backoff.h"
#include "ospf/routing/root_links.h"
#include "ospf/routing/spf.h"

/* The prefix length that marks a destination as a router (11, Destination Type). */
#define ROUTER_DESTINATION 33

/* So many forwarding addresses are simply all looked up after each SPF. More wait for a cause. */
#define FEW_FORWARDING_ADDRESSES 256

enum anchor_kind {
	ANCHOR_ROUTER = 1, /* a vertex, for its stub links and its own entry */
	ANCHOR_NETWORK,	   /* a vertex, for its own prefix */
	ANCHOR_ATTACHED,   /* one of our interfaces, for our stub links */
	ANCHOR_BORDER,	   /* an area border router, for its summaries */
	ANCHOR_EXTERNAL,   /* an AS boundary router with a forwarding address, for its externals */
	ANCHOR_LOCAL,	   /* the gateway of externals that we announce */
	ANCHOR_FIXED,	   /* a set of next hops, for routes that merge several anchors */
};

struct anchor_key {
	enum anchor_kind kind;
	struct area *area; /* NULL for type 5 externals, and for the last two kinds */
	uint32_t id;
	uint32_t forward;
};

struct source_list {
	uint32_t first;
	uint32_t untouched; /* from here on, sources still wait for anchors_sweep() */
};

struct anchor {
	struct anchor_key key;
	uint32_t cost;
	uint32_t hops;
	bool is_preferred; /* 16.4.1: reached inside an area other than the backbone */
	bool is_pinned;	   /* by its vertex */
	bool is_stale;	   /* an external one, whose way must be found again */
	bool leads_to_forwarding_address;
	uint32_t users;			    /* routes that name it as their group */
	struct source_list sole, contested; /* by whether their destination has other sources */
	struct list_node gateways;
};

struct source {
	uint32_t destination, anchor;
	struct list_node by_destination, by_anchor;
	uint32_t metric : 24;
	uint32_t is_type2 : 1;
	uint32_t propagates : 1; /* the P-bit of a type 7 LSA */
	uint32_t is_contested : 1;
	/* An external's tag; a network's advertising router; a router's flags and options. */
	uint32_t detail;
};

enum work_queue {
	QUEUE_INTERNAL, /* served first: externals depend on these */
	QUEUE_EXTERNAL,
	QUEUE_COUNT,
};

struct destination {
	uint32_t address;
	uint8_t length;
	uint8_t queued;	    /* a bit for each work queue */
	bool is_internal;   /* when last calculated, its route lay inside the AS */
	bool is_advertised; /* we may have a summary or an external LSA for it */
	uint32_t sources;
	uint32_t group; /* the anchor that the host was given; 0 without a route */
};

struct range_state {
	uint32_t cost;	       /* UNREACHABLE while it is not active */
	uint32_t setters;      /* components that cost just that */
	struct map components; /* from each prefix to its cost, plus one */
};

struct ranges {
	struct range_state *states; /* beside the area's parameters */
	uint32_t count;
	struct map places;	 /* by prefix, plus one */
	uint64_t lengths;	 /* a bit for each that a range has */
	struct bitmap unsettled; /* ranges that may have lost their last setter */
};

/* How the router acts towards an area. Summaries and externals are revised when this changes. */
struct area_role {
	bool is_active;
	bool is_transit; /* TransitCapability */
	bool is_translating;
	bool is_last_resort;   /* see default_route.h */
	uint32_t nssa_forward; /* our own address for type 7 LSAs; 0 if there is none */
};

struct area_routing {
	struct graph graph;
	struct spf spf;
	bool needs_full_run, ran_in_full;
	uint32_t published;	/* how many of the last calculation's vertices */
	struct root_links root; /* as of the last calculation */
	struct bitmap twins;	/* vertices with several network-LSAs */
	FIFO(uint32_t) stale_vertices;
	uint32_t read_until;
	VEC(uint32_t) border_routers; /* as vertices */
	struct area_role role;
	struct ranges ranges;
	VEC(uint32_t) pins;	  /* sources that keep its ranges and its default in the catalog */
	uint64_t translate_until; /* NEVER while we are the translator */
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
	struct pool destinations, sources, anchors;
	struct map destination_by_prefix, anchor_by_key;
	/* Lists of the border and local anchors, and of externals with no forwarding address. */
	uint32_t gateways[ANCHOR_LOCAL + 1];
	struct address_index by_boundary_router, by_forwarding_address; /* the external anchors */
	FIFO(uint32_t) stale_anchors;
	struct lsa_queue unread; /* changed summaries and externals */
	FIFO(uint32_t) sweeps;	 /* anchors with sources still to be touched */
	FIFO(uint32_t) queues[QUEUE_COUNT];

	bool is_border;
	bool has_backbone_adjacency;
	bool announces_default;
	bool derived_is_stale; /* roles and ranges must be looked at again */
	bool settings_have_changed, interfaces_have_changed; /* since they last were */

	struct backoff backoff;
	enum calculation_step step;
	struct spf_report next_run, run;
	uint64_t revision; /* rises with all that routes are calculated from */
	struct timer spf_timer, step_timer, work_timer, translator_timer;
};

void catalog_init(struct routing *routing);
void catalog_free(struct routing *routing);

static inline struct destination *destination_at(const struct routing *routing, uint32_t index)
{
	return pool_at(&routing->destinations, index);
}

static inline struct source *source_at(const struct routing *routing, uint32_t index)
{
	return index == 0 ? NULL : pool_at(&routing->sources, index);
}

static inline struct anchor *anchor_at(const struct routing *routing, uint32_t index)
{
	return pool_at(&routing->anchors, index);
}

static inline struct prefix destination_prefix(const struct destination *destination)
{
	return (struct prefix){ destination->address, destination->length };
}

static inline struct prefix router_prefix(uint32_t router_id)
{
	return (struct prefix){ router_id, ROUTER_DESTINATION };
}

/* The router whose LSA it is. */
static inline uint32_t source_adv_router(const struct routing *routing, const struct source *source)
{
	const struct anchor_key *key = &anchor_at(routing, source->anchor)->key;

	if (key->kind == ANCHOR_ATTACHED)
		return routing->ospf->params.router_id;
	return key->kind == ANCHOR_NETWORK ? source->detail : key->id;
}

#define each_source(source, routing, destination) \
	for (const struct source *source = source_at(routing, (destination)->sources); \
	     source != NULL; source = source_at(routing, source->by_destination.next))

const struct destination *destination_find(const struct routing *routing, struct prefix prefix);

void destination_prefetch(const struct routing *routing, struct prefix prefix);

/* Has the destination's route calculated again. */
void destination_touch(struct routing *routing, uint32_t index, enum work_queue queue);
void destination_touch_prefix(struct routing *routing, struct prefix prefix);
void destination_touch_all(struct routing *routing);

/* Tells the host the route's group, if it is new, and frees a destination that nothing claims. */
void destination_settle(struct routing *routing, uint32_t index, uint32_t group);

/* Finds or makes an anchor. A new one is unreachable, and lasts while something uses it. */
uint32_t anchor_get(struct routing *routing, struct anchor_key key, bool *is_new);
uint32_t anchor_fixed(struct routing *routing, uint32_t hops);
void anchor_update(struct routing *routing, uint32_t index, uint32_t cost, uint32_t hops,
		   bool is_preferred);
/* Has the way found again to each external anchor that the prefix's route may decide. */
void anchors_mark_stale(struct routing *routing, struct prefix prefix);
void anchor_touch_sources(struct routing *routing, uint32_t index);
/* Goes on touching long lists of sources. Returns whether none is left. */
bool anchors_sweep(struct routing *routing, uint32_t budget);
void anchor_remove_sources(struct routing *routing, uint32_t index);
void anchor_unpin(struct routing *routing, uint32_t index);

/* `claim` gives the anchor, the metric and the details. */
uint32_t source_add(struct routing *routing, struct prefix prefix, struct source claim);
void source_remove(struct routing *routing, uint32_t index);

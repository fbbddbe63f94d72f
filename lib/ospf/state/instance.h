/*
 * The protocol's data structures (RFC 2328 5, 6, 9 and 10), and simple questions about them.
 *
 * In OSPF each router describes its own links in a link state advertisement (LSA), which is passed
 * on, or flooded, to all the others. So all hold the same database of LSAs, and each calculates
 * from it its own shortest paths. A router is known by a 32-bit router ID.
 *
 * A large network, the autonomous system (AS), is cut into areas, each with a database of its own.
 * An area has interfaces, and an interface has the neighbours that it has heard. Area 0, the
 * backbone, joins the others; a router in it and in another is an area border router (ABR). One
 * that brings in routes from outside OSPF is an AS boundary router (ASBR). The routers of a LAN
 * elect a Designated Router (DR) to speak for it, and a Backup.
 */
#pragma once

#include "base/timer.h"
#include "ospf/callbacks.h"
#include "ospf/lsdb/lsa_queue.h"
#include "ospf/lsdb/request_list.h"
#include "ospf/params.h"
#include "ospf/restart.h"
#include "ospf/state/version.h"
#include "ospf/status.h"

#define AGING_BUCKETS 512

/* The database exchange with one neighbour; see adjacency/description.c. */
struct exchange {
	bool is_master;
	bool nudged;	    /* our first packet has been repeated early */
	bool is_incomplete; /* the neighbour has LSAs for which we had no room */
	uint32_t sequence;
	uint32_t peer_mtu;
	uint32_t unanswered_requests; /* packets in a row that timed out */
	uint64_t answered_initial;    /* the number with which the master last began, plus one */
	struct description last_received;
	struct description last_sent;
	VEC(struct lsa_header) last_sent_headers;
	uint64_t finished_at;
	struct timer timer;

	/* What we have yet to describe (the summary list): all after the cursor, less `known`. */
	uint32_t cursor;
	struct bitmap known;
};

struct transmission {
	slot_t slot;
	uint32_t sent_at;
	uint8_t instance;
};

/* The retransmission list: the LSAs that a neighbour has yet to acknowledge, by database slot. */
struct retransmission {
	struct bitmap listed;
	struct bitmap sent; /* listed, sent, and not yet timed out */
	uint32_t count, sent_count;
	struct lsa_queue backlog;		 /* listed, and waiting to be sent */
	FIFO(struct transmission) transmissions; /* in the order of their deadlines */
	struct timer timeout, sender;
};

/* See flooding/pacing.h. Positions are those among the retransmission list's transmissions. */
struct pacing {
	uint32_t window;  /* how many LSAs may be unread */
	uint32_t read_to; /* the neighbour has read the transmissions before this position */
	struct {
		slot_t slot;
		uint32_t position; /* what its acknowledgement will make of read_to */
		struct timer timer;
	} probe;

	uint32_t backed_off_to; /* the loss of earlier transmissions is already paid for */
	bool is_silent;		/* nothing has been acknowledged since then */
	uint8_t doublings;	/* of the retransmission interval */
};

struct neighbor {
	struct interface *interface;
	enum neighbor_state state;
	uint64_t state_since;
	uint64_t up_since; /* when it reached 2-Way; 0 while it is below that */
	router_id_t router_id;
	ipv4_t address;
	ipv4_t former_address;		/* on a point-to-point link */
	uint64_t heard_at, prompted_at; /* its last Hello; ours to another address of it */
	uint32_t priority;
	ipv4_t dr, bdr; /* whom it declares */
	uint8_t options;
	const struct neighbor_params *configured;
	uint32_t auth_sequence;
	enum hmac_form hmac_form; /* in which it sends, and so takes, a long secret */
	bool needs_hello;
	uint32_t hellos_without_dr; /* in a row, since it has known of ours */
	struct timer inactivity;

	/* RFC 3623 3: through its restart it counts as Full, and stays DR or Backup. */
	bool is_helped;
	const char *help_ends_for; /* NULL unless it is about to */
	struct timer grace;

	struct exchange exchange;
	struct request_list requests;
	struct timer request_timer;
	struct retransmission retransmission;
	struct pacing pacing;
};

/* What the transit area's calculation found for a virtual link (15). */
struct virtual_path {
	struct area *transit;
	router_id_t peer_id;
	ipv4_t peer_address;
	struct next_hop first_hop;
	char name[48];
};

struct interface {
	struct ospf *ospf;
	struct area *area;
	struct interface_params params;
	uint64_t names_digest; /* of what a filter may know it by */
	enum interface_state state;
	ipv4_t dr, bdr; /* interface addresses */
	struct roles before_restart;
	uint16_t scopes[KIND_COUNT];
	uint32_t send_mtu; /* the smallest of ours and our neighbours' */
	struct auth auth;
	bool warned_of_keys;
	VEC(struct neighbor *) neighbors;
	struct virtual_path virtual;

	struct timer hello_timer, poll_timer, wait_timer;
	uint32_t scheduled_events; /* a bit for each */
	struct timer event_timer;

	struct lsa_queue multicast_queue;
	bool multicast_is_stalled;
	struct timer multicast_timer;
	VEC(struct lsa_header) delayed_acks;
	struct timer ack_timer;
};

struct area {
	struct ospf *ospf;
	struct area_params params;
	uint32_t index;
	VEC(struct interface *) interfaces;
	struct area_routing *routing;
};

/* A setting on which a would-be neighbour disagrees with us. */
struct problem {
	const struct interface *interface;
	ipv4_t source;
	const char *reason; /* a constant, which is compared by its address */
	char ours[32], theirs[32];
	uint64_t count;
	uint64_t last_seen;
};

struct aging {
	uint32_t buckets[AGING_BUCKETS]; /* LSAs by the second of their next event */
	uint64_t second;		 /* the next to be served */
	struct timer timer;
};

struct origination {
	struct pool drafts; /* instances that wait for MinLSInterval */
	struct map draft_of_slot;
	int32_t first_sequence;
	struct map displaced_ids; /* prefixes whose Link State ID has host bits (appendix E) */
	bool lacks_ids;		  /* some prefix has found none free */
};

/* The LSA in our name that we have lately had to replace. */
struct impostor {
	struct lsa_key key;
	uint32_t count;
	uint64_t last_seen;
};

struct overload {
	uint64_t reported_until;
	bool own_are_missing;
};

enum restart_stage {
	RESTART_NONE,
	RESTART_WAITING,  /* for the adjacencies; this is RFC 3623's graceful restart */
	RESTART_SETTLING, /* routes and LSAs are made anew */
	RESTART_FLUSHING, /* our old LSAs go */
};

struct restart {
	enum restart_stage stage;
	VEC(struct adjacency) adjacencies; /* from before */
	uint64_t began_at, deadline;
	const char *trouble; /* why the old routes can no longer be trusted; NULL while they can */
	uint64_t trouble_at;
	uint32_t cursor;
	struct timer timer;
};

/* See events.h. */
enum ospf_event {
	EVENT_OWN_LINKS_CHANGED, /* or may have: 12.4, events 2 to 4 and 8 */
	EVENT_TREES_CALCULATED,
	EVENT_OVERLOAD_AGED, /* some time has passed since the database refused an LSA */
	OSPF_EVENT_COUNT,
};

struct ospf {
	const struct version *version;
	struct ospf_params params;
	struct ospf_callbacks callbacks;
	struct timers timers;
	uint64_t random;
	bool is_stopping;
	bool is_drained; /* others are to route around us (RFC 6987), for any of three reasons: */
	bool is_drained_by_command; /* this, the setting, or the time after the start */
	struct timer undrain_timer;
	struct restart restart;

	VEC(struct area *) areas; /* with those that a reload has left without interfaces */
	VEC(struct interface *) interfaces;
	VEC(struct interface *) by_index; /* those that the daemon numbers; has gaps */
	struct map own_addresses;	  /* of those, up or down */
	uint32_t neighbor_count;
	uint32_t exchanging_count; /* neighbours in Exchange or Loading */
	uint32_t helped_count;
	uint32_t redistributed_count; /* our own external routes */

	struct lsdb lsdb;
	struct impostor impostor;
	struct overload overload;
	struct aging aging;
	struct origination origination;
	struct routing *routing;

	struct timer event_timers[OSPF_EVENT_COUNT];

	VEC(struct problem) problems;
	struct ospf_counters counters;
	uint8_t packet_buffer[UINT16_MAX]; /* the one packet that is being built */
	uint8_t lsa_buffer[LSA_MAX_SIZE];
	uint8_t body_buffer[LSA_MAX_SIZE]; /* of an LSA that is about to be originated */
};

PRINTF_LIKE(3)
void ospf_log(const struct ospf *ospf, enum log_level level, const char *format, ...);

static inline uint64_t ospf_now(const struct ospf *ospf)
{
	return ospf->timers.now;
}

static inline bool ospf_is_restarting(const struct ospf *ospf)
{
	return ospf->restart.stage == RESTART_WAITING;
}

struct area *ospf_area(const struct ospf *ospf, area_id_t id);
/* NULL for the whole AS. Not for the scope of a single link. */
static inline struct area *ospf_scope_area(const struct ospf *ospf, uint32_t scope)
{
	return scope == SCOPE_AS ? NULL : ospf->areas.items[scope - SCOPE_AREA(0)];
}

static inline struct area *ospf_area_of(const struct ospf *ospf, const struct lsa *lsa)
{
	return ospf_scope_area(ospf, lsa->scope);
}

/* The interface that the daemon knows by this number, or NULL. */
struct interface *ospf_interface(const struct ospf *ospf, interface_index_t index);
static inline struct lsa_key ospf_lsa_key(const struct ospf *ospf, uint32_t scope,
					  enum lsa_kind kind, ls_id_t id, router_id_t adv_router)
{
	return (struct lsa_key){ scope, ospf->version->types[kind].number, kind, id, adv_router };
}

/* NULL if it is absent or being flushed. */
struct lsa *area_find_live_lsa(const struct area *area, enum lsa_kind kind, ls_id_t id,
			       router_id_t adv_router);
/* Writes the whole LSA as it travels, `transit_delay` seconds older. */
void ospf_write_lsa(const struct ospf *ospf, uint8_t *at, const struct lsa *lsa,
		    uint32_t transit_delay);
/* 13.4: it has our router ID, or is the network-LSA of one of our addresses. */
bool ospf_is_self_originated(const struct ospf *ospf, const struct lsa_header *header);

/*
 * The interface that is up and has the longest subnet around the address, if it is a LAN, or NULL.
 * `subnet` is set to our address there.
 */
const struct interface *ospf_lan_of(const struct ospf *ospf, ipv4_t address, struct prefix *subnet);
bool ospf_owns_address(const struct ospf *ospf, ipv4_t address);
/* RFC 3509 2.1: several areas are actively attached, and the backbone is configured. */
bool ospf_is_abr(const struct ospf *ospf);
bool ospf_has_backbone_adjacency(const struct ospf *ospf);

bool area_is_active(const struct area *area);

static inline bool area_is_backbone(const struct area *area)
{
	return area->params.id == BACKBONE;
}

static inline uint16_t area_scope(const struct area *area)
{
	return SCOPE_AREA(area->index);
}

/* The E-bit, for packets and LSAs, says that the area takes AS-external-LSAs. */
static inline uint8_t area_options(const struct area *area)
{
	return area->params.type == AREA_NORMAL ? OPTION_EXTERNAL : 0;
}

static inline ipv4_t interface_address(const struct interface *interface)
{
	return interface->params.address.address;
}

static inline bool interface_is_virtual(const struct interface *interface)
{
	return interface->params.network == NETWORK_VIRTUAL;
}

static inline bool interface_elects(const struct interface *interface)
{
	return interface->params.network == NETWORK_BROADCAST ||
	       interface->params.network == NETWORK_NBMA;
}

/* 8.2: here a neighbour is known by its router ID, elsewhere by its address. */
static inline bool interface_has_one_peer(const struct interface *interface)
{
	return interface->params.network == NETWORK_POINT_TO_POINT ||
	       interface_is_virtual(interface);
}

/* RFC 6860. A link without neighbours is no transit network, so there is nothing to hide. */
static inline bool interface_hides_prefix(const struct interface *interface)
{
	return interface->params.hide_prefix && !interface->params.passive &&
	       !interface->params.loopback;
}

/* Whether packets are sent and received. */
static inline bool interface_is_talking(const struct interface *interface)
{
	return interface->state >= INTERFACE_WAITING && !interface->params.passive;
}

static inline bool interface_is_dr_or_backup(const struct interface *interface)
{
	return interface->state >= INTERFACE_BACKUP;
}

/* The scope that LSAs of this kind have here, or SCOPE_NONE if they do not belong here. */
static inline uint16_t interface_scope(const struct interface *interface, enum lsa_kind kind)
{
	return interface->scopes[kind];
}

/* Once, since an interface begins anew when its area or that area's type changes. */
void interface_find_scopes(struct interface *interface);

static inline bool interface_carries(const struct interface *interface, const struct lsa *lsa)
{
	return interface_scope(interface, lsa->header.kind) == lsa->scope;
}

struct neighbor *interface_find_neighbor(const struct interface *interface, router_id_t router_id,
					 ipv4_t address);
uint32_t interface_full_neighbors(const struct interface *interface);

/* Our instance of the LSA that a neighbour's packet names, or NULL. */
struct lsa *interface_find_lsa(const struct interface *interface, const struct lsa_header *header);

static inline struct ospf *neighbor_ospf(const struct neighbor *neighbor)
{
	return neighbor->interface->ospf;
}

/* For our LSAs and our routes. */
static inline bool neighbor_counts_as_full(const struct neighbor *neighbor)
{
	return neighbor->state == NEIGHBOR_FULL || neighbor->is_helped;
}

/* Whether it can be trusted to forward, whatever the state of the exchange. */
static inline bool neighbor_is_alive(const struct neighbor *neighbor)
{
	return neighbor->state >= NEIGHBOR_TWO_WAY || neighbor->is_helped;
}

static inline bool neighbor_is_dr_or_backup(const struct neighbor *neighbor)
{
	return neighbor->address == neighbor->interface->dr ||
	       neighbor->address == neighbor->interface->bdr;
}

/* RFC 5250 3.1: opaque LSAs go only to neighbours that have set the O-bit. */
static inline bool neighbor_understands(const struct neighbor *neighbor, const struct lsa *lsa)
{
	return !kind_is_opaque(lsa->header.kind) || (neighbor->options & OPTION_OPAQUE);
}

static inline uint64_t neighbor_retransmit_ms(const struct neighbor *neighbor)
{
	return SECONDS(neighbor->interface->params.timing.retransmit_interval);
}

/* Takes an entry off the request list, and has the next packet or Loading Done follow (10.9). */
void neighbor_satisfy_request(struct neighbor *neighbor, struct lsa_header *entry);

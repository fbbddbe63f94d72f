/*
 * What one part of the protocol tells those above it, whose headers it may not include.
 * instance/listeners.c says who listens to each.
 */
#pragma once

#include "ospf/state/instance.h"

/* These wait until the present work is done, and several of one kind count as one. */
static inline void event_raise(struct ospf *ospf, enum ospf_event event)
{
	timer_hasten(&ospf->timers, &ospf->event_timers[event], 0);
}

static inline void event_raise_within(struct ospf *ospf, enum ospf_event event, uint64_t delay)
{
	timer_hasten(&ospf->timers, &ospf->event_timers[event], delay);
}

static inline bool event_is_pending(const struct ospf *ospf, enum ospf_event event)
{
	return timer_is_running(&ospf->event_timers[event]);
}

/* The rest are heard at once. */

/* From flooding: an LSA has new contents, or has been flushed (13.2). */
void on_lsa_changed(struct ospf *ospf, struct lsa *lsa, bool replaces_live_one);
/* A router- or network-LSA has a new instance with the same contents. */
void on_topology_refreshed(struct ospf *ospf, struct lsa *lsa);
/* A neighbour has sent a new instance of an LSA of link scope. */
void on_link_lsa_arrived(struct interface *interface, const struct lsa *lsa);
/* Before and after a newer instance of an LSA of ours is installed (13.4). */
void on_own_lsa_arriving(struct ospf *ospf, struct lsa *lsa);
bool on_own_lsa_arrived(struct ospf *ospf, struct lsa *lsa); /* returns whether it is undone */
/* An LSA of ours is nearing LSRefreshTime, and needs a new instance. */
void on_refresh_due(struct ospf *ospf, struct lsa *lsa);
/* An LSA is about to leave the database. */
void on_lsa_discarded(struct ospf *ospf, struct lsa *lsa);
/* All that the last request asked for has come (10.9). */
void on_requests_answered(struct neighbor *neighbor);

struct destination;
struct route;

/* From the routing table: a route has been calculated. Each returns whether we advertise it. */
bool on_network_route(struct ospf *ospf, uint32_t destination_index, const struct route *route);
bool on_router_route(struct ospf *ospf, const struct destination *destination);
/* A calculation needs our own links, from which its tree starts. */
struct root_links on_root_links_wanted(const struct area *area);

/* From graceful restart: the neighbour is judged by its state again (RFC 3623 3.2). */
void on_help_ended(struct neighbor *neighbor);

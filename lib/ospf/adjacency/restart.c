#include "ospf/adjacency/restart.h"

#include "ospf/flooding/flood.h"
#include "ospf/flooding/originate.h"
#include "ospf/routing/routing.h"
#include "ospf/routing/topology.h"
#include "ospf/state/departures.h"
#include "ospf/wire/grace.h"

#define REVIEW_MS 20
#define LSAS_PER_SLICE 2048
/* How long old LSAs wait for their successors, if the network never comes to rest. */
#define SETTLING_SECONDS 60
/* How long an early end waits for exchanges that are under way. */
#define EXCHANGE_PATIENCE_MS 1000

void restart_announce(struct ospf *ospf, uint32_t period)
{
	uint8_t body[GRACE_MAX_SIZE];

	vec_each(each, &ospf->interfaces) {
		const struct interface *interface = *each;
		const struct lsa_key key = own_key(ospf, SCOPE_LINK(interface->params.index),
						   LSA_OPAQUE_LINK, GRACE_ID);
		const struct grace grace = { period, interface_has_one_peer(interface)
							     ? 0
							     : interface_address(interface) };

		if (period == 0 || !interface_is_talking(interface))
			originate_withdraw(ospf, key);
		else
			originate(ospf, key,
				  (struct lsa_contents){ area_options(interface->area) |
								 OPTION_OPAQUE,
							 body, grace_write(body, grace) });
	}
}

static bool is_two_way(const struct interface *interface, uint32_t address)
{
	const struct neighbor *neighbor = interface_find_neighbor(interface, 0, address);

	return address == interface_address(interface) ||
	       (neighbor != NULL && neighbor->state >= NEIGHBOR_TWO_WAY);
}

/* An election before the DR and the Backup have been heard would unseat them. */
bool restart_recall_roles(const struct neighbor *neighbor)
{
	struct interface *interface = neighbor->interface;

	if (interface->state != INTERFACE_WAITING || neighbor->dr == 0 ||
	    !is_two_way(interface, neighbor->dr) ||
	    (neighbor->bdr != 0 && !is_two_way(interface, neighbor->bdr)))
		return false;
	interface->dr = neighbor->dr == interface_address(interface) ? neighbor->dr : 0;
	interface->bdr = neighbor->bdr == interface_address(interface) ? neighbor->bdr : 0;
	return true;
}

static bool has_had_time(const struct interface *interface)
{
	const struct ospf *ospf = interface->ospf;

	return ospf_now(ospf) - ospf->restart.began_at >
	       SECONDS(interface->params.timing.dead_interval);
}

static bool may_bring(const struct interface *interface, const struct adjacency *adjacency)
{
	if (!interface_is_talking(interface) && !interface_is_virtual(interface))
		return false;
	return !has_had_time(interface) ||
	       interface_find_neighbor(interface, adjacency->router_id, adjacency->address) != NULL;
}

/* A neighbour is on the subnet of its address. With no such subnet, on a link of its own. */
static bool may_return(const struct ospf *ospf, const struct adjacency *adjacency)
{
	bool has_subnet = false, by_subnet = false, by_own_link = false;

	vec_each(each, &ospf->interfaces) {
		const struct interface *interface = *each;
		const bool is_vacant = interface_full_neighbors(interface) == 0;

		if (interface_is_virtual(interface)) {
			by_subnet |= is_vacant &&
				     interface->virtual.peer_id == adjacency->router_id &&
				     may_bring(interface, adjacency);
		} else if (prefix_contains(interface->params.address, adjacency->address)) {
			has_subnet = true;
			by_subnet |= may_bring(interface, adjacency);
		} else if (interface_has_one_peer(interface)) {
			by_own_link |= is_vacant && may_bring(interface, adjacency);
		}
	}
	return by_subnet || (!has_subnet && by_own_link);
}

/* 2.2 (1). The host kept the list, which also tells of areas in which nobody will send an LSA. */
static bool has_all_adjacencies(struct ospf *ospf)
{
	struct map full = { 0 };
	bool has_all = true;

	vec_each(interface, &ospf->interfaces) {
		vec_each(neighbor, &(*interface)->neighbors) {
			struct map_key key = { (*neighbor)->router_id, (*neighbor)->address, 0 };

			if ((*neighbor)->state == NEIGHBOR_FULL)
				map_put(&full, key, map_get(&full, key) + 1);
		}
	}
	vec_each(adjacency, &ospf->restart.adjacencies) {
		struct map_key key = { adjacency->router_id, adjacency->address, 0 };
		uint32_t count = map_get(&full, key);

		has_all &= count > 0;
		if (count == 0 && !may_return(ospf, adjacency))
			ospf_note_restart_trouble(ospf, "a neighbour cannot return");
		if (count > 1)
			map_put(&full, key, count - 1);
		else
			map_remove(&full, key);
	}
	map_free(&full);
	return has_all;
}

/* A router whose LSA has yet to come has denied nothing. */
static bool denies_link(const struct area *area, uint32_t router_id, uint32_t to)
{
	const struct lsa *lsa = topology_router_lsa(area, router_id);
	struct router_link link;

	if (lsa == NULL)
		return false;
	for (struct link_reader reader = router_links(lsa_body(lsa));
	     router_link_next(&reader, &link);)
		if (link.type != LINK_STUB && link.id == to)
			return false;
	return true;
}

static bool network_denies_us(const struct area *area, const struct router_link *link)
{
	const struct ospf *ospf = area->ospf;
	const struct lsa_key own = own_key(ospf, area_scope(area), LSA_NETWORK, link->id);
	const bool was_ours = link->id == link->data;
	const struct lsa *lsa =
		was_ours ? lsdb_find(&ospf->lsdb, &own) : topology_network_lsa(area, link->id);
	bool lists_us = lsa == NULL;

	for (uint32_t i = 0; lsa != NULL && i < network_router_count(&lsa->header); i++) {
		uint32_t router = network_router(lsa_body(lsa), i);

		lists_us |= router == ospf->params.router_id;
		if (was_ours && denies_link(area, router, link->id))
			return true;
	}
	return !lists_us;
}

/* 2.2 (2) */
static bool is_inconsistent(const struct area *area)
{
	const uint32_t own_id = area->ospf->params.router_id;
	const struct lsa *own = topology_router_lsa(area, own_id);
	struct router_link link;

	vec_each(interface, &area->interfaces)
		if (own == NULL && interface_full_neighbors(*interface) > 0)
			return true;
	if (own == NULL)
		return false;
	for (struct link_reader reader = router_links(lsa_body(own));
	     router_link_next(&reader, &link);)
		if (link.type == LINK_TRANSIT
			    ? network_denies_us(area, &link)
			    : link.type != LINK_STUB && denies_link(area, link.id, own_id))
			return true;
	return false;
}

/* The old routes serve better than none, so an early end waits for a database to replace them. */
static bool is_ready_to_end_early(const struct ospf *ospf)
{
	bool has_database = false, is_exchanging = false;

	vec_each(interface, &ospf->interfaces) {
		vec_each(neighbor, &(*interface)->neighbors) {
			has_database |= (*neighbor)->state == NEIGHBOR_FULL;
			is_exchanging |= (*neighbor)->state >= NEIGHBOR_EXSTART &&
					 (*neighbor)->state < NEIGHBOR_FULL;
		}
	}
	if (!has_database)
		return false;
	return !is_exchanging || ospf_now(ospf) - ospf->restart.trouble_at >= EXCHANGE_PATIENCE_MS;
}

static const char *reason_to_end(struct ospf *ospf)
{
	if (has_all_adjacencies(ospf))
		return "every adjacency is back";
	vec_each(area, &ospf->areas)
		if (is_inconsistent(*area))
			return "a neighbour has stopped helping";
	/* RFC 3623 would wait out the grace period, and send packets into the fault meanwhile. */
	if (ospf->restart.trouble != NULL && ospf_departs(ospf, DEPART_EARLY_RESTART_END) &&
	    is_ready_to_end_early(ospf))
		return ospf->restart.trouble;
	return ospf_now(ospf) >= ospf->restart.deadline ? "the grace period is over" : NULL;
}

/* 2.3 (5) and (6): what we have not originated again is no longer true. */
static void flush_some_leftovers(struct ospf *ospf)
{
	for (int count = 0; count < LSAS_PER_SLICE; count++) {
		struct lsa *lsa = lsdb_next(&ospf->lsdb, &ospf->restart.cursor);

		if (lsa == NULL) {
			ospf->restart.stage = RESTART_NONE;
			return;
		}
		if (originate_is_ours(ospf, &lsa->header) && !lsa->originated && !lsa->deferred &&
		    !lsa_is_flushed(lsa))
			flood_flush(ospf, lsa);
	}
}

static void review(struct timer *timer)
{
	struct ospf *ospf = OWNER_OF(timer, struct ospf, restart.timer);
	struct restart *restart = &ospf->restart;
	const char *reason = restart->stage == RESTART_WAITING ? reason_to_end(ospf) : NULL;

	if (reason != NULL) {
		ospf_log(ospf, LEVEL_INFO, "graceful restart ends: %s", reason);
		vec_free(&restart->adjacencies);
		restart->stage = RESTART_SETTLING;
		restart->deadline = ospf_now(ospf) + SECONDS(SETTLING_SECONDS);
		ospf_review_own_lsas(ospf);
		routing_resume(ospf->routing);
	} else if (restart->stage == RESTART_SETTLING &&
		   ((routing_is_settled(ospf->routing) && ospf->origination.drafts.count == 0) ||
		    ospf_now(ospf) >= restart->deadline)) {
		restart->stage = RESTART_FLUSHING;
	}
	if (restart->stage == RESTART_FLUSHING)
		flush_some_leftovers(ospf);
	if (restart->stage != RESTART_NONE)
		timer_start(&ospf->timers, timer,
			    restart->stage == RESTART_FLUSHING ? 0 : REVIEW_MS);
}

void restart_resume(struct ospf *ospf, const struct adjacency *adjacencies, uint32_t count,
		    uint64_t grace_ms)
{
	struct restart *restart = &ospf->restart;

	for (uint32_t i = 0; i < count; i++)
		vec_push(&restart->adjacencies, adjacencies[i]);
	restart->stage = RESTART_WAITING;
	restart->began_at = ospf_now(ospf);
	restart->deadline = ospf_now(ospf) + grace_ms;
	restart->timer.expire = review;
	timer_start(&ospf->timers, &restart->timer, REVIEW_MS);
}

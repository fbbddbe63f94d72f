/*
 * Our own graceful restart (RFC 3623 2; section numbers here are that RFC's). Before it, we ask our
 * neighbours for a grace period, in which they keep advertising their links to us. After it, we
 * forward by the old routes and originate nothing, while the adjacencies form again. Then we
 * calculate our routes, originate our LSAs, and flush the old ones that no longer hold. If all goes
 * well, no other router's route moves.
 */
#include "ospf/restart/restarter.h"

#include "ospf/flooding/flood.h"
#include "ospf/origination/originate.h"
#include "ospf/routes/routing.h"
#include "ospf/routes/topology.h"
#include "ospf/state/departures.h"
#include "ospf/state/events.h"

#define REVIEW_MS 20
#define LSAS_PER_SLICE 2048
/* How long old LSAs wait for their successors, if the network never comes to rest. */
#define SETTLING_SECONDS 60
/* How long an early end waits for exchanges that are under way. */
#define EXCHANGE_PATIENCE_MS 1000

/* 2.1: a grace-LSA on each link asks the neighbours there to go on as if we were still Full. */
void ospf_announce_restart(struct ospf *ospf, uint32_t grace_period, uint64_t now)
{
	uint8_t *body = ospf->body_buffer;

	ospf->timers.now = now;
	vec_each(each, &ospf->interfaces) {
		const struct interface *interface = *each;
		const struct lsa_key key = own_key(ospf, SCOPE_LINK(interface->params.index),
						   KIND_OPAQUE_LINK, ospf->version->grace_id);
		const struct grace grace = { grace_period, interface_has_one_peer(interface)
								   ? 0
								   : interface_address(interface) };

		if (grace_period == 0 || !interface_is_talking(interface))
			originate_withdraw(ospf, key);
		else
			originate(ospf, key,
				  (struct lsa_contents){
					  area_options(interface->area) | OPTION_OPAQUE, body,
					  ospf->version->write_grace(body, grace) });
	}
}

void restart_note_trouble(struct ospf *ospf, const char *trouble)
{
	if (!ospf_is_restarting(ospf) || ospf->restart.trouble != NULL)
		return;
	ospf->restart.trouble = trouble;
	ospf->restart.trouble_at = ospf_now(ospf);
}

void restart_note_change(struct ospf *ospf, const struct lsa *lsa)
{
	if (lsa_is_topology(lsa) && lsa->header.adv_router != ospf->params.router_id)
		restart_note_trouble(ospf, "the topology has changed");
}

void restart_note_own_lsa(struct ospf *ospf, const struct lsa *lsa)
{
	if (ospf_is_restarting(ospf))
		ospf->version->recall_id(ospf, lsa);
}

static bool is_two_way(const struct interface *interface, ipv4_t address)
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
			/* Subnets may overlap, so only one on which it is awaited rules others out.
			 */
			has_subnet |= !interface->params.passive && !interface->params.loopback;
			by_subnet |= may_bring(interface, adjacency);
		} else if (interface_has_one_peer(interface)) {
			by_own_link |= is_vacant && may_bring(interface, adjacency);
		} else if (!params_share_subnet(&interface->params)) {
			by_own_link |= may_bring(interface, adjacency);
		}
	}
	return by_subnet || (!has_subnet && by_own_link);
}

/*
 * 2.2 (1): the restart is over when every adjacency is back. The RFC reads them from our old
 * router-LSAs. We use the daemon's list, which also covers areas in which nobody sends us one.
 */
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
			restart_note_trouble(ospf, "a neighbour cannot return");
		if (count > 1)
			map_put(&full, key, count - 1);
		else
			map_remove(&full, key);
	}
	map_free(&full);
	return has_all;
}

/* A router whose LSA has yet to come has denied nothing. */
static bool denies_link(const struct area *area, router_id_t router_id, ls_id_t to)
{
	struct link_walk walk = { .lsa = topology_router_lsa(area, router_id) };

	while (area->ospf->version->next_link(&walk))
		if (walk.link.kind != LINK_TO_PREFIX && walk.link.to == to)
			return false;
	return walk.lsa != NULL;
}

static bool network_denies_us(const struct area *area, const struct vertex_link *link)
{
	const struct ospf *ospf = area->ospf;
	const struct lsa_key own = own_key(ospf, area_scope(area), KIND_NETWORK, link->to);
	const bool was_ours = link->to == ls_id_of_network(link->address);
	struct link_walk walk = { .lsa = was_ours ? lsdb_find(&ospf->lsdb, &own)
						  : topology_network_lsa(area, link->to) };
	bool lists_us = walk.lsa == NULL;

	while (ospf->version->next_link(&walk)) {
		lists_us |= walk.link.to == ls_id_of_router(ospf->params.router_id);
		if (was_ours && walk.link.kind == LINK_TO_ROUTER &&
		    denies_link(area, router_named(walk.link.to), link->to))
			return true;
	}
	return !lists_us;
}

/* 2.2 (2): a neighbour's LSA contradicts our old router-LSA, so it is not helping. */
static bool is_inconsistent(const struct area *area)
{
	const router_id_t own_id = area->ospf->params.router_id;
	struct link_walk walk = { .lsa = topology_router_lsa(area, own_id) };
	const struct vertex_link *link = &walk.link;

	vec_each(interface, &area->interfaces)
		if (walk.lsa == NULL && interface_full_neighbors(*interface) > 0)
			return true;
	while (area->ospf->version->next_link(&walk))
		if (link->kind == LINK_TO_NETWORK
			    ? network_denies_us(area, link)
			    : link->kind != LINK_TO_PREFIX &&
				      denies_link(area, router_named(link->to),
						  ls_id_of_router(own_id)))
			return true;
	return false;
}

static bool may_any_return(const struct ospf *ospf)
{
	vec_each(adjacency, &ospf->restart.adjacencies)
		if (may_return(ospf, adjacency))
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
	if (ospf_now(ospf) - ospf->restart.trouble_at < EXCHANGE_PATIENCE_MS)
		return has_database && !is_exchanging;
	/* With nobody to bring one, the old routes would only hide the static ones. */
	return has_database || !may_any_return(ospf);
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
		if (ospf_is_self_originated(ospf, &lsa->header) && !lsa->originated &&
		    !lsa->deferred && !lsa_is_flushed(lsa))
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
		event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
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

void ospf_resume(struct ospf *ospf, const struct adjacency *adjacencies, uint32_t count,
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

bool ospf_needs_old_routes(const struct ospf *ospf)
{
	return ospf_is_restarting(ospf) ||
	       (ospf->restart.stage == RESTART_SETTLING && !routing_is_settled(ospf->routing));
}

void ospf_resume_roles(struct ospf *ospf, interface_index_t index, struct roles roles)
{
	struct interface *interface = ospf_interface(ospf, index);

	if (interface != NULL)
		interface->before_restart = roles;
}

struct roles ospf_roles(const struct ospf *ospf, interface_index_t index)
{
	const struct interface *interface = ospf_interface(ospf, index);

	return interface != NULL ? (struct roles){ interface->dr, interface->bdr }
				 : (struct roles){ 0 };
}

#include "ospf/ospf.h"

#include "ospf/adjacency/hello.h"
#include "ospf/adjacency/interface.h"
#include "ospf/adjacency/receive.h"
#include "ospf/flooding/aging.h"
#include "ospf/flooding/retransmit.h"
#include "ospf/instance/configure.h"
#include "ospf/instance/listeners.h"
#include "ospf/origination/originate.h"
#include "ospf/routes/advertisements.h"
#include "ospf/routes/routing.h"
#include "ospf/state/events.h"
#include "ospf/v2/version.h"

static bool has_reason_to_drain(const struct ospf *ospf)
{
	return ospf->params.drained || ospf->is_drained_by_command ||
	       timer_is_running(&ospf->undrain_timer);
}

static void review_drain(struct ospf *ospf)
{
	if (ospf->is_drained == has_reason_to_drain(ospf))
		return;
	ospf->is_drained = !ospf->is_drained;
	ospf_log(ospf, LEVEL_INFO, "%s", ospf->is_drained ? "drained" : "no longer drained");
	event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
	destination_touch_all(ospf->routing);
}

static void undrain(struct timer *timer)
{
	review_drain(OWNER_OF(timer, struct ospf, undrain_timer));
}

struct ospf *ospf_create(const struct ospf_params *params, const struct ospf_callbacks *callbacks,
			 uint64_t now)
{
	if (!ospf_can_use_keys(params, callbacks->log, callbacks->context))
		return NULL;

	struct ospf *ospf = memory_zeroed(1, sizeof(*ospf));

	ospf->version = &ospf_v2;
	ospf->params = *params;
	ospf->callbacks = *callbacks;
	ospf->random = callbacks->seed;
	ospf->timers.now = now;
	if (!lsdb_init(&ospf->lsdb, callbacks->name, params->lsa_limit)) {
		ospf_log(ospf, LEVEL_ERROR,
			 "no memory for a database of %u LSAs; lower limits.lsas",
			 params->lsa_limit);
		free(ospf);
		return NULL;
	}
	if (!callbacks->spares_memory)
		lsdb_touch_memory(&ospf->lsdb);
	aging_init(ospf);
	originate_init(ospf);
	listeners_init(ospf);
	routing_create(ospf);
	configure_links(ospf, params);
	routing_revise_policy(ospf->routing);
	ospf->undrain_timer.expire = undrain;
	if (params->start_drained_seconds > 0)
		timer_start(&ospf->timers, &ospf->undrain_timer,
			    SECONDS(params->start_drained_seconds));
	ospf->is_drained = has_reason_to_drain(ospf);
	return ospf;
}

size_t ospf_memory_needed(uint32_t lsa_limit)
{
	return lsdb_memory_needed(lsa_limit);
}

void ospf_recalculate(struct ospf *ospf)
{
	routing_recalculate(ospf->routing);
}

void ospf_reconfigure(struct ospf *ospf, const struct ospf_params *params, uint64_t now)
{
	ospf->timers.now = now;
	ospf->routing->revision++;

	const struct review review = configure_links(ospf, params);

	if (review.everything)
		routing_review_everything(ospf->routing);
	if (review.links && !review.everything)
		routing_review_links(ospf->routing);
	if (review.policy && !review.everything)
		routing_revise_policy(ospf->routing);
	review_drain(ospf);
	event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
}

void ospf_destroy(struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		interface_destroy(*interface);
	routing_destroy(ospf);
	vec_each(area, &ospf->areas) {
		vec_free(&(*area)->interfaces);
		free(*area);
	}
	originate_free(ospf);
	lsdb_free(&ospf->lsdb);
	vec_free(&ospf->areas);
	vec_free(&ospf->interfaces);
	vec_free(&ospf->by_index);
	map_free(&ospf->own_addresses);
	vec_free(&ospf->problems);
	vec_free(&ospf->restart.adjacencies);
	timers_free(&ospf->timers);
	free(ospf);
}

void ospf_receive(struct ospf *ospf, const struct ospf_datagram *datagram, uint64_t now)
{
	ospf->timers.now = now;
	ospf->counters.drops[receive_datagram(ospf, datagram)]++;
}

void ospf_set_link(struct ospf *ospf, interface_index_t index, bool is_up, uint64_t now)
{
	struct interface *interface = ospf_interface(ospf, index);

	ospf->timers.now = now;
	if (interface == NULL)
		return;
	if (!is_up)
		interface_event(interface, INTERFACE_GOES_DOWN);
	else
		interface_event(interface,
				interface->params.loopback ? INTERFACE_LOOP_IND : INTERFACE_UP);
}

void ospf_leave_link(struct ospf *ospf, interface_index_t index)
{
	struct interface *interface = ospf_interface(ospf, index);

	if (interface != NULL && interface_is_talking(interface))
		hello_send_farewell(interface);
}

void ospf_reset_neighbor(struct ospf *ospf, const struct ospf_neighbor_status *neighbor,
			 uint64_t now)
{
	struct neighbor *found =
		interface_find_neighbor(OWNER_OF(neighbor->interface, struct interface, params),
					neighbor->router_id, neighbor->address);

	ospf->timers.now = now;
	neighbor_event(found, NEIGHBOR_KILL);
	/* A Hello without its ID makes the neighbour begin again too. */
	hello_send_to(found);
}

void ospf_lose_neighbor(struct ospf *ospf, struct next_hop peer, uint64_t now)
{
	const struct interface *interface = ospf_interface(ospf, peer.interface);

	ospf->timers.now = now;
	if (interface == NULL)
		return;
	/* RFC 5882 4.3.2.1: one that restarts is expected to fall silent. */
	vec_each(neighbor, &interface->neighbors)
		if ((*neighbor)->address == peer.via && !(*neighbor)->is_helped)
			neighbor_event(*neighbor, NEIGHBOR_LL_DOWN);
	routing_hurry(ospf->routing);
}

void ospf_set_drained(struct ospf *ospf, bool is_drained, uint64_t now)
{
	ospf->timers.now = now;
	timer_stop(&ospf->timers, &ospf->undrain_timer);
	ospf->is_drained_by_command = is_drained;
	review_drain(ospf);
}

bool ospf_has_told_all(const struct ospf *ospf)
{
	return routing_is_settled(ospf->routing) && ospf->origination.drafts.count == 0 &&
	       ospf_is_all_acknowledged(ospf);
}

void ospf_redistribute(struct ospf *ospf, struct prefix prefix, ipv4_t gateway,
		       const struct external_params *params, uint64_t now)
{
	ospf->timers.now = now;
	bool was_asbr = ospf->redistributed_count > 0;

	advertisements_redistribute(ospf->routing, prefix, gateway, params);
	if (was_asbr != (ospf->redistributed_count > 0))
		event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
}

void ospf_advance(struct ospf *ospf, uint64_t now)
{
	timers_run(&ospf->timers, now);
}

uint64_t ospf_next_deadline(const struct ospf *ospf)
{
	return timers_next_deadline(&ospf->timers);
}

void ospf_begin_stop(struct ospf *ospf, uint64_t now)
{
	ospf->timers.now = now;
	ospf->is_stopping = true;
	originate_withdraw_all(ospf);
	vec_each(interface, &ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			retransmit_hurry(*neighbor);
}

bool ospf_is_all_acknowledged(const struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			if ((*neighbor)->retransmission.count > 0)
				return false;
	return true;
}

void ospf_say_farewell(struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		if (interface_is_talking(*interface))
			hello_send_farewell(*interface);
}

/*
 * Installing an LSA (RFC 2328 13.2) and flooding it (13.3). A new instance goes to every adjacent
 * neighbour in its scope, which is one link, one area or the whole AS, but not back to its sender.
 * It stays on each one's retransmission list until that one acknowledges it. On a LAN, other
 * routers multicast it to the DR and the Backup, and the DR multicasts it to all.
 */
#include "ospf/flooding/flood.h"

#include "ospf/flooding/aging.h"
#include "ospf/flooding/pacing.h"
#include "ospf/flooding/retransmit.h"
#include "ospf/state/events.h"
#include "ospf/state/output.h"

/* 13.2: routes are calculated again only if the contents differ, so not for a mere refresh. */
static bool contents_differ(const struct lsa *lsa, const struct lsa_header *header,
			    const uint8_t *body)
{
	return lsa->header.options != header->options || lsa->header.length != header->length ||
	       lsa_is_flushed(lsa) != (header->age == MAX_AGE) ||
	       memcmp(lsa_body(lsa), body, lsa_body_size(lsa)) != 0;
}

/* 13 step 5c: the instance that is replaced need no longer be acknowledged. */
static void retire_instance(struct ospf *ospf, struct lsa *lsa)
{
	retransmit_forget(ospf, lsa);
	lsa->instance++;
	lsa->originated = lsa->flooded = lsa->returned = lsa->is_tombstone = false;
}

void flood_install(struct ospf *ospf, struct lsa *lsa, const struct lsa_header *header,
		   const uint8_t *body)
{
	bool differs = contents_differ(lsa, header, body);
	const bool was_live = !lsa_is_flushed(lsa);

	retire_instance(ospf, lsa);
	lsdb_store(&ospf->lsdb, lsa, header, body, ospf_now(ospf));
	lsa->is_news = differs;
	if (differs)
		on_lsa_changed(ospf, lsa, was_live);
	else if (lsa_is_topology(lsa))
		on_topology_refreshed(ospf, lsa);
}

void flood_flush(struct ospf *ospf, struct lsa *lsa)
{
	retire_instance(ospf, lsa);
	lsa->header.age = MAX_AGE;
	lsa->installed_at = (uint32_t)ospf_now(ospf);
	lsa->is_news = true;
	on_lsa_changed(ospf, lsa, false);
	aging_schedule(ospf, lsa);
	flood(ospf, lsa, NULL);
}

/*
 * Step 1b: a neighbour that is still loading may have described this LSA. An instance that is as
 * new ends our request for it. Returns whether the neighbour has this instance or a newer one.
 */
static bool settle_request(struct neighbor *neighbor, const struct lsa *lsa)
{
	struct lsa_header *wanted = request_list_find(&neighbor->requests, &lsa->header);
	int order = wanted == NULL ? 1 : lsa_compare(&lsa->header, wanted);

	if (wanted != NULL && order >= 0)
		neighbor_satisfy_request(neighbor, wanted);
	return order <= 0;
}

/* Returns whether the LSA was queued for a multicast. */
static bool flood_interface(struct interface *interface, struct lsa *lsa,
			    const struct neighbor *sender)
{
	/*
	 * Steps 3 and 4: an LSA does not go back onto its LAN if it came from the DR or the Backup,
	 * since all have heard it. Nor does the Backup send it back: it only retransmits what the
	 * DR has failed to deliver.
	 */
	bool left_to_dr =
		sender != NULL && sender->interface == interface &&
		(neighbor_is_dr_or_backup(sender) || interface->state == INTERFACE_BACKUP);
	bool multicast = false;

	vec_each(each, &interface->neighbors) {
		struct neighbor *neighbor = *each;

		/* Step 1: each neighbour in Exchange or later gets it, unless it has it. */
		if (neighbor->state < NEIGHBOR_EXCHANGE ||
		    (neighbor->state < NEIGHBOR_FULL && settle_request(neighbor, lsa)) ||
		    neighbor == sender || !neighbor_understands(neighbor, lsa))
			continue;
		retransmit_add(neighbor, lsa);
		if (left_to_dr)
			retransmit_note_sent(neighbor, lsa);
		else if (interface->params.network == NETWORK_BROADCAST)
			multicast = true;
		else
			retransmit_queue(neighbor, lsa);
	}
	if (multicast) {
		lsa_queue_push(&interface->multicast_queue, lsa);
		timer_hasten(&interface->ospf->timers, &interface->multicast_timer, 0);
	}
	return multicast;
}

bool flood(struct ospf *ospf, struct lsa *lsa, const struct neighbor *sender)
{
	bool flooded_back = false;

	vec_each(each, &ospf->interfaces) {
		struct interface *interface = *each;

		if (interface_carries(interface, lsa) && flood_interface(interface, lsa, sender) &&
		    sender != NULL && sender->interface == interface)
			flooded_back = !interface->multicast_is_stalled;
	}
	return flooded_back;
}

enum demand {
	NOBODY_NEEDS_IT,
	NOBODY_HAS_ROOM,
	SOMEBODY_IS_READY
};

/* The fastest neighbour sets the pace of multicasts, so that a slow one holds up no other. */
static enum demand demand_for(const struct interface *interface, const struct lsa *lsa)
{
	enum demand demand = NOBODY_NEEDS_IT;

	vec_each(neighbor, &interface->neighbors) {
		if (!retransmit_is_unsent(*neighbor, lsa->slot))
			continue;
		if (pacing_has_room(*neighbor, lsa))
			return SOMEBODY_IS_READY;
		demand = NOBODY_HAS_ROOM;
	}
	return demand;
}

static void note_multicast(struct interface *interface, const struct lsa *lsa)
{
	vec_each(neighbor, &interface->neighbors) {
		if (!retransmit_is_unsent(*neighbor, lsa->slot))
			continue;
		if (pacing_has_room(*neighbor, lsa))
			retransmit_note_sent(*neighbor, lsa);
		else
			retransmit_queue(*neighbor, lsa);
	}
}

/* Step 5: on a broadcast network one multicast serves every neighbour. */
static void send_multicasts(struct timer *timer)
{
	struct interface *interface = OWNER_OF(timer, struct interface, multicast_timer);
	struct lsa_queue *queue = &interface->multicast_queue;
	struct ospf *ospf = interface->ospf;
	struct output output =
		output_begin(interface, PACKET_UPDATE, output_flooding_address(interface));

	if (output_is_congested(interface)) {
		timer_start(&ospf->timers, timer, 1);
		return;
	}
	interface->multicast_is_stalled = false;
	for (slot_t slot; (slot = lsa_queue_front(queue)) != 0; lsa_queue_pop(queue)) {
		const struct lsa *lsa = lsdb_at(&ospf->lsdb, slot);
		enum demand demand = demand_for(interface, lsa);

		if (demand == NOBODY_NEEDS_IT)
			continue;
		if (demand == NOBODY_HAS_ROOM) {
			interface->multicast_is_stalled = true;
			break;
		}
		if (output_ends_slice(&output, lsa)) {
			timer_start(&ospf->timers, timer, 0);
			break;
		}
		output_add_lsa(&output, lsa);
		note_multicast(interface, lsa);
	}
	output_flush(&output);
}

void flood_init(struct interface *interface)
{
	interface->multicast_timer.expire = send_multicasts;
}

void flood_clear(struct interface *interface)
{
	lsa_queue_free(&interface->multicast_queue);
	interface->multicast_is_stalled = false;
	timer_stop(&interface->ospf->timers, &interface->multicast_timer);
}

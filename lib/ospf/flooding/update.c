/*
 * Receiving a Link State Update (RFC 2328 13). Each LSA in it is compared with the instance that we
 * hold. A newer one is installed, flooded on and acknowledged. The same one is a duplicate, which
 * ends the flood here. An older one is answered with ours. So a change reaches every router, and
 * crosses each link about once.
 */
#include "ospf/flooding/update.h"

#include "ospf/flooding/ack.h"
#include "ospf/flooding/aging.h"
#include "ospf/flooding/flood.h"
#include "ospf/flooding/overload.h"
#include "ospf/flooding/retransmit.h"
#include "ospf/lsdb/fletcher.h"
#include "ospf/state/departures.h"
#include "ospf/state/events.h"
#include "ospf/state/lsa_reader.h"
#include "ospf/state/output.h"
#include "ospf/state/problems.h"

#define MOST_UNANSWERED_REQUESTS 2

/* One packet's processing. Its answers are gathered, since only one packet is built at a time. */
struct reception {
	struct ospf *ospf;
	struct neighbor *sender;
	VEC(struct lsa_header) direct_acks;
	VEC(const struct lsa *) newer_copies;
	bool is_bad_request;
};

/* 13.5, table 19: a Backup acknowledges only what the DR sends, and leaves the rest to the DR. */
static bool backup_should_acknowledge(const struct neighbor *sender)
{
	return sender->address == sender->interface->dr;
}

/* An LSA that we cannot store must not keep its sender in Loading. */
static enum ospf_drop give_up(struct neighbor *sender, struct lsa_header *wanted,
			      enum ospf_drop reason)
{
	if (wanted != NULL)
		neighbor_satisfy_request(sender, wanted);
	return reason;
}

/*
 * Step 4 says to forget the flush. But if it has overtaken the live instance, that one would then
 * be taken as news and stay for an hour, so the flush is kept for a moment and sent nowhere.
 */
static void leave_tombstone(const struct interface *interface, const struct lsa_header *header,
			    const uint8_t *body)
{
	struct ospf *ospf = interface->ospf;
	struct lsa_key key = lsa_key_of(interface_scope(interface, header->kind), header);
	struct lsa *lsa;

	if (!ospf_departs(ospf, DEPART_LINGERING_FLUSH) ||
	    ospf->lsdb.records.count > ospf->lsdb.limit / 2 ||
	    !lsdb_has_room(&ospf->lsdb, header, NULL) ||
	    (lsa = lsdb_add(&ospf->lsdb, &key)) == NULL)
		return;
	lsdb_store(&ospf->lsdb, lsa, header, body, ospf_now(ospf));
	lsa->is_tombstone = true;
	aging_schedule(ospf, lsa);
}

/* Step 5: the LSA is newer than ours, or we have none. */
static enum ospf_drop take_newer(struct reception *reception, struct lsa *lsa,
				 const struct lsa_header *header, const uint8_t *body)
{
	struct ospf *ospf = reception->ospf;
	struct neighbor *sender = reception->sender;
	struct interface *interface = sender->interface;
	struct lsa_header *wanted = request_list_find(&sender->requests, header);
	struct lsa_key key = lsa_key_of(interface_scope(interface, header->kind), header);
	bool is_ours = ospf_is_self_originated(ospf, header);

	/*
	 * (a) An instance that comes within MinLSArrival of the last flooded one is dropped, and
	 * not acknowledged. We exempt one that we requested, since it is no part of a storm.
	 */
	if (lsa != NULL && lsa->flooded &&
	    (wanted == NULL || !ospf_departs(ospf, DEPART_REQUESTED_ARRIVAL)) &&
	    lsa_held_ms(lsa, ospf_now(ospf)) < ospf->params.min_ls_arrival_ms)
		return OSPF_DROP_LSA_TOO_SOON;

	if (!lsdb_has_room(&ospf->lsdb, header, lsa) ||
	    (lsa == NULL && (lsa = lsdb_add(&ospf->lsdb, &key)) == NULL)) {
		overload_note(ospf);
		sender->exchange.is_incomplete |= wanted != NULL;
		return give_up(sender, wanted, OSPF_DROP_LSA_LIMIT);
	}
	if (is_ours)
		on_own_lsa_arriving(ospf, lsa);

	/*
	 * (b) to (d) Flood it, take the old instance off every retransmission list, and install it.
	 * Our queues hold slots and not copies, so installing first changes nothing.
	 */
	flood_install(ospf, lsa, header, body);
	lsa->flooded = wanted == NULL;
	aging_schedule(ospf, lsa);

	/*
	 * (e) Acknowledge it, unless flooding it back to the sender has done that. An LSA of ours
	 * is about to be replaced, so it will not go back as it came.
	 */
	bool flooded_back = flood(ospf, lsa, sender) && !is_ours;

	if (!flooded_back &&
	    (interface->state != INTERFACE_BACKUP || backup_should_acknowledge(sender)))
		ack_later(interface, header);

	/* (f) An LSA in our own name must be outbid or flushed (13.4). */
	if (is_ours && on_own_lsa_arrived(ospf, lsa)) {
		problem_note_impostor(sender, key);
		return OSPF_DROP_LSA_IN_OUR_NAME;
	}
	if (!is_ours && (lsa->scope & SCOPE_LINK_FLAG))
		on_link_lsa_arrived(interface, lsa);
	return OSPF_ACCEPTED;
}

/*
 * Step 7: the same instance as ours. If we were waiting for the sender to acknowledge it, this does
 * so. Otherwise the sender has missed our acknowledgement, and gets another at once.
 */
static void take_duplicate(struct reception *reception, struct lsa *lsa,
			   const struct lsa_header *header)
{
	struct neighbor *sender = reception->sender;
	/* A copy that is still in our queue tells the sender nothing, so it needs an answer. */
	bool is_unsent = retransmit_is_unsent(sender, lsa->slot) &&
			 ospf_departs(reception->ospf, DEPART_EXPLICIT_ACK);

	if (!retransmit_acknowledge(sender, lsa) || is_unsent)
		vec_push(&reception->direct_acks, *header);
	else if (sender->interface->state == INTERFACE_BACKUP && backup_should_acknowledge(sender))
		ack_later(sender->interface, header);
}

/* Step 8: ours is newer, so it is sent back, at most once in MinLSArrival. */
static void answer_older(struct reception *reception, struct lsa *lsa)
{
	const struct ospf *ospf = reception->ospf;
	uint32_t now = (uint32_t)ospf_now(ospf);

	if (lsa_is_flushed(lsa) && lsa->header.sequence == MAX_SEQUENCE)
		return;
	if (lsa->returned && now - lsa->returned_at < ospf->params.min_ls_arrival_ms)
		return;
	/* A copy that was just flooded may be the very one that the sender has missed. */
	if (!ospf_departs(ospf, DEPART_PROMPT_RETURN) &&
	    lsa_held_ms(lsa, now) < ospf->params.min_ls_arrival_ms)
		return;
	lsa->returned = true;
	lsa->returned_at = now;
	vec_push(&reception->newer_copies, lsa);
}

static enum ospf_drop take_lsa(struct reception *reception, const struct named_lsa *item)
{
	const struct lsa_header *header = &item->header;
	struct ospf *ospf = reception->ospf;
	struct neighbor *sender = reception->sender;
	const uint8_t *body = item->bytes + LSA_HEADER_SIZE;

	/* Steps 1 to 3: discard an LSA that is damaged, unknown, or barred from this area. */
	if (!fletcher_is_valid(item->bytes, header->length))
		return OSPF_DROP_LSA_CHECKSUM;
	if (interface_scope(sender->interface, header->kind) == SCOPE_NONE)
		return OSPF_DROP_LSA_TYPE;
	if (!ospf->version->is_well_formed(header, body))
		return give_up(sender, request_list_find(&sender->requests, header),
			       OSPF_DROP_LSA_MALFORMED);

	struct lsa *lsa = item->held;

	/* This very packet may have brought another instance, or have made us originate one. */
	if (lsa == NULL && (item->may_repeat || header->adv_router == ospf->params.router_id))
		lsa = interface_find_lsa(sender->interface, header);

	/*
	 * Step 4: the flush of an LSA that we lack is only acknowledged, unless a neighbour is in
	 * Exchange or Loading and may need it.
	 */
	if (lsa == NULL && header->age == MAX_AGE && ospf->exchanging_count == 0) {
		vec_push(&reception->direct_acks, *header);
		leave_tombstone(sender->interface, header, body);
		return OSPF_ACCEPTED;
	}
	if (lsa == NULL)
		return take_newer(reception, NULL, header, body);

	struct lsa_header held = lsa_header_at(lsa, ospf_now(ospf));
	int order = lsa_compare(header, &held);

	if (order > 0)
		return take_newer(reception, lsa, header, body);
	/*
	 * Step 6: the neighbour described a newer instance than it now sends, so the exchange has
	 * gone wrong. By erratum 3974 a copy of the instance that we hold is forgiven, since it may
	 * have been sent earlier; but not if it is all that our requests draw.
	 */
	if (request_list_find(&sender->requests, header) != NULL &&
	    (order < 0 || sender->exchange.unanswered_requests >= MOST_UNANSWERED_REQUESTS)) {
		reception->is_bad_request = true;
		return OSPF_DROP_LSA_OLD;
	}
	if (order == 0) {
		take_duplicate(reception, lsa, header);
		return OSPF_ACCEPTED;
	}
	answer_older(reception, lsa);
	return OSPF_DROP_LSA_OLD;
}

static void send_answers(const struct reception *reception)
{
	struct interface *interface = reception->sender->interface;
	ipv4_t address = output_direct_address(reception->sender);
	struct output acks = output_begin(interface, PACKET_ACK, address);
	struct output copies = output_begin(interface, PACKET_UPDATE, address);

	vec_each(header, &reception->direct_acks)
		output_add_ack(&acks, header);
	output_flush(&acks);
	vec_each(lsa, &reception->newer_copies)
		output_add_lsa(&copies, *lsa);
	output_flush(&copies);
}

bool update_receive(struct neighbor *neighbor, const struct packet *packet)
{
	struct reception reception = { .ospf = neighbor_ospf(neighbor), .sender = neighbor };
	struct lsa_reader reader;

	lsa_reader_begin(&reader, neighbor->interface, packet);
	for (const struct named_lsa *item;
	     !reception.is_bad_request && (item = lsa_reader_next(&reader)) != NULL;)
		reception.ospf->counters.drops[take_lsa(&reception, item)]++;
	send_answers(&reception);
	vec_free(&reception.direct_acks);
	vec_free(&reception.newer_copies);
	return !reception.is_bad_request;
}

/*
 * The database exchange (RFC 2328 10.6 and 10.8). Two routers that become adjacent list the headers
 * of all their LSAs to each other, in Database Description (DD) packets. Each notes the LSAs that
 * it lacks or holds in an older instance, and requests them (request.c).
 *
 * One packet is outstanding at a time. Both begin as master, with an empty initial DD, and the one
 * with the lower router ID becomes the slave. The master numbers its packets and repeats them every
 * RxmtInterval until they are answered; the slave only answers, with the same number. They are done
 * when neither has set the More bit.
 */
#include "ospf/adjacency/description.h"

#include "ospf/adjacency/machines.h"
#include "ospf/adjacency/request.h"
#include "ospf/flooding/overload.h"
#include "ospf/flooding/retransmit.h"
#include "ospf/state/departures.h"
#include "ospf/state/lsa_reader.h"
#include "ospf/state/output.h"
#include "ospf/state/problems.h"

#define INITIAL_FLAGS (DD_INIT | DD_MORE | DD_MASTER)
#define SMALLEST_MTU 576
/* A request list may always be this long. Longer ones together hold so many databases at most. */
#define SHORT_LIST 4096
#define DATABASES_IN_LISTS 4

static void transmit(struct neighbor *neighbor)
{
	struct exchange *exchange = &neighbor->exchange;
	const struct version *version = neighbor_ospf(neighbor)->version;
	struct timers *timers = &neighbor_ospf(neighbor)->timers;
	struct output output = output_begin(neighbor->interface, PACKET_DESCRIPTION,
					    output_direct_address(neighbor));

	version->write_description(output_extend(&output, version->description_size),
				   &exchange->last_sent);
	vec_each(header, &exchange->last_sent_headers)
		version->write_lsa_header(output_extend(&output, LSA_HEADER_SIZE), header);
	output_send(&output);
	if (exchange->is_master)
		timer_start(timers, &exchange->timer, neighbor_retransmit_ms(neighbor));
	else
		timer_stop(timers, &exchange->timer);
}

static void send_fresh(struct neighbor *neighbor, uint8_t flags)
{
	const struct interface *interface = neighbor->interface;

	neighbor->exchange.last_sent = (struct description){
		.mtu = interface_is_virtual(interface) ? 0 : interface->params.mtu,
		.options = area_options(interface->area) | OPTION_OPAQUE,
		.flags = flags,
		.sequence = neighbor->exchange.sequence,
	};
	transmit(neighbor);
}

/* The next LSA to describe, which stays on the summary list; NULL at its end. */
static struct lsa *peek_summary(struct neighbor *neighbor)
{
	struct exchange *exchange = &neighbor->exchange;
	struct lsa *lsa;

	while ((lsa = lsdb_next(&neighbor_ospf(neighbor)->lsdb, &exchange->cursor)) != NULL) {
		if (!interface_carries(neighbor->interface, lsa) ||
		    !neighbor_understands(neighbor, lsa) || bitmap_has(&exchange->known, lsa->slot))
			continue;
		if (!lsa_is_flushed(lsa)) {
			exchange->cursor--;
			break;
		}
		/* 10.3: what is being flushed is flooded, not described. */
		retransmit_add(neighbor, lsa);
		retransmit_queue(neighbor, lsa);
	}
	return lsa;
}

static void send_next(struct neighbor *neighbor)
{
	struct exchange *exchange = &neighbor->exchange;
	struct output packet = output_begin(neighbor->interface, PACKET_DESCRIPTION, 0);
	uint32_t room = (packet.limit - packet.length -
			 neighbor_ospf(neighbor)->version->description_size) /
			LSA_HEADER_SIZE;
	/* Once we have said that there is no more, later LSAs reach the neighbour by flooding. */
	const struct lsa *lsa = exchange->last_sent.flags & DD_MORE ? peek_summary(neighbor) : NULL;

	exchange->last_sent_headers.count = 0;
	for (; lsa != NULL && room > 0; lsa = peek_summary(neighbor), room--) {
		vec_push(&exchange->last_sent_headers,
			 lsa_header_at(lsa, ospf_now(neighbor_ospf(neighbor))));
		exchange->cursor++;
	}
	/* A master closes with an empty packet, as Cisco's routers do. */
	if (exchange->is_master)
		send_fresh(neighbor,
			   DD_MASTER | (exchange->last_sent_headers.count > 0 ? DD_MORE : 0));
	else
		send_fresh(neighbor, lsa != NULL ? DD_MORE : 0);
}

/*
 * A late copy of the master's initial DD can begin an exchange here that the master takes for the
 * one it is already in. It would drop our answer as a duplicate, so that answer must be empty.
 */
static void answer(struct neighbor *neighbor, const struct description *received)
{
	struct exchange *exchange = &neighbor->exchange;
	bool is_initial = received->flags & DD_INIT;

	if (is_initial && exchange->answered_initial == received->sequence + 1ULL &&
	    ospf_departs(neighbor_ospf(neighbor), DEPART_EMPTY_ANSWER))
		send_fresh(neighbor, DD_MORE);
	else
		send_next(neighbor);
	if (is_initial)
		exchange->answered_initial = received->sequence + 1ULL;
}

static void on_timer(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, exchange.timer);

	if (neighbor->exchange.is_master)
		transmit(neighbor);
	else
		neighbor_event(neighbor, NEIGHBOR_SEQUENCE_MISMATCH);
}

void description_init(struct neighbor *neighbor)
{
	neighbor->exchange.timer.expire = on_timer;
}

void description_begin(struct neighbor *neighbor)
{
	neighbor->exchange.sequence++;
	neighbor->exchange.is_master = true;
	neighbor->exchange.nudged = false;
	send_fresh(neighbor, INITIAL_FLAGS);
}

void description_finish(struct neighbor *neighbor)
{
	timer_stop(&neighbor_ospf(neighbor)->timers, &neighbor->exchange.timer);
	bitmap_free(&neighbor->exchange.known);
	neighbor->exchange.finished_at = ospf_now(neighbor_ospf(neighbor));
}

void description_clear(struct neighbor *neighbor)
{
	description_finish(neighbor);
	vec_free(&neighbor->exchange.last_sent_headers);
	neighbor->exchange.cursor = 0;
	neighbor->exchange.is_incomplete = false;
}

/* More than the database could ever hold is not worth asking for. */
static uint32_t longest_request_list(const struct neighbor *neighbor)
{
	const struct ospf *ospf = neighbor_ospf(neighbor);
	const uint32_t capacity = ospf->lsdb.capacity;
	uint64_t total = 0;

	if (fifo_count(&neighbor->requests.entries) < SHORT_LIST)
		return capacity;
	vec_each(interface, &ospf->interfaces)
		vec_each(other, &(*interface)->neighbors)
			total += fifo_count(&(*other)->requests.entries);
	return total < (uint64_t)DATABASES_IN_LISTS * capacity ? capacity
							       : LESSER(SHORT_LIST, capacity);
}

/*
 * 10.6: an LSA that is newer than ours goes on the request list. Returns false for one that does
 * not belong on this link.
 */
static bool take_header(struct neighbor *neighbor, const struct lsa_header *header,
			const struct lsa *lsa, uint32_t longest_list)
{
	struct ospf *ospf = neighbor_ospf(neighbor);

	/* On a virtual link, LSAs of the whole AS are no error. The transit area brings them. */
	if (interface_scope(neighbor->interface, header->kind) == SCOPE_NONE)
		return interface_is_virtual(neighbor->interface) &&
		       (header->kind == KIND_EXTERNAL || header->kind == KIND_OPAQUE_AS);

	int order = 1;

	if (lsa != NULL) {
		struct lsa_header held = lsa_header_at(lsa, ospf_now(ospf));

		order = lsa_compare(header, &held);
		/* RFC 5243: what the neighbour has already, we need not describe. */
		if (order >= 0)
			bitmap_add(&neighbor->exchange.known, lsa->slot);
	}
	if (order <= 0)
		return true;
	/* Externals must not keep out what the routes inside the AS rest on. */
	if (fifo_count(&neighbor->requests.entries) <
	    longest_list * (kind_is_internal(header->kind) ? 2 : 1)) {
		request_list_add(&neighbor->requests, header);
	} else {
		ospf->counters.drops[OSPF_DROP_REQUEST_LIMIT]++;
		neighbor->exchange.is_incomplete = true;
		overload_note(ospf);
	}
	return true;
}

/* 10.6: the packet is the next in sequence. Its headers are compared with our database. */
static void accept_next(struct neighbor *neighbor, const struct packet *packet,
			const struct description *received)
{
	struct exchange *exchange = &neighbor->exchange;
	bool they_have_more = received->flags & DD_MORE;
	const uint32_t longest_list = longest_request_list(neighbor);
	struct lsa_reader reader;

	exchange->last_received = *received;
	lsa_reader_begin(&reader, neighbor->interface, packet);
	for (const struct named_lsa *item; (item = lsa_reader_next(&reader)) != NULL;) {
		if (!take_header(neighbor, &item->header, item->held, longest_list)) {
			neighbor_event(neighbor, NEIGHBOR_SEQUENCE_MISMATCH);
			return;
		}
	}
	exchange->sequence = exchange->is_master ? exchange->sequence + 1 : received->sequence;

	/* The master is done when its last packet is answered, the slave as it answers. */
	if (!exchange->is_master)
		answer(neighbor, received);
	if (!they_have_more && !(exchange->last_sent.flags & DD_MORE))
		neighbor_event(neighbor, NEIGHBOR_EXCHANGE_DONE);
	else if (exchange->is_master)
		send_next(neighbor);
	request_continue(neighbor);
}

/*
 * 10.6, in ExStart. We are slave if a higher router ID sends its initial packet, and master if a
 * lower one answers ours. Anything else is ignored.
 */
static void negotiate(struct neighbor *neighbor, const struct packet *packet,
		      const struct description *received, bool has_just_begun)
{
	struct exchange *exchange = &neighbor->exchange;
	bool they_outrank_us = neighbor->router_id > neighbor_ospf(neighbor)->params.router_id;
	bool is_initial = received->flags == INITIAL_FLAGS && packet->item_count == 0;
	bool is_answer = !(received->flags & (DD_INIT | DD_MASTER)) &&
			 received->sequence == exchange->sequence;

	if (they_outrank_us ? is_initial : is_answer) {
		exchange->is_master = !they_outrank_us;
		neighbor->options = received->options;
		neighbor_event(neighbor, NEIGHBOR_NEGOTIATION_DONE);
		accept_next(neighbor, packet, received);
	} else if (is_initial && !has_just_begun && !exchange->nudged &&
		   ospf_departs(neighbor_ospf(neighbor), DEPART_REPEAT_INITIAL_DD)) {
		/* It may have ignored our initial DD. Send it again, to spare RxmtInterval. */
		exchange->nudged = true;
		transmit(neighbor);
	}
}

/* A neighbour that begins again would have to repeat its first packet, RxmtInterval later. */
static void begin_again(struct neighbor *neighbor, const struct packet *packet,
			const struct description *received)
{
	neighbor_event(neighbor, NEIGHBOR_SEQUENCE_MISMATCH);
	if (received->flags != INITIAL_FLAGS ||
	    !ospf_departs(neighbor_ospf(neighbor), DEPART_KEEP_INITIAL_DD))
		return;
	negotiate(neighbor, packet, received, true);
	/* It may be a late copy from a finished exchange. A slave would then wait for ever. */
	if (!neighbor->exchange.is_master)
		timer_start(&neighbor_ospf(neighbor)->timers, &neighbor->exchange.timer,
			    neighbor_retransmit_ms(neighbor));
}

static bool is_duplicate(const struct exchange *exchange, const struct description *received)
{
	return received->flags == exchange->last_received.flags &&
	       received->options == exchange->last_received.options &&
	       received->sequence == exchange->last_received.sequence;
}

/* 10.6: the next packet keeps to the agreed roles and options, and has the expected number. */
static bool is_next(const struct neighbor *neighbor, const struct description *received)
{
	const struct exchange *exchange = &neighbor->exchange;

	/* The L-bit says only that this one packet has a block after it (RFC 5613 2.1). */
	return neighbor->state == NEIGHBOR_EXCHANGE &&
	       (received->flags & (DD_INIT | DD_MASTER)) == (exchange->is_master ? 0 : DD_MASTER) &&
	       ((received->options ^ neighbor->options) & ~OPTION_LLS) == 0 &&
	       received->sequence == exchange->sequence + (exchange->is_master ? 0 : 1);
}

/* 10.8: the slave keeps its last packet for a dead interval. */
static bool may_repeat(const struct neighbor *neighbor)
{
	return neighbor->state == NEIGHBOR_EXCHANGE ||
	       ospf_now(neighbor_ospf(neighbor)) - neighbor->exchange.finished_at <=
		       SECONDS(neighbor->interface->params.timing.dead_interval);
}

/* 10.6: a neighbour with a larger MTU is refused, since we might not receive its updates. */
static enum ospf_drop check_mtu(struct neighbor *neighbor, uint32_t mtu)
{
	struct interface *interface = neighbor->interface;

	if (interface_is_virtual(interface))
		return OSPF_ACCEPTED;
	if (mtu > interface->params.mtu && !interface->params.mtu_ignore)
		return problem_report_numbers(interface, neighbor->address, OSPF_DROP_MTU,
					      interface->params.mtu, mtu);
	neighbor->exchange.peer_mtu = mtu;
	if (mtu >= SMALLEST_MTU)
		interface->send_mtu = LESSER(interface->send_mtu, mtu);
	return OSPF_ACCEPTED;
}

enum ospf_drop description_receive(struct neighbor *neighbor, const struct packet *packet)
{
	struct description received = neighbor_ospf(neighbor)->version->read_description(packet);
	enum ospf_drop verdict = check_mtu(neighbor, received.mtu);
	bool was_init = neighbor->state == NEIGHBOR_INIT;

	if (verdict != OSPF_ACCEPTED)
		return verdict;
	if (was_init) {
		neighbor_event(neighbor, NEIGHBOR_TWO_WAY_RECEIVED);
		interface_run_scheduled(neighbor->interface);
	}
	if (neighbor->state < NEIGHBOR_EXSTART)
		return OSPF_DROP_NEIGHBOR_STATE;

	/*
	 * 10.6: the master ignores a duplicate, and the slave answers it again. Any other surprise
	 * is an error.
	 */
	bool repeats = is_duplicate(&neighbor->exchange, &received);

	if (neighbor->state == NEIGHBOR_EXSTART)
		negotiate(neighbor, packet, &received, was_init);
	else if (repeats && neighbor->exchange.is_master)
		return OSPF_ACCEPTED;
	else if (repeats && may_repeat(neighbor))
		transmit(neighbor);
	else if (is_next(neighbor, &received))
		accept_next(neighbor, packet, &received);
	else
		begin_again(neighbor, packet, &received);
	return OSPF_ACCEPTED;
}

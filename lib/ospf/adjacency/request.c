/*
 * Link State Requests (RFC 2328 10.7 and 10.9). A router asks for the LSAs on its request list, one
 * packet at a time, and asks again every RxmtInterval. The neighbour answers with updates. When the
 * list is empty and the exchange is over, the neighbour is Full. A request for an LSA that we do
 * not hold shows that the exchange went wrong, and it begins again.
 */
#include "ospf/adjacency/request.h"

#include "ospf/adjacency/machines.h"
#include "ospf/state/departures.h"
#include "ospf/state/lsa_reader.h"
#include "ospf/state/output.h"

/* Asks for the beginning of the list. */
static void send_requests(struct neighbor *neighbor)
{
	struct request_list *list = &neighbor->requests;
	struct output output =
		output_begin(neighbor->interface, PACKET_REQUEST, output_direct_address(neighbor));
	uint32_t at = list->entries.head;

	for (; at != list->entries.tail && output_fits(&output, REQUEST_SIZE); at++)
		if (fifo_at(&list->entries, at)->kind != KIND_NONE)
			neighbor_ospf(neighbor)->version->write_request(
				output_extend(&output, REQUEST_SIZE), fifo_at(&list->entries, at));
	list->asked_end = at;
	output_send(&output);
	timer_start(&neighbor_ospf(neighbor)->timers, &neighbor->request_timer,
		    neighbor_retransmit_ms(neighbor));
}

/* While descriptions keep coming, waiting for a full packet spares two packets in five. */
static bool is_worth_waiting(struct neighbor *neighbor)
{
	struct output packet = output_begin(neighbor->interface, PACKET_REQUEST, 0);

	return neighbor->state == NEIGHBOR_EXCHANGE &&
	       ospf_departs(neighbor_ospf(neighbor), DEPART_FULL_REQUESTS) &&
	       (neighbor->exchange.last_received.flags & DD_MORE) &&
	       output_fits(&packet, (request_list_count(&neighbor->requests) + 1) * REQUEST_SIZE);
}

void request_continue(struct neighbor *neighbor)
{
	if (request_list_count(&neighbor->requests) == 0) {
		request_clear(neighbor);
		neighbor_event(neighbor, NEIGHBOR_LOADING_DONE);
	} else if (!request_list_awaits_answer(&neighbor->requests) &&
		   !is_worth_waiting(neighbor)) {
		send_requests(neighbor);
	}
}

void request_continue_soon(struct neighbor *neighbor)
{
	timer_hasten(&neighbor_ospf(neighbor)->timers, &neighbor->request_timer, 0);
}

static void on_timer(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, request_timer);

	if (!request_list_awaits_answer(&neighbor->requests)) {
		request_continue(neighbor);
		return;
	}
	neighbor->exchange.unanswered_requests++;
	send_requests(neighbor);
}

void request_init(struct neighbor *neighbor)
{
	neighbor->request_timer.expire = on_timer;
}

void request_clear(struct neighbor *neighbor)
{
	request_list_clear(&neighbor->requests);
	neighbor->exchange.unanswered_requests = 0;
	timer_stop(&neighbor_ospf(neighbor)->timers, &neighbor->request_timer);
}

enum ospf_drop request_receive(struct neighbor *neighbor, const struct packet *packet)
{
	if (neighbor->state < NEIGHBOR_EXCHANGE)
		return OSPF_DROP_NEIGHBOR_STATE;

	struct output output =
		output_begin(neighbor->interface, PACKET_UPDATE, output_direct_address(neighbor));

	struct lsa_reader reader;

	lsa_reader_begin(&reader, neighbor->interface, packet);
	for (const struct named_lsa *item; (item = lsa_reader_next(&reader)) != NULL;) {
		if (item->held == NULL) {
			neighbor_event(neighbor, NEIGHBOR_BAD_REQUEST);
			return OSPF_ACCEPTED;
		}
		output_add_lsa(&output, item->held);
	}
	output_flush(&output);
	return OSPF_ACCEPTED;
}

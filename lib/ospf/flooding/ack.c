/*
 * Acknowledgements (RFC 2328 13.5 and 13.7). Every LSA that is flooded must be acknowledged, or it
 * is sent again. The same LSA flooded back counts as one. Otherwise its header is returned: after a
 * short delay for a new LSA, so that many share a packet, and at once for a duplicate.
 */
#include "ospf/flooding/ack.h"

#include "ospf/flooding/retransmit.h"
#include "ospf/state/lsa_reader.h"
#include "ospf/state/output.h"

/* Enough to gather a burst into full packets, and short because senders pace by it. */
#define ACK_DELAY_MS 10

static void send_to(struct interface *interface, ipv4_t destination)
{
	struct output output = output_begin(interface, PACKET_ACK, destination);

	vec_each(header, &interface->delayed_acks)
		output_add_ack(&output, header);
	output_flush(&output);
}

static void send_delayed(struct timer *timer)
{
	struct interface *interface = OWNER_OF(timer, struct interface, ack_timer);

	if (interface->params.network == NETWORK_BROADCAST) {
		send_to(interface, output_flooding_address(interface));
	} else {
		vec_each(neighbor, &interface->neighbors)
			if ((*neighbor)->state >= NEIGHBOR_EXCHANGE)
				send_to(interface, output_direct_address(*neighbor));
	}
	interface->delayed_acks.count = 0;
}

void ack_init(struct interface *interface)
{
	interface->ack_timer.expire = send_delayed;
}

void ack_clear(struct interface *interface)
{
	vec_free(&interface->delayed_acks);
	timer_stop(&interface->ospf->timers, &interface->ack_timer);
}

void ack_later(struct interface *interface, const struct lsa_header *header)
{
	struct output packet = output_begin(interface, PACKET_ACK, 0);

	vec_push(&interface->delayed_acks, *header);
	if (output_fits(&packet, (interface->delayed_acks.count + 1) * LSA_HEADER_SIZE))
		timer_hasten(&interface->ospf->timers, &interface->ack_timer, ACK_DELAY_MS);
	else
		send_delayed(&interface->ack_timer);
}

enum ospf_drop ack_receive(struct neighbor *neighbor, const struct packet *packet)
{
	struct ospf *ospf = neighbor_ospf(neighbor);
	struct lsa_reader reader;

	if (neighbor->state < NEIGHBOR_EXCHANGE)
		return OSPF_DROP_NEIGHBOR_STATE;
	lsa_reader_begin(&reader, neighbor->interface, packet);
	for (const struct named_lsa *item;
	     neighbor->retransmission.count > 0 && (item = lsa_reader_next(&reader)) != NULL;) {
		struct lsa *lsa = item->held;

		if (lsa == NULL || !retransmit_is_listed(neighbor, lsa->slot))
			continue;

		struct lsa_header held = lsa_header_at(lsa, ospf_now(ospf));

		/* 13.7: only an acknowledgement of the very instance takes it off the list. */
		if (lsa_compare(&item->header, &held) == 0)
			retransmit_acknowledge(neighbor, lsa);
		else
			ospf->counters.drops[OSPF_DROP_ACK_MISMATCH]++;
	}
	return OSPF_ACCEPTED;
}

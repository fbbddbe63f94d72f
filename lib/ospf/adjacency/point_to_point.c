#include "ospf/adjacency/point_to_point.h"

#include "ospf/adjacency/hello.h"
#include "ospf/adjacency/machines.h"
#include "ospf/state/departures.h"
#include "ospf/state/events.h"
#include "ospf/state/problems.h"

/* An eighth more than the interval, since a sender may be late. */
static bool is_working(const struct neighbor *peer)
{
	const uint64_t interval = SECONDS(peer->interface->params.timing.hello_interval);

	return peer->state >= NEIGHBOR_TWO_WAY &&
	       ospf_now(neighbor_ospf(peer)) - peer->heard_at <= interval + interval / 8;
}

static enum ospf_drop admit_router(struct interface *interface, ipv4_t source,
				   router_id_t router_id)
{
	vec_each(each, &interface->neighbors) {
		struct neighbor *peer = *each;

		if (peer->router_id == router_id || peer->state < NEIGHBOR_TWO_WAY)
			continue;
		if (peer->address != source && is_working(peer))
			return problem_report(interface, source, OSPF_DROP_SECOND_PEER,
					      ADDRESS_TEXT(peer->router_id),
					      ADDRESS_TEXT(router_id));
		neighbor_event(peer, NEIGHBOR_KILL);
	}
	return OSPF_ACCEPTED;
}

/*
 * A neighbour that has been renumbered looks at first like one with two addresses. So a new address
 * that hears us is followed, but never out of our subnet, nor back to the one before.
 */
static bool may_move(const struct neighbor *peer, ipv4_t source, const struct packet *packet)
{
	const struct prefix subnet = peer->interface->params.address;

	if (!is_working(peer))
		return true;
	if (packet->type == PACKET_HELLO &&
	    !hello_lists(packet, neighbor_ospf(peer)->params.router_id))
		return false;
	if (prefix_contains(subnet, source) != prefix_contains(subnet, peer->address))
		return prefix_contains(subnet, source);
	return source != peer->former_address;
}

static enum ospf_drop admit_address(struct neighbor *peer, ipv4_t source,
				    const struct packet *packet)
{
	struct ospf *ospf = neighbor_ospf(peer);

	if (may_move(peer, source, packet) || !ospf_departs(ospf, DEPART_ONE_PEER_ADDRESS)) {
		problems_forget_source(peer->interface, source, NULL);
		peer->former_address = peer->address;
		peer->address = source;
		event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
		return OSPF_ACCEPTED;
	}
	/* So that it can say that it hears us. Rationed, or two could keep each other busy. */
	if (packet->type == PACKET_HELLO && ospf_now(ospf) >= peer->prompted_at + SECONDS(1)) {
		peer->prompted_at = ospf_now(ospf);
		hello_send_to(peer);
	}
	return problem_report(peer->interface, source, OSPF_DROP_SECOND_ADDRESS,
			      ADDRESS_TEXT(peer->address), ADDRESS_TEXT(source));
}

enum ospf_drop point_to_point_admit(struct interface *interface, ipv4_t source,
				    const struct packet *packet)
{
	struct neighbor *peer = interface_find_neighbor(interface, packet->router_id, source);
	enum ospf_drop verdict = OSPF_ACCEPTED;

	if (interface->params.network != NETWORK_POINT_TO_POINT)
		return verdict;
	if (packet->type == PACKET_HELLO && ospf_departs(interface->ospf, DEPART_ONE_PEER))
		verdict = admit_router(interface, source, packet->router_id);
	if (verdict == OSPF_ACCEPTED && peer != NULL && peer->address != source)
		verdict = admit_address(peer, source, packet);
	return verdict;
}

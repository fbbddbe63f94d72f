/*
 * Receiving a packet (RFC 2328 8.2). It must be addressed to this interface, come from its area and
 * its subnet, and be authentic. A Hello may come from a stranger. Any other packet must come from a
 * known neighbour, and goes on to the file for its type.
 */
#include "ospf/adjacency/receive.h"

#include "ospf/adjacency/description.h"
#include "ospf/adjacency/hello.h"
#include "ospf/adjacency/machines.h"
#include "ospf/adjacency/point_to_point.h"
#include "ospf/adjacency/request.h"
#include "ospf/adjacency/virtual_link.h"
#include "ospf/flooding/ack.h"
#include "ospf/flooding/update.h"
#include "ospf/state/problems.h"

/* There are two multicast groups: AllSPFRouters for everyone, AllDRouters for DR and Backup. */
static bool is_for_us(const struct interface *interface, ipv4_t destination)
{
	/* The far end may pick another of our addresses than the one we would. */
	if (interface_is_virtual(interface))
		return ospf_owns_address(interface->ospf, destination);
	if (destination == interface->ospf->version->all_d_routers)
		return interface_is_dr_or_backup(interface);
	return destination == interface->ospf->version->all_spf_routers ||
	       destination == interface_address(interface);
}

static enum ospf_drop check_origin(struct interface *interface, ipv4_t source,
				   const struct packet *packet)
{
	struct prefix subnet = interface->params.address;

	if (packet->area_id != interface->area->params.id)
		return problem_report(interface, source, OSPF_DROP_AREA,
				      ADDRESS_TEXT(interface->area->params.id),
				      ADDRESS_TEXT(packet->area_id));
	if (params_share_subnet(&interface->params) && !prefix_contains(subnet, source))
		return problem_report(interface, source, OSPF_DROP_SUBNET,
				      PREFIX_TEXT(prefix_of(subnet.address, subnet.length)),
				      ADDRESS_TEXT(source));
	return OSPF_ACCEPTED;
}

static enum ospf_drop authenticate(struct interface *interface, ipv4_t source,
				   const struct packet *packet, enum hmac_form *form)
{
	const struct ospf_callbacks *callbacks = &interface->ospf->callbacks;
	struct auth *auth = &interface->auth;
	int64_t time =
		auth->type == AUTH_CRYPTOGRAPHIC ? callbacks->wall_time(callbacks->context) : 0;
	enum ospf_drop verdict = interface->ospf->version->verify(auth, packet, time, form);

	switch (verdict) {
	case OSPF_DROP_AUTH_TYPE:
		return problem_report(interface, source, verdict, auth_type_name(auth->type),
				      auth_type_name(packet->auth_type));
	case OSPF_DROP_AUTH_KEY:
		return problem_report_numbers(interface, source, verdict,
					      auth_sending_key_id(auth, time), packet->key_id);
	case OSPF_DROP_AUTH_FAILED:
		return problem_report(interface, source, verdict, "(secret)", "(secret)");
	default:
		return verdict;
	}
}

static enum ospf_drop dispatch(struct neighbor *neighbor, ipv4_t source,
			       const struct packet *packet)
{
	if (neighbor == NULL || neighbor->state < NEIGHBOR_INIT ||
	    neighbor->router_id != packet->router_id)
		return OSPF_DROP_NO_NEIGHBOR;
	if (packet->type == PACKET_DESCRIPTION) {
		enum ospf_drop verdict = point_to_point_admit(neighbor->interface, source, packet);

		return verdict != OSPF_ACCEPTED ? verdict : description_receive(neighbor, packet);
	}
	if (packet->type == PACKET_REQUEST)
		return request_receive(neighbor, packet);
	if (packet->type == PACKET_ACK)
		return ack_receive(neighbor, packet);
	if (neighbor->state < NEIGHBOR_EXCHANGE)
		return OSPF_DROP_NEIGHBOR_STATE;
	if (!update_receive(neighbor, packet))
		neighbor_event(neighbor, NEIGHBOR_BAD_REQUEST);
	return OSPF_ACCEPTED;
}

/*
 * D.5.3: a packet whose cryptographic sequence number is below the neighbour's last is a replay. We
 * also refuse an equal one from another address: the digest does not cover the IP source, so a copy
 * could move a point-to-point neighbour.
 */
static bool is_replay(const struct neighbor *neighbor, ipv4_t source, uint32_t sequence)
{
	return sequence < neighbor->auth_sequence ||
	       (sequence != 0 && sequence == neighbor->auth_sequence &&
		source != neighbor->address &&
		neighbor->interface->params.network == NETWORK_POINT_TO_POINT);
}

/* For a packet that is known to be authentic, but for the test against replay (D.5.3). */
static enum ospf_drop deliver(struct interface *interface, ipv4_t source,
			      const struct packet *packet, enum hmac_form form)
{
	struct neighbor *neighbor = interface_find_neighbor(interface, packet->router_id, source);
	uint32_t sequence = interface->auth.type == AUTH_CRYPTOGRAPHIC ? packet->auth_sequence : 0;
	enum ospf_drop verdict;

	if (neighbor != NULL && is_replay(neighbor, source, sequence))
		return OSPF_DROP_AUTH_REPLAY;
	if (packet->type == PACKET_HELLO) {
		verdict = hello_receive(interface, source, packet, form);
		neighbor = interface_find_neighbor(interface, packet->router_id, source);
	} else {
		verdict = dispatch(neighbor, source, packet);
	}
	/* Each address of a neighbour may count by itself. */
	if (neighbor != NULL && neighbor->state >= NEIGHBOR_INIT &&
	    (neighbor->address == source || interface_is_virtual(interface)))
		neighbor->auth_sequence = sequence;
	/* Before the next packet, which may depend on the election. */
	interface_run_scheduled(interface);
	return verdict;
}

enum ospf_drop receive_datagram(struct ospf *ospf, const struct ospf_datagram *datagram)
{
	struct interface *interface = ospf_interface(ospf, datagram->interface);
	ipv4_t source = datagram->source;
	struct packet packet;

	if (interface == NULL || !interface_is_talking(interface))
		return OSPF_DROP_INACTIVE;

	enum ospf_drop verdict = ospf->version->parse(datagram->bytes, datagram->length, &packet);

	if (ospf_owns_address(ospf, source)) {
		if (verdict == OSPF_ACCEPTED && packet.router_id != ospf->params.router_id)
			problem_note(interface, source, "duplicate address",
				     ADDRESS_TEXT(ospf->params.router_id),
				     ADDRESS_TEXT(packet.router_id));
		return OSPF_DROP_OWN_PACKET;
	}
	if (verdict != OSPF_ACCEPTED)
		return verdict;
	/* A backbone packet on another area's interface belongs to a virtual link. */
	if (packet.area_id == BACKBONE && !area_is_backbone(interface->area)) {
		struct interface *link = virtual_link_find(interface->area, packet.router_id);

		if (link != NULL && !interface_is_talking(link))
			return OSPF_DROP_INACTIVE;
		if (link != NULL)
			interface = link;
	}
	if (!is_for_us(interface, datagram->destination))
		return OSPF_DROP_DESTINATION;

	/* Damage is not a wrong setting, and a wrong area explains a wrong key. */
	enum hmac_form form = HMAC_EITHER;
	enum ospf_drop authenticity = authenticate(interface, source, &packet, &form);

	if (authenticity == OSPF_DROP_CHECKSUM)
		return authenticity;
	verdict = check_origin(interface, source, &packet);
	if (verdict != OSPF_ACCEPTED || authenticity != OSPF_ACCEPTED)
		return verdict != OSPF_ACCEPTED ? verdict : authenticity;
	if (packet.router_id == ospf->params.router_id)
		return problem_report(interface, source, OSPF_DROP_DUPLICATE_ID,
				      ADDRESS_TEXT(packet.router_id),
				      ADDRESS_TEXT(packet.router_id));
	return deliver(interface, source, &packet, form);
}

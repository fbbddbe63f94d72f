/*
 * Sending packets (RFC 2328 8.1). A packet crosses one link, with a TTL of 1, unless it is for a
 * virtual link. It should fit the MTU, so long lists go on in further packets. On a point-to-point
 * link every packet is multicast. On a broadcast network Hellos, floods and delayed
 * acknowledgements are, and the rest go to one neighbour.
 */
#include "ospf/state/output.h"

#define VIRTUAL_LINK_TTL 255

static uint32_t empty_length(const struct interface *interface, enum packet_type type)
{
	return interface->ospf->version->header_size + (type == PACKET_UPDATE ? UPDATE_SIZE : 0);
}

struct output output_begin(struct interface *interface, enum packet_type type, ipv4_t destination)
{
	return (struct output){
		.interface = interface,
		.type = type,
		.destination = destination,
		.length = empty_length(interface, type),
		.limit = interface->send_mtu - interface->ospf->version->ip_header_size -
			 interface->auth.trailer_room,
	};
}

static void send_sealed(struct interface *interface, struct ospf_datagram datagram,
			struct seal seal)
{
	struct ospf *ospf = interface->ospf;

	datagram.length =
		ospf->version->seal(&interface->auth, ospf->packet_buffer, datagram.length, seal);
	ospf->callbacks.send(ospf->callbacks.context, &datagram);
}

/* A bit for each form in which one of the receivers takes a long secret. */
static uint32_t forms_for(const struct interface *interface, ipv4_t destination)
{
	uint32_t forms = 0;

	vec_each(each, &interface->neighbors) {
		const struct neighbor *neighbor = *each;

		if (neighbor->state >= NEIGHBOR_INIT &&
		    (address_is_multicast(destination) || neighbor->address == destination))
			forms |= 1U
				 << (neighbor->hmac_form == HMAC_PLAIN ? HMAC_PLAIN : HMAC_RFC5709);
	}
	return forms != 0 ? forms : 1U << HMAC_RFC5709;
}

static void send_with_digest(struct interface *interface, struct ospf_datagram datagram)
{
	const struct ospf_callbacks *callbacks = &interface->ospf->callbacks;
	const int64_t time = callbacks->wall_time(callbacks->context);
	const bool out_of_keys = auth_is_out_of_keys(&interface->auth, time);
	const uint32_t forms = auth_sends_in_two_forms(&interface->auth, time)
				       ? forms_for(interface, datagram.destination)
				       : 1U << HMAC_EITHER;

	if (out_of_keys && !interface->warned_of_keys)
		ospf_log(interface->ospf, LEVEL_WARNING,
			 "interface %s: no key is valid for sending now; using key %u anyway",
			 interface->params.name, auth_sending_key_id(&interface->auth, time));
	interface->warned_of_keys = out_of_keys;
	for (enum hmac_form form = 0; form < HMAC_FORM_COUNT; form++)
		if (forms >> form & 1)
			send_sealed(
				interface, datagram,
				(struct seal){ callbacks->next_auth_sequence(callbacks->context),
					       time, form });
}

void output_send(struct output *output)
{
	struct interface *interface = output->interface;
	struct ospf *ospf = interface->ospf;
	uint8_t *bytes = ospf->packet_buffer;

	ospf->version->write_header(bytes, output->type, output->length, ospf->params.router_id,
				    interface->area->params.id);
	if (output->type == PACKET_UPDATE)
		put32(bytes + ospf->version->header_size, output->item_count);

	struct ospf_datagram datagram = {
		.interface = interface->params.index,
		.source = interface_address(interface),
		.destination = output->destination,
		.next_hop = output->destination,
		.ttl = 1,
		.bytes = bytes,
		.length = output->length,
	};

	if (interface_is_virtual(interface)) {
		datagram.interface = interface->virtual.first_hop.interface;
		datagram.next_hop = interface->virtual.first_hop.via;
		datagram.ttl = VIRTUAL_LINK_TTL;
	}
	if (interface->auth.type == AUTH_CRYPTOGRAPHIC)
		send_with_digest(interface, datagram);
	else
		send_sealed(interface, datagram, (struct seal){ 0 });
	output->length = empty_length(interface, output->type);
	output->item_count = 0;
	output->packets_sent++;
}

void output_flush(struct output *output)
{
	if (output->item_count > 0)
		output_send(output);
}

/* An LSA that exceeds the MTU by itself goes alone, and IP fragments it (A.1). */
static uint8_t *add_item(struct output *output, uint32_t size)
{
	if (!output_fits(output, size))
		output_flush(output);
	output->item_count++;
	return output_extend(output, size);
}

void output_add_lsa(struct output *output, const struct lsa *lsa)
{
	const struct interface *interface = output->interface;

	ospf_write_lsa(interface->ospf, add_item(output, lsa->header.length), lsa,
		       interface->params.timing.transmit_delay);
}

void output_add_ack(struct output *output, const struct lsa_header *header)
{
	output->interface->ospf->version->write_lsa_header(add_item(output, LSA_HEADER_SIZE),
							   header);
}

bool output_is_congested(const struct interface *interface)
{
	const struct ospf_callbacks *callbacks = &interface->ospf->callbacks;

	return callbacks->is_congested(callbacks->context, interface_is_virtual(interface)
							 ? interface->virtual.first_hop.interface
							 : interface->params.index);
}

ipv4_t output_direct_address(const struct neighbor *neighbor)
{
	return neighbor->interface->params.network == NETWORK_POINT_TO_POINT
		       ? neighbor_ospf(neighbor)->version->all_spf_routers
		       : neighbor->address;
}

ipv4_t output_flooding_address(const struct interface *interface)
{
	const struct version *version = interface->ospf->version;

	return interface_is_dr_or_backup(interface) ? version->all_spf_routers
						    : version->all_d_routers;
}

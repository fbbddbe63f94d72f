#include "ospf/state/output.h"

#define IP_HEADER_SIZE 20
#define VIRTUAL_LINK_TTL 255

static uint32_t empty_length(enum packet_type type)
{
	return PACKET_HEADER_SIZE + (type == PACKET_UPDATE ? UPDATE_SIZE : 0);
}

struct output output_begin(struct interface *interface, enum packet_type type, uint32_t destination)
{
	return (struct output){
		.interface = interface,
		.type = type,
		.destination = destination,
		.length = empty_length(type),
		.limit = interface->send_mtu - IP_HEADER_SIZE - interface->auth.trailer_room,
	};
}

static uint32_t seal(struct interface *interface, uint8_t *bytes, uint32_t length)
{
	const struct ospf_host *host = &interface->ospf->host;

	if (interface->auth.type != AUTH_CRYPTOGRAPHIC)
		return auth_seal(&interface->auth, bytes, length, 0, 0);

	int64_t time = host->wall_time(host->context);
	bool out_of_keys = auth_is_out_of_keys(&interface->auth, time);

	if (out_of_keys && !interface->warned_of_keys)
		ospf_log(interface->ospf, LEVEL_WARNING,
			 "interface %s: no key is valid for sending now; using key %u anyway",
			 interface->params.name, auth_sending_key_id(&interface->auth, time));
	interface->warned_of_keys = out_of_keys;
	return auth_seal(&interface->auth, bytes, length, host->next_auth_sequence(host->context),
			 time);
}

void output_send(struct output *output)
{
	struct interface *interface = output->interface;
	struct ospf *ospf = interface->ospf;
	uint8_t *bytes = ospf->packet_buffer;

	packet_header_write(bytes, output->type, output->length, ospf->params.router_id,
			    interface->area->params.id);
	if (output->type == PACKET_UPDATE)
		put32(bytes + PACKET_HEADER_SIZE, output->item_count);

	struct ospf_datagram datagram = {
		.interface = interface->params.index,
		.source = interface_address(interface),
		.destination = output->destination,
		.next_hop = output->destination,
		.ttl = 1,
		.bytes = bytes,
		.length = seal(interface, bytes, output->length),
	};

	if (interface_is_virtual(interface)) {
		datagram.interface = interface->virtual.first_hop.interface;
		datagram.next_hop = interface->virtual.first_hop.via;
		datagram.ttl = VIRTUAL_LINK_TTL;
	}
	ospf->host.send(ospf->host.context, &datagram);
	output->length = empty_length(output->type);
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

	lsa_write(add_item(output, lsa->header.length), lsa, ospf_now(interface->ospf),
		  interface->params.timing.transmit_delay);
}

void output_add_ack(struct output *output, const struct lsa_header *header)
{
	lsa_header_write(add_item(output, LSA_HEADER_SIZE), header);
}

bool output_is_congested(const struct interface *interface)
{
	const struct ospf_host *host = &interface->ospf->host;

	return host->is_congested(host->context, interface_is_virtual(interface)
							 ? interface->virtual.first_hop.interface
							 : interface->params.index);
}

uint32_t output_direct_address(const struct neighbor *neighbor)
{
	return neighbor->interface->params.network == NETWORK_POINT_TO_POINT ? ALL_SPF_ROUTERS
									     : neighbor->address;
}

uint32_t output_flooding_address(const struct interface *interface)
{
	return interface_is_dr_or_backup(interface) ? ALL_SPF_ROUTERS : ALL_D_ROUTERS;
}

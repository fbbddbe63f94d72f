/* Reads OSPF packets as lines of hexadecimal, and prints what the router's decoders make of each.
 */
#include <jansson.h>
#include <stdio.h>

#include "base/address.h"
#include "ospf/lsdb/fletcher.h"
#include "ospf/v2/auth.h"
#include "ospf/v2/router_info.h"

/* Fields have tshark's names, and hold every value in the packet's order. */
static json_t *fields;

static void add(const char *name, json_t *value)
{
	if (json_object_get(fields, name) == NULL)
		json_object_set_new(fields, name, json_array());
	json_array_append_new(json_object_get(fields, name), value);
}

static void number(const char *name, uint32_t value)
{
	add(name, json_integer(value));
}

static void address(const char *name, uint32_t value)
{
	add(name, json_string(ADDRESS_TEXT(value)));
}

static void add_header(const struct lsa_header *header)
{
	number("ospf.lsa.age", header->age);
	number("ospf.v2.options", header->options);
	number("ospf.lsa", header->type);
	if (kind_is_opaque(header->kind))
		number("ospf.lsid_opaque_type", header->id >> 24);
	else
		address("ospf.lsa.id", header->id);
	address("ospf.advrouter", header->adv_router);
	number("ospf.lsa.seqnum", (uint32_t)header->sequence);
	number("ospf.lsa.chksum", header->checksum);
	number("ospf.lsa.length", header->length);
}

static void add_router_body(const uint8_t *body)
{
	struct router_link link;

	number("ospf.v2.router.lsa.flags", body[0]);
	for (struct link_reader reader = router_links(body); router_link_next(&reader, &link);) {
		address("ospf.lsa.router.linkid", link.id);
		address("ospf.lsa.router.linkdata", link.data);
		number("ospf.lsa.router.linktype", link.type);
		number("ospf.lsa.router.metric0", link.metric);
	}
}

static void add_prefix_body(uint8_t type, const uint8_t *bytes)
{
	struct prefix_body body = prefix_body_read(type, bytes);

	address(type < LSA_EXTERNAL ? "ospf.lsa.asbr.netmask" : "ospf.lsa.asext.netmask",
		body.mask);
	number("ospf.metric", body.metric);
	if (type < LSA_EXTERNAL)
		return;
	number("ospf.lsa.asext.type", body.type2);
	address("ospf.lsa.asext.fwdaddr", body.forward);
	number("ospf.lsa.asext.extrttag", body.tag);
}

static void add_body(const struct lsa_header *header, const uint8_t *body)
{
	char hostname[HOSTNAME_SIZE];

	if (header->type == LSA_ROUTER) {
		add_router_body(body);
	} else if (header->type == LSA_NETWORK) {
		address("ospf.lsa.network.netmask", get32(body));
		for (uint32_t i = 0; i < network_router_count(header); i++)
			address("ospf.lsa.network.attchrtr", network_router(body, i));
	} else if (header->type <= LSA_NSSA) {
		add_prefix_body(header->type, body);
	} else if (header->id == ROUTER_INFO_ID &&
		   router_info_hostname(body, header->length - LSA_HEADER_SIZE, hostname)) {
		add("ospf.dynhostname", json_string(hostname));
	}
}

static void add_lsas(const struct packet *packet)
{
	const uint8_t *at = packet->items;

	for (uint32_t i = 0; i < packet->item_count; i++) {
		struct lsa_header header = lsa_header_read(at);

		add_header(&header);
		if (!fletcher_is_valid(at, header.length))
			add("refused", json_string("ospf_lsa_checksum"));
		if (lsa_is_well_formed(&header, at + LSA_HEADER_SIZE))
			add_body(&header, at + LSA_HEADER_SIZE);
		else
			add("refused", json_string("ospf_lsa_malformed"));
		at += header.length;
	}
}

static void add_hello(const struct packet *packet)
{
	struct hello hello = hello_read(packet);

	address("ospf.hello.network_mask", hello.mask);
	number("ospf.hello.hello_interval", hello.hello_interval);
	number("ospf.v2.options", hello.options);
	number("ospf.hello.router_priority", hello.priority);
	number("ospf.hello.router_dead_interval", hello.dead_interval);
	address("ospf.hello.designated_router", hello.dr);
	address("ospf.hello.backup_designated_router", hello.bdr);
	for (size_t i = 0; i < packet->item_count; i++)
		address("ospf.hello.active_neighbor", get32(packet->items + 4 * i));
}

static void add_lists(const struct packet *packet)
{
	if (packet->type == PACKET_DESCRIPTION) {
		struct description description = description_read(packet);

		number("ospf.db.interface_mtu", description.mtu);
		number("ospf.v2.options", description.options);
		number("ospf.dbd", description.flags);
		number("ospf.db.dd_sequence", description.sequence);
	}
	for (uint32_t i = 0; i < packet->item_count; i++) {
		bool is_request = packet->type == PACKET_REQUEST;
		struct lsa_header header =
			is_request ? request_read(packet, i) : packet_lsa_header(packet, i);

		if (!is_request) {
			add_header(&header);
			continue;
		}
		number("ospf.lsa", header.type);
		address("ospf.link_state_id", header.id);
		address("ospf.advrouter", header.adv_router);
	}
}

static void decode(const uint8_t *bytes, uint32_t length)
{
	struct auth none = { .type = AUTH_NULL };
	struct packet packet;
	enum ospf_drop verdict = packet_parse(bytes, length, &packet);

	if (verdict != OSPF_ACCEPTED) {
		add("refused", json_string(ospf_drop_info[verdict].name));
		return;
	}
	if (auth_verify(&none, &packet, 0, NULL) == OSPF_DROP_CHECKSUM)
		add("refused", json_string("ospf_checksum"));
	number("ospf.msg", packet.type);
	number("ospf.packet_length", packet.length);
	address("ospf.srcrouter", packet.router_id);
	address("ospf.area_id", packet.area_id);
	number("ospf.auth.type", packet.auth_type);
	if (packet.auth_type == AUTH_CRYPTOGRAPHIC) {
		number("ospf.auth.crypt.key_id", packet.key_id);
		number("ospf.auth.crypt.seq_nbr", packet.auth_sequence);
	}
	if (packet.type == PACKET_HELLO)
		add_hello(&packet);
	else if (packet.type == PACKET_UPDATE)
		add_lsas(&packet);
	else
		add_lists(&packet);
}

int main(void)
{
	static char line[2 * UINT16_MAX + 2];

	while (fgets(line, sizeof(line), stdin) != NULL) {
		size_t length = strlen(line) / 2;
		uint8_t *bytes = memory_zeroed(length, 1);

		for (size_t i = 0; i < length; i++)
			bytes[i] = (uint8_t)strtoul((char[]){ line[2 * i], line[2 * i + 1], '\0' },
						    NULL, 16);
		fields = json_object();
		decode(bytes, (uint32_t)length);
		json_dumpf(fields, stdout, 0);
		putchar('\n');
		json_decref(fields);
		free(bytes);
	}
	return EXIT_SUCCESS;
}

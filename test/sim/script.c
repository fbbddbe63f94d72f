#include "sim/script.h"

#include <stdarg.h>

#include "ospf/lsdb/fletcher.h"

static bool record(void *context, struct sim_router *sender, const struct ospf_datagram *datagram)
{
	struct script *script = context;
	struct sent *sent = memory_zeroed(1, sizeof(*sent));

	*sent = (struct sent){ .interface = datagram->interface,
			       .destination = datagram->destination,
			       .time = sim_now(sender->sim) };
	CHECK_EQUAL(packet_parse(memory_copy(datagram->bytes, datagram->length), datagram->length,
				 &sent->packet),
		    OSPF_ACCEPTED);
	vec_push(&script->sent, sent);
	return false;
}

struct script *script_begin(const char *format, ...)
{
	struct script *script = memory_zeroed(1, sizeof(*script));
	char text[8192];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	script->sim = sim_create(1);
	script->sim->keeps_logs = true;
	script->sim->tap = record;
	script->sim->tap_context = script;
	script->router = sim_add(script->sim, "%s", text);
	sim_start(script->router);
	script_wait(script, 0);
	return script;
}

void script_end(struct script *script)
{
	sim_destroy(script->sim);
	vec_each(sent, &script->sent) {
		free((void *)(*sent)->packet.bytes);
		free(*sent);
	}
	vec_each(peer, &script->peers) {
		auth_free(&(*peer)->auth);
		free(*peer);
	}
	vec_free(&script->sent);
	vec_free(&script->peers);
	free(script);
}

void script_wait(struct script *script, uint64_t milliseconds)
{
	sim_wake(script->router);
	sim_run(script->sim, milliseconds);
}

const struct sent *take(struct peer *peer, enum packet_type type)
{
	vec_each(each, &peer->script->sent) {
		struct sent *sent = *each;

		if (!sent->is_taken && sent->interface == peer->interface &&
		    sent->packet.type == type &&
		    (address_is_multicast(sent->destination) ||
		     sent->destination == peer->address)) {
			sent->is_taken = true;
			return sent;
		}
	}
	return NULL;
}

const struct sent *must_take(struct peer *peer, enum packet_type type)
{
	const struct sent *sent = take(peer, type);

	if (sent == NULL)
		FAIL("no packet of type %d came to %s; the log:\n%s", type,
		     ADDRESS_TEXT(peer->address), text_of(&peer->script->router->log));
	return sent;
}

void forget_sent(struct script *script)
{
	vec_each(sent, &script->sent)
		(*sent)->is_taken = true;
}

struct lsa_header take_flooded(struct peer *peer, uint32_t type, const char *id)
{
	struct lsa_header last = { 0 };

	for (const struct sent *sent; (sent = take(peer, PACKET_UPDATE)) != NULL;) {
		const uint8_t *at = sent->packet.items;

		for (uint32_t i = 0; i < sent->packet.item_count;
		     i++, at += lsa_header_read(at).length) {
			struct lsa_header header = lsa_header_read(at);

			CHECK(fletcher_is_valid(at, header.length));
			if (header.type == type && header.id == ip(id))
				last = header;
		}
	}
	return last;
}

struct peer *peer_add(struct script *script, uint32_t index, const char *router_id,
		      const char *address)
{
	const struct interface *interface = ospf_interface(script->router->ospf, index);
	const struct interface_params *params = &interface->params;
	struct peer *peer = memory_zeroed(1, sizeof(*peer));

	*peer = (struct peer){
		.script = script,
		.interface = index,
		.router_id = ip(router_id),
		.address = ip(address),
		.area = params->area,
		.destination = ALL_SPF_ROUTERS,
		.hello = {
			.mask = mask_of(params->address.length),
			.hello_interval = params->timing.hello_interval,
			.dead_interval = params->timing.dead_interval,
			.options = interface->area->params.type == AREA_NSSA ? OPTION_NSSA : area_options(interface->area),
			.priority = 1,
		},
		.mtu = params->mtu,
		.dd_options = area_options(interface->area),
	};
	CHECK(auth_init(&peer->auth, &params->auth));
	vec_push(&script->peers, peer);
	return peer;
}

void peer_send(struct peer *peer, enum packet_type type, const uint8_t *body, uint32_t size)
{
	struct script *script = peer->script;
	uint32_t length = PACKET_HEADER_SIZE + size;
	uint8_t *bytes = memory_zeroed(length + MAX_DIGEST_SIZE + peer->trailer, 1);

	packet_header_write(bytes, type, length, peer->router_id, peer->area);
	memcpy(bytes + PACKET_HEADER_SIZE, body, size);
	length = auth_seal(&peer->auth, bytes, length,
			   (struct seal){ peer->auth_sequence,
					  SIM_EPOCH + (int64_t)sim_now(script->sim) / 1000,
					  peer->hmac_form });
	memset(bytes + length, 0x5a, peer->trailer);
	ospf_receive(script->router->ospf,
		     &(struct ospf_datagram){ .interface = peer->interface,
					      .source = peer->address,
					      .destination = peer->destination,
					      .bytes = bytes,
					      .length = length + peer->trailer },
		     sim_now(script->sim));
	free(bytes);
	script_wait(script, 0);
}

void peer_hello(struct peer *peer, bool lists_router)
{
	uint8_t body[HELLO_SIZE + 4];

	hello_write(body, &peer->hello);
	put32(body + HELLO_SIZE, peer->script->router->params.router_id);
	peer_send(peer, PACKET_HELLO, body, lists_router ? sizeof(body) : HELLO_SIZE);
}

void peer_describe(struct peer *peer, uint8_t flags, uint32_t sequence,
		   const struct lsa_header *header)
{
	uint8_t body[DESCRIPTION_SIZE + LSA_HEADER_SIZE];

	description_write(body,
			  &(struct description){ peer->mtu, peer->dd_options, flags, sequence });
	if (header != NULL)
		lsa_header_write(body + DESCRIPTION_SIZE, header);
	peer_send(peer, PACKET_DESCRIPTION, body, header != NULL ? sizeof(body) : DESCRIPTION_SIZE);
}

void peer_request(struct peer *peer, struct lsa_header header)
{
	uint8_t body[REQUEST_SIZE];

	request_write(body, &header);
	peer_send(peer, PACKET_REQUEST, body, sizeof(body));
}

void peer_update(struct peer *peer, struct test_lsa lsa)
{
	uint8_t body[UPDATE_SIZE + sizeof(lsa.bytes)];

	put32(body, 1);
	memcpy(body + UPDATE_SIZE, lsa.bytes, lsa.header.length);
	peer_send(peer, PACKET_UPDATE, body, UPDATE_SIZE + lsa.header.length);
}

void peer_ack(struct peer *peer, struct lsa_header header)
{
	uint8_t body[LSA_HEADER_SIZE];

	lsa_header_write(body, &header);
	peer_send(peer, PACKET_ACK, body, sizeof(body));
}

void peer_connect(struct peer *peer)
{
	peer_hello(peer, true);

	const struct neighbor *neighbor =
		interface_find_neighbor(ospf_interface(peer->script->router->ospf, peer->interface),
					peer->router_id, peer->address);

	CHECK(neighbor != NULL);
	bool is_master = peer->router_id > peer->script->router->params.router_id;

	if (is_master)
		peer_describe(peer, FIRST_DD, 100, NULL);
	for (uint32_t sequence = 101; neighbor->state < NEIGHBOR_FULL && sequence < 999; sequence++)
		peer_describe(peer, is_master ? DD_MASTER : 0,
			      is_master ? sequence : neighbor->exchange.sequence, NULL);
	CHECK_EQUAL(neighbor->state, NEIGHBOR_FULL);
}

void script_settle(struct script *script, uint64_t milliseconds)
{
	for (uint64_t waited = 0; waited < milliseconds; waited += 500) {
		script_wait(script, 500);
		for (uint32_t i = 0; i < script->sent.count; i++) {
			struct sent *sent = script->sent.items[i];
			const uint8_t *at = sent->packet.items;
			uint32_t left = !sent->is_taken && sent->packet.type == PACKET_UPDATE
						? sent->packet.item_count
						: 0;

			sent->is_taken = true;
			for (; left > 0; left--, at += lsa_header_read(at).length)
				vec_each(peer, &script->peers)
					if ((*peer)->interface == sent->interface)
						peer_ack(*peer, lsa_header_read(at));
		}
	}
}

struct test_lsa make_lsa(uint8_t type, const char *id, const char *origin, int32_t sequence,
			 const uint8_t *body, uint32_t size)
{
	struct test_lsa lsa = { .header = { .age = 1,
					    .options = OPTION_EXTERNAL,
					    .type = type,
					    .id = ip(id),
					    .adv_router = ip(origin),
					    .sequence = sequence,
					    .length = (uint16_t)(LSA_HEADER_SIZE + size) } };

	lsa_header_write(lsa.bytes, &lsa.header);
	memcpy(lsa.bytes + LSA_HEADER_SIZE, body, size);
	lsa.header.checksum = fletcher_seal(lsa.bytes, lsa.header.length);
	return lsa;
}

struct test_lsa make_router_lsa(const char *id, int32_t sequence, uint8_t flags, const char *links)
{
	char copy[1024], *rest = copy;
	uint8_t body[512];
	uint32_t count = 0;

	snprintf(copy, sizeof(copy), "%s", links);
	while (rest != NULL && *rest != '\0') {
		struct router_link link = { .type = (uint32_t)strtoul(strsep(&rest, ":"), NULL,
								      10) };

		link.id = ip(strsep(&rest, "/"));
		link.data = ip(strsep(&rest, "="));
		link.metric = (uint32_t)strtoul(strsep(&rest, " "), NULL, 10);
		router_link_write(body, count++, &link);
	}
	router_body_write(body, flags, count);
	return make_lsa(LSA_ROUTER, id, id, sequence, body,
			ROUTER_BODY_SIZE + count * ROUTER_LINK_SIZE);
}

struct test_lsa make_network_lsa(const char *id, const char *origin, int32_t sequence,
				 const char *routers)
{
	char copy[256], *rest = copy;
	uint8_t body[128];
	uint32_t size = 4;

	snprintf(copy, sizeof(copy), "%s", routers);
	put32(body, mask_of(24));
	for (; rest != NULL; size += 4)
		put32(body + size, ip(strsep(&rest, " ")));
	return make_lsa(LSA_NETWORK, id, origin, sequence, body, size);
}

struct test_lsa make_prefix_lsa(uint8_t type, const char *prefix, const char *origin,
				int32_t sequence, struct prefix_body body)
{
	uint8_t bytes[EXTERNAL_BODY_SIZE];

	body.mask = mask_of(net(prefix).length);
	return make_lsa(type, ADDRESS_TEXT(net(prefix).address), origin, sequence, bytes,
			prefix_body_write(type, bytes, &body));
}

struct test_lsa with_age(struct test_lsa lsa, uint16_t age)
{
	lsa.header.age = age;
	put16(lsa.bytes, age);
	return lsa;
}

/*
 * Five Full neighbours of a border router send packets whose checksums are right. Whatever they
 * say, our packets must parse, and the routes must be those of a calculation from nothing.
 */
#include "fuzz/target.h"
#include "mgmt/lsa_json.h"
#include "ospf/lsdb/fletcher.h"
#include "ospf/routes/routing.h"
#include "ospf/v2/grace.h"
#include "sim/script.h"
#include "sim/shorthand.h"

#define PEERS 5
#define HOW(step, peer) ((step) << 3 | (peer))

/* From 1 to 5, a packet of that type. */
enum step {
	STEP_LSA,
	STEP_WAIT = PACKET_ACK + 1,
	STEP_SETTLE,
	STEP_LINK,
	STEP_DRAIN,
	STEP_AGE,
	STEP_COUNT
};

static struct script *script;
static bool has_aged;

static void connect_peers(void)
{
	static const uint32_t interfaces[PEERS] = { 0, 1, 1, 2, 3 };

	script = script_begin(ROUTER(
		1, 0,
		WIRE(1, 1, PATIENT) LINK(2, 1, PATIENT) WIRE(3, 1, PATIENT "area = 1;")
			WIRE(4, 1, PATIENT "area = 2;"),
		"limits = { lsas = 1000; };" STATICS(EXTERNAL("20.0.0.0/8", "")) AREAS(
			"{ id = 1; type = \"nssa\"; ranges = ( { prefix = \"10.5.0.0/16\"; } ); },"
			"{ id = 2; virtual_links = ( { router_id = \"6.6.6.6\"; } ); }")));
	script->sim->keeps_logs = false;
	for (uint32_t i = 0; i < PEERS; i++) {
		struct peer *peer =
			peer_add(script, interfaces[i], ADDRESS_TEXT(IPV4(1, 1, 1, 1) * (i + 2)),
				 ADDRESS_TEXT(IPV4(10, 0, interfaces[i] + 1, i + 2)));

		peer->hello.dr = interfaces[i] == 1 ? ip("10.0.2.3") : 0;
		peer->dd_options |= OPTION_OPAQUE;
		peer_connect(peer);
	}
}

static void seal_lsas(uint8_t *at, uint32_t left)
{
	for (uint32_t length; left >= LSA_HEADER_SIZE; at += length, left -= length) {
		length = lsa_header_read(at).length;
		if (length < LSA_HEADER_SIZE || length > left)
			return;
		fletcher_seal(at, length);
	}
}

static void send_lsa(struct peer *peer, struct record record)
{
	struct test_lsa lsa = { .header.length = (uint16_t)LESSER(
					GREATER(record.size, LSA_HEADER_SIZE), sizeof(lsa.bytes)) };

	memcpy(lsa.bytes, record.bytes, LESSER(record.size, sizeof(lsa.bytes)));
	put16(lsa.bytes + 18, lsa.header.length);
	fletcher_seal(lsa.bytes, lsa.header.length);
	peer_update(peer, lsa);
}

static void take_step(struct record record)
{
	struct peer *peer = script->peers.items[(record.how & 7) % PEERS];
	struct sim_port *port = &script->router->ports[peer->interface];
	struct ospf *ospf = script->router->ospf;
	const uint32_t step = (record.how >> 3) % STEP_COUNT;

	if (step == PACKET_UPDATE && record.size > UPDATE_SIZE)
		seal_lsas(record.bytes + UPDATE_SIZE, record.size - UPDATE_SIZE);
	if (step == STEP_LSA)
		send_lsa(peer, record);
	else if (step <= PACKET_ACK)
		peer_send(peer, (enum packet_type)step, record.bytes, record.size);
	else if (step == STEP_WAIT)
		script_wait(script, record.size > 0 ? record.bytes[0] * 20U : 1);
	else if (step == STEP_SETTLE)
		script_settle(script, 1500);
	else if (step == STEP_LINK)
		sim_set_port(port, !port->is_up);
	else if (step == STEP_DRAIN)
		ospf_set_drained(ospf, !ospf->is_drained, sim_now(script->sim));
	else
		has_aged = true;
}

static void print_database(void)
{
	static struct view view;
	uint32_t cursor = 0;

	view.config = script->router->config;
	view.ospf = script->router->ospf;
	for (struct ospf_lsa lsa; ospf_next_lsa(view.ospf, &cursor, &lsa);) {
		json_t *row = json_lsa(&view, &lsa);

		CHECK(json_dumpb(row, NULL, 0, 0) > 0);
		json_decref(row);
	}
}

static void check_routes(void)
{
	for (int waits = 0; waits < 6 || !routing_is_settled(script->router->ospf->routing);
	     waits++) {
		CHECK(waits < 100);
		script_wait(script, 1100);
	}
	CHECK_EQUAL(audit_differences(script->router), 0);
	check_explanations(script->router);
}

static void run(const uint8_t *bytes, size_t size)
{
	has_aged = false;
	connect_peers();
	each_record(bytes, size, take_step);
	check_routes();
	print_database();
	if (has_aged) {
		script_wait(script, SECONDS(60));
		check_routes();
	}
	script_end(script);
}

static void seed_lsa(struct seeds *seeds, uint8_t peer, struct test_lsa lsa)
{
	seed_record(seeds, HOW(STEP_LSA, peer), lsa.bytes, lsa.header.length);
}

static void seed_network(struct seeds *seeds, int32_t sequence, uint16_t age)
{
	static const char *const links[PEERS] = {
		"1:1.1.1.1/10.0.1.2=1 1:3.3.3.3/0.0.0.1=1 3:10.2.0.0/255.255.0.0=1",
		"2:10.0.2.3/10.0.2.3=1 1:2.2.2.2/0.0.0.1=1 3:10.2.0.0/255.255.0.0=1",
		"2:10.0.2.3/10.0.2.4=1 4:6.6.6.6/10.0.2.4=5",
		"1:1.1.1.1/10.0.3.5=1 3:10.5.1.0/255.255.255.0=1",
		"1:1.1.1.1/10.0.4.6=1 3:10.6.0.0/255.255.0.0=1",
	};
	const struct prefix_body body = { .metric = 5 + (uint32_t)sequence, .type2 = true };
	struct test_lsa nssa = make_prefix_lsa(LSA_NSSA, "21.0.0.0/8", "5.5.5.5", sequence,
					       (struct prefix_body){ .forward = ip("10.5.1.1") });

	for (uint8_t i = 0; i < PEERS; i++) {
		const char *id = ADDRESS_TEXT(IPV4(1, 1, 1, 1) * (i + 2U));

		seed_lsa(seeds, i,
			 make_router_lsa(id, sequence,
					 ROUTER_ABR | ROUTER_ASBR | (i == 4 ? ROUTER_VIRTUAL : 0),
					 links[i]));
		seed_lsa(seeds, i,
			 with_age(make_prefix_lsa(LSA_SUMMARY, "10.9.0.0/16", id, sequence, body),
				  age));
	}
	seed_lsa(seeds, 1,
		 with_age(make_network_lsa("10.0.2.3", "3.3.3.3", sequence,
					   "3.3.3.3 1.1.1.1 4.4.4.4"),
			  age));
	seed_lsa(seeds, 0,
		 make_prefix_lsa(LSA_ASBR_SUMMARY, "7.7.7.7/32", "2.2.2.2", sequence, body));
	seed_lsa(seeds, 0, make_prefix_lsa(LSA_EXTERNAL, "21.0.0.0/8", "7.7.7.7", sequence, body));
	seed_lsa(seeds, 0, make_prefix_lsa(LSA_EXTERNAL, "20.0.0.0/16", "1.1.1.1", sequence, body));
	nssa.bytes[2] = OPTION_PROPAGATE;
	seed_lsa(seeds, 3, nssa);
	seed_record(seeds, HOW(STEP_SETTLE, 0), "", 0);
}

static void seed_exchange(struct seeds *seeds)
{
	const struct test_lsa lsa = make_router_lsa("2.2.2.2", 9, 0, "1:1.1.1.1/10.0.1.2=1");
	uint8_t body[DESCRIPTION_SIZE + LSA_HEADER_SIZE];

	hello_write(body, &(struct hello){ mask_of(24), 10, 200000, OPTION_EXTERNAL, 9, 0, 0 });
	put32(body + HELLO_SIZE, ip("1.1.1.1"));
	seed_record(seeds, HOW(PACKET_HELLO, 1), body, HELLO_SIZE + 4);
	description_write(body, &(struct description){ 1500, OPTION_EXTERNAL, FIRST_DD, 7 });
	seed_record(seeds, HOW(PACKET_DESCRIPTION, 0), body, DESCRIPTION_SIZE);
	seed_record(seeds, HOW(PACKET_DESCRIPTION, 0), body, DESCRIPTION_SIZE);
	description_write(body, &(struct description){ 1500, OPTION_EXTERNAL, DD_MASTER, 8 });
	lsa_header_write(body + DESCRIPTION_SIZE, &lsa.header);
	seed_record(seeds, HOW(PACKET_DESCRIPTION, 0), body, sizeof(body));
	request_write(body, &lsa.header);
	seed_record(seeds, HOW(PACKET_REQUEST, 0), body, REQUEST_SIZE);
	seed_record(seeds, HOW(PACKET_ACK, 1), lsa.bytes, LSA_HEADER_SIZE);
	seed_lsa(seeds, 0, lsa);
}

static void sow(struct seeds *seeds)
{
	uint8_t grace[GRACE_MAX_SIZE];
	const uint32_t grace_size = grace_write(grace, (struct grace){ .period = 5 });

	for (int variant = 0; variant < 4; variant++) {
		seed_begin(seeds);
		seed_network(seeds, 1, variant == 0 ? MAX_AGE - 30 : 1);
		if (variant == 0)
			seed_record(seeds, HOW(STEP_AGE, 0), "", 0);
		if (variant == 1)
			seed_network(seeds, 2, MAX_AGE);
		if (variant == 2)
			seed_lsa(seeds, 0,
				 make_lsa(LSA_OPAQUE_LINK, "3.0.0.0", "2.2.2.2", 1, grace,
					  grace_size));
		if (variant >= 2)
			seed_exchange(seeds);
	}
}

const struct target adjacency_target = { .name = "adjacency", .run = run, .sow = sow };

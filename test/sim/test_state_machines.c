/* Every pair of state and event, against RFC 2328 9.3 and 10.3. */
#include "ospf/adjacency/neighbor.h"
#include "sim/script.h"
#include "sim/shorthand.h"

static const char interface_letters[] = "dlwpobD"; /* the states in order */
static const char neighbor_letters[] = "daitsxlf";

static void steer_interface(struct script *script, enum interface_state state)
{
	struct interface *interface = ospf_interface(script->router->ospf, 0);
	struct peer *dr = peer_add(script, 0, "2.2.2.2", "10.0.1.2");
	struct peer *backup = peer_add(script, 0, "3.3.3.3", "10.0.1.3");

	dr->hello.dr = backup->hello.dr = dr->address;
	backup->hello.bdr = backup->address;
	if (state == INTERFACE_DOWN || state == INTERFACE_LOOPBACK)
		interface_event(interface,
				state == INTERFACE_DOWN ? INTERFACE_GOES_DOWN : INTERFACE_LOOP_IND);
	if (state == INTERFACE_DR)
		script_wait(script, SECONDS(40));
	if (state == INTERFACE_DR_OTHER)
		peer_hello(backup, true);
	if (state == INTERFACE_BACKUP || state == INTERFACE_DR_OTHER)
		peer_hello(dr, true);
	CHECK_EQUAL(interface->state, state);
}

TEST(every_interface_state_and_event)
{
	/* For each event, the next state from each state. A router alone elects itself. */
	static const char *const expected[INTERFACE_EVENT_COUNT] = {
		[INTERFACE_UP] = "wlwpobD",	     [INTERFACE_WAIT_TIMER] = "dlDpobD",
		[INTERFACE_BACKUP_SEEN] = "dlDpobD", [INTERFACE_NEIGHBOR_CHANGE] = "dlwpobD",
		[INTERFACE_LOOP_IND] = "lllllll",    [INTERFACE_UNLOOP_IND] = "ddwpobD",
		[INTERFACE_GOES_DOWN] = "ddddddd",
	};

	for (enum interface_event event = 0; event < INTERFACE_EVENT_COUNT; event++) {
		for (enum interface_state state = 0; state < INTERFACE_STATE_COUNT; state++) {
			struct script *script =
				script_begin(ROUTER(1, 0, LINK(1, 1, "%s"), ""),
					     state == INTERFACE_POINT_TO_POINT ? DIRECT : "");
			struct interface *interface = ospf_interface(script->router->ospf, 0);

			test_context("event %d in %s", event, interface_state_names[state]);
			steer_interface(script, state);
			interface_event(interface, event);
			CHECK_EQUAL(interface_letters[interface->state], expected[event][state]);
			script_wait(script, 0);
			CHECK(timer_is_running(&interface->hello_timer) ==
			      (interface->state > INTERFACE_LOOPBACK));
			CHECK(timer_is_running(&interface->wait_timer) ==
			      (interface->state == INTERFACE_WAITING));
			if (interface->state <= INTERFACE_LOOPBACK) {
				CHECK_EQUAL(interface->neighbors.count, 0);
				CHECK_EQUAL(interface->dr, 0);
				CHECK_EQUAL(interface->bdr, 0);
			}
			script_end(script);
		}
	}
}

/* Past 2-Way the neighbour is made DR; the test then says whether it still is. */
static struct neighbor *steer_neighbor(struct script *script, enum neighbor_state state)
{
	struct interface *interface = ospf_interface(script->router->ospf, 0);
	struct neighbor *neighbor = interface->neighbors.items[0];
	struct lsa_header wanted = { .type = LSA_ROUTER, .id = 9, .adv_router = 9 };

	neighbor->router_id = ip("2.2.2.2");
	if (state == NEIGHBOR_ATTEMPT)
		neighbor_event(neighbor, NEIGHBOR_START);
	if (state >= NEIGHBOR_INIT)
		neighbor_event(neighbor, NEIGHBOR_HELLO_RECEIVED);
	interface->dr = state >= NEIGHBOR_EXSTART ? neighbor->address : 0;
	if (state >= NEIGHBOR_TWO_WAY)
		neighbor_event(neighbor, NEIGHBOR_TWO_WAY_RECEIVED);
	if (state >= NEIGHBOR_EXCHANGE)
		neighbor_event(neighbor, NEIGHBOR_NEGOTIATION_DONE);
	if (state == NEIGHBOR_LOADING)
		request_list_add(&neighbor->requests, &wanted);
	if (state >= NEIGHBOR_LOADING)
		neighbor_event(neighbor, NEIGHBOR_EXCHANGE_DONE);
	CHECK_EQUAL(neighbor->state, state);
	return neighbor;
}

static void check_neighbor_pair(enum neighbor_event event, enum neighbor_state state,
				bool is_wanted, char next)
{
	struct script *script =
		script_begin(ROUTER(1, 0,
				    LINK(1, 1,
					 "network = \"nbma\"; neighbors = ( { address = "
					 "\"10.0.1.2\"; eligible = false; } );"),
				    ""));

	test_context("event %d in %s, adjacency %s", event, neighbor_state_names[state],
		     is_wanted ? "wanted" : "not wanted");

	struct neighbor *neighbor = steer_neighbor(script, state);
	uint32_t sequence = neighbor->exchange.sequence;

	neighbor->interface->dr = is_wanted ? neighbor->address : 0;
	neighbor_event(neighbor, event);
	CHECK_EQUAL(neighbor_letters[neighbor->state], next);
	CHECK_EQUAL(script->router->ospf->exchanging_count, next == 'x' || next == 'l');
	if (neighbor->state < NEIGHBOR_EXCHANGE)
		CHECK_EQUAL(request_list_count(&neighbor->requests), 0);
	if (neighbor->state == NEIGHBOR_EXSTART && state != NEIGHBOR_EXSTART) {
		CHECK_EQUAL(neighbor->exchange.sequence, sequence + 1);
		CHECK_EQUAL(neighbor->exchange.last_sent.flags, FIRST_DD);
	}
	if (neighbor->state < NEIGHBOR_EXSTART)
		CHECK(!timer_is_running(&neighbor->exchange.timer));
	script_end(script);
}

TEST(every_neighbor_state_and_event)
{
	/* The next state from each state: where no adjacency is wanted, and where one is. */
	static const char *const expected[NEIGHBOR_EVENT_COUNT][2] = {
		[NEIGHBOR_HELLO_RECEIVED] = { "iiitsxlf", "iiitsxlf" },
		[NEIGHBOR_START] = { "aaitsxlf", "aaitsxlf" },
		[NEIGHBOR_TWO_WAY_RECEIVED] = { "dattsxlf", "dastsxlf" },
		[NEIGHBOR_NEGOTIATION_DONE] = { "daitxxlf", "daitxxlf" },
		[NEIGHBOR_EXCHANGE_DONE] = { "daitsflf", "daitsflf" },
		[NEIGHBOR_BAD_REQUEST] = { "daitssss", "daitssss" },
		[NEIGHBOR_LOADING_DONE] = { "daitsxff", "daitsxff" },
		[NEIGHBOR_ADJ_OK] = { "daittttt", "daissxlf" },
		[NEIGHBOR_SEQUENCE_MISMATCH] = { "daitssss", "daitssss" },
		[NEIGHBOR_ONE_WAY_RECEIVED] = { "daiiiiii", "daiiiiii" },
		[NEIGHBOR_KILL] = { "dddddddd", "dddddddd" },
		[NEIGHBOR_INACTIVITY_TIMER] = { "dddddddd", "dddddddd" },
		[NEIGHBOR_LL_DOWN] = { "dddddddd", "dddddddd" },
	};

	for (enum neighbor_event event = 0; event < NEIGHBOR_EVENT_COUNT; event++)
		for (enum neighbor_state state = 0; state < NEIGHBOR_STATE_COUNT; state++)
			for (int is_wanted = 0; is_wanted < 2; is_wanted++)
				check_neighbor_pair(event, state, is_wanted,
						    expected[event][is_wanted][state]);
}

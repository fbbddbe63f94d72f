#include "sim/scenes.h"

#include "base/random.h"
#include "sim/inspect.h"
#include "sim/random_network.h"
#include "sim/shorthand.h"

#define IN_1 "area = 1;"
#define PASSIVE "passive = true;"
#define OWN_DEFAULT STATICS("{ prefix = \"0.0.0.0/0\"; blackhole = true; }")

static struct traffic_meter *settle(struct sim *sim, uint64_t *random)
{
	sim_start_skewed(sim, random);
	sim_run(sim, SECONDS(150) + random_below(random, SECONDS(10)));
	return traffic_begin(sim);
}

static struct traffic_meter *settle_and_watch(struct sim *sim, uint64_t *random,
					      const char *address)
{
	struct traffic_meter *meter = settle(sim, random);

	traffic_watch(meter, ip(address));
	traffic_keep_working_flows(meter);
	return meter;
}

static struct flow_harm finish(struct traffic_meter *meter, struct sim *sim)
{
	sim_run(sim, SECONDS(150));
	return traffic_end(meter);
}

struct flow_harm scene_of_mishaps(struct sim *sim, uint64_t random)
{
	random_network(sim);

	struct traffic_meter *meter = settle(sim, &random);

	traffic_watch_all(meter);
	traffic_keep_working_flows(meter);
	sim->faults =
		(struct sim_faults){ .loss_percent = 2, .duplicate_percent = 5, .jitter_ms = 10 };
	for (int round = 0; round < 2; round++) {
		for (int mishap = 0; mishap < 3; mishap++) {
			/* A restart takes its time, which must not shift what follows. */
			const uint64_t next =
				sim_now(sim) + SECONDS(6) + random_below(&random, SECONDS(9));

			random_mishap(sim, &random);
			sim_run(sim, GREATER(next, sim_now(sim)) - sim_now(sim));
		}
		vec_each(segment, &sim->segments) {
			(*segment)->is_silent = false;
			sim_set_segment(sim, (*segment)->name, true);
		}
		sim_start_all(sim);
		sim_run(sim, SECONDS(70));
	}
	return traffic_end(meter);
}

static struct traffic_meter *kill_dr_of_three(struct sim *sim, uint64_t *random)
{
	struct sim_router *dr = sim_add(sim, ROUTER(1, 0, LINK(1, 1, "priority = 3;"), ""));

	sim_add(sim, ROUTER(2, 0, LINK(1, 2, "priority = 2;"), ""));
	sim_add(sim, ROUTER(3, 0, LINK(1, 3, ""), ""));

	struct traffic_meter *meter = settle_and_watch(sim, random, "10.255.0.2");

	sim->faults.jitter_ms = 10;
	sim_run(sim, SECONDS(10));
	sim_kill(dr);
	return meter;
}

struct flow_harm scene_of_a_silent_dr(struct sim *sim, uint64_t random)
{
	return finish(kill_dr_of_three(sim, &random), sim);
}

struct flow_harm scene_of_a_crashed_dr(struct sim *sim, uint64_t random)
{
	struct traffic_meter *meter = kill_dr_of_three(sim, &random);

	sim_start(sim->routers.items[0]);
	return finish(meter, sim);
}

#define TRIANGLE_CORNER ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, "cost = %d;"), "")

struct flow_harm scene_of_rising_costs(struct sim *sim, uint64_t random)
{
	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(3, 1, "cost = 40;"), ""));

	struct sim_router *corner = sim_add(sim, TRIANGLE_CORNER, 10);

	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(3, 3, "cost = 40;"), ""));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "10.255.0.3");
	static const int costs[] = { 11, 100, 10 };
	static const uint64_t waits[] = { 1200, SECONDS(20), 1200 };

	for (size_t i = 0; i < COUNT_OF(costs); i++) {
		struct text file = { 0 };

		text_add(&file, TRIANGLE_CORNER, costs[i]);
		sim_reload(corner, config_from_text(text_of(&file)));
		text_free(&file);
		sim_run(sim, waits[i]);
	}
	return finish(meter, sim);
}

struct flow_harm scene_of_parted_border_routers(struct sim *sim, uint64_t random)
{
#define STUB AREAS("{ id = 1; type = \"stub\"; }")
	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") LINK(8, 1, PASSIVE) WIRE(2, 1, IN_1),
			    STUB OWN_DEFAULT));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") LINK(9, 2, PASSIVE) WIRE(3, 2, IN_1),
			    STUB OWN_DEFAULT));
	sim_add(sim, ROUTER(3, 1, WIRE(2, 3, IN_1) WIRE(3, 3, IN_1), STUB));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "198.51.100.1");

	sim_set_segment(sim, "l1", false);
	return finish(meter, sim);
}

#define NSSA AREAS("{ id = 1; type = \"nssa\"; }")

struct flow_harm scene_of_a_cut_off_nssa_border(struct sim *sim, uint64_t random)
{
	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""),
			    STATICS(EXTERNAL("198.51.100.0/24", ""))));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, IN_1), NSSA));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(3, 3, IN_1) WIRE(4, 3, IN_1), NSSA));
	sim_add(sim, ROUTER(4, 1, WIRE(4, 4, IN_1), NSSA));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "198.51.100.1");

	sim_set_segment(sim, "l2", false);
	return finish(meter, sim);
}

/* Router 5 is distant. Router 3 lies behind the LAN, whose DR has the address 10.0.1.9. */
#define GATEWAY(id) \
	"router_id = \"" id \
	"\"; interfaces = (" WIRE(2, 9, "") "{ name = \"l1\"; device = \"l1\"; address = " \
					    "\"10.0.1.9/24\"; ospf = { priority = 9; }; });"

struct flow_harm scene_of_a_replaced_dr(struct sim *sim, uint64_t random)
{
	struct sim_router *old = sim_add(sim, GATEWAY("9.9.9.9"));

	sim_add(sim, ROUTER(3, 0, LINK(1, 3, "priority = 0;"), ""));
	sim_add(sim, ROUTER(5, 0, WIRE(2, 5, ""), ""));

	struct traffic_meter *meter = settle(sim, &random);
	struct sim_router *successor = sim_add(sim, GATEWAY("1.0.0.1"));

	sim_kill(old);
	sim_set_port(&old->ports[0], false);
	sim_set_port(&old->ports[1], false);
	sim_set_port(&successor->ports[1], false);
	sim_start(successor);
	sim_run(sim, SECONDS(60));
	sim_set_port(&successor->ports[1], true);
	sim_run(sim, SECONDS(60));
	traffic_watch(meter, ip("10.255.0.3"));
	return finish(meter, sim);
}

struct flow_harm scene_of_a_replaced_neighbor(struct sim *sim, uint64_t random)
{
	sim_add(sim, ROUTER(1, 0, LINK(1, 1, "priority = 9;"), ""));

	struct sim_router *old = sim_add(sim, ROUTER(2, 0, LINK(1, 2, ""), ""));
	struct traffic_meter *meter = settle(sim, &random);

	sim_kill(old);
	sim_set_port(&old->ports[0], false);
	sim_start(sim_add(sim, ROUTER(7, 0, LINK(1, 2, ""), "")));
	/* So the first Hello that is heard already lists the DR. */
	sim_segment(sim, "l1")->is_silent = random_below(&random, 2);
	sim_run(sim, 1);
	sim_segment(sim, "l1")->is_silent = false;
	traffic_watch(meter, ip("10.255.0.1"));
	traffic_watch(meter, ip("10.255.0.7"));
	return finish(meter, sim);
}

struct flow_harm scene_of_a_standby_router(struct sim *sim, uint64_t random)
{
	sim_add(sim, GATEWAY("9.9.9.9"));
	sim_add(sim, ROUTER(3, 0, LINK(1, 3, "priority = 0;"), ""));
	sim_add(sim, ROUTER(5, 0, WIRE(2, 5, "") WIRE(3, 5, ""), ""));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "10.255.0.3");
	struct sim_router *standby = sim_add(sim, ROUTER(8, 0, LINK(1, 9, "") WIRE(3, 8, ""), ""));

	sim_set_port(&standby->ports[0], false);
	sim_start(standby);
	return finish(meter, sim);
}

struct flow_harm scene_of_a_second_peer(struct sim *sim, uint64_t random)
{
	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, ""), ""));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "10.255.0.1");

	sim_start(sim_add(sim, ROUTER(3, 0, WIRE(1, 3, ""), "")));
	return finish(meter, sim);
}

/* The second subnet's Hellos reach the link, but it hears nobody. */
static bool leak_hellos(void *context, struct sim_router *sender,
			const struct ospf_datagram *datagram)
{
	struct sim_router *listener = context;
	struct ospf_datagram leaked = *datagram;

	if (sender != listener && datagram->interface == 1) {
		leaked.interface = 0;
		ospf_receive(listener->ospf, &leaked, sim_now(sender->sim));
		sim_wake(listener);
	}
	return true;
}

struct flow_harm scene_of_a_second_subnet(struct sim *sim, uint64_t random)
{
	sim->tap_context = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(7, 2, ""), ""));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "10.255.0.2");

	sim->tap = leak_hellos;
	return finish(meter, sim);
}

#define FLOOD_SIZE 20000
/* A Linux socket's usual buffer, read by a daemon that takes 200,000 LSAs a second. */
#define BUFFER_PACKETS 90
#define PACKETS_READ_PER_MS 5

struct receive_buffer {
	uint64_t read_at, waiting;
};

static bool fits_buffer(void *context, struct sim_router *sender,
			const struct ospf_datagram *datagram)
{
	struct receive_buffer *buffer =
		(struct receive_buffer *)context + (size_t)sender->number * 2 + datagram->interface;
	const uint64_t read = (sim_now(sender->sim) - buffer->read_at) * PACKETS_READ_PER_MS;

	buffer->waiting -= LESSER(buffer->waiting, read);
	buffer->read_at = sim_now(sender->sim);
	if (buffer->waiting == BUFFER_PACKETS)
		return false;
	buffer->waiting++;
	return true;
}

struct flow_harm scene_of_a_flood(struct sim *sim, uint64_t random)
{
#define ROOMY "limits = { lsas = 30000; };"
	struct receive_buffer buffers[3 * 2] = { 0 };
	struct sim_router *origin =
		sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""),
				    ROOMY STATICS(EXTERNAL("198.51.100.0/24", ""))));

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, ""), ROOMY));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(3, 3, ""), ROOMY));

	const struct static_route_config *last = origin->config->static_routes.items;
	struct traffic_meter *meter = settle_and_watch(sim, &random, "198.51.100.1");

	traffic_watch(meter, ip("10.255.0.3"));
	ospf_redistribute(origin->ospf, last->prefix, 0, NULL, sim_now(sim));
	sim_wake(origin);
	sim_run(sim, SECONDS(10));
	sim->tap = fits_buffer;
	sim->tap_context = buffers;
	for (uint32_t i = 0; i < FLOOD_SIZE; i++)
		ospf_redistribute(origin->ospf, prefix_of(IPV4(64, 0, 0, 0) + i * 16, 28), 0,
				  &last->ospf, sim_now(sim));
	ospf_redistribute(origin->ospf, last->prefix, 0, &last->ospf, sim_now(sim));
	sim_wake(origin);
	sim_run(sim, random_below(&random, 20));
	sim_set_segment(sim, "l2", false);

	const struct flow_harm harm = finish(meter, sim);

	sim->tap = NULL;
	return harm;
}

struct flow_harm scene_of_a_fall_during_a_restart(struct sim *sim, uint64_t random)
{
	struct sim_router *router = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, ""), ""));
	sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(3, 3, ""), ""));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "10.255.0.3");

	sim_leave_gracefully(router, 120);
	sim_run(sim, SECONDS(2));
	/* The far end notices nothing, so no LSA tells of it. */
	if (random_below(&random, 2))
		sim_set_port(&router->ports[1], false);
	sim_start(router);
	sim_run(sim, random_below(&random, 3));
	sim_set_port(&router->ports[1], false);
	return finish(meter, sim);
}

struct flow_harm scene_of_a_deposed_translator(struct sim *sim, uint64_t random)
{
	sim_add(sim, ROUTER(1, 0, WIRE(1, 1, "") WIRE(2, 1, ""), ""));
	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(3, 2, IN_1), NSSA));
	sim_add(sim, ROUTER(4, 1, WIRE(3, 4, IN_1) WIRE(4, 4, IN_1),
			    NSSA STATICS(EXTERNAL("198.51.100.0/24", ""))));

	struct traffic_meter *meter = settle_and_watch(sim, &random, "198.51.100.1");
	struct sim_router *rival =
		sim_add(sim, ROUTER(3, 0, WIRE(2, 3, "") WIRE(4, 3, IN_1), NSSA));

	sim_start(rival);
	sim_run(sim, SECONDS(100));
	/* As when it is stopped on purpose. */
	ospf_begin_stop(rival->ospf, sim_now(sim));
	sim_wake(rival);
	sim_run(sim, 100);
	ospf_say_farewell(rival->ospf);
	sim_kill(rival);
	return finish(meter, sim);
}

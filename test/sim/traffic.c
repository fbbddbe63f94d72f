#include "sim/traffic.h"

#define MOST_ROUTERS 64
#define LAN_HOST 200

enum fate {
	FATE_UNKNOWN,
	FATE_ARRIVES,
	FATE_LOST,
	FATE_LOOPS,
};

/* What one router does with a packet. */
struct step {
	bool loses;
	uint64_t next_routers;
};

struct flows {
	uint32_t address;
	uint64_t senders;
	struct step steps[MOST_ROUTERS];
	uint32_t lost, looping;
	uint64_t harmed_ms;
};

struct traffic_meter {
	struct sim *sim;
	VEC(struct flows) flows;
	uint64_t links;
	uint32_t changes[MOST_ROUTERS];
	bool is_fresh;
	struct flow_harm harm;
};

static bool is_forwarding(const struct sim_router *router)
{
	return router->ospf != NULL || router->saved.is_kept;
}

static void cross_link(const struct sim_port *from, uint32_t to, bool may_be_host,
		       struct step *step)
{
	vec_each(port, &from->segment->ports) {
		if (*port == from || (*port)->config->address.address != to)
			continue;
		if ((*port)->is_up && is_forwarding((*port)->router) && !from->segment->is_silent) {
			step->next_routers |= 1ULL << (*port)->router->number;
			return;
		}
		may_be_host = false;
	}
	step->loses |= !may_be_host || from->segment->is_silent;
}

static struct step follow_group(const struct sim_router *router, const struct sim_group *group,
				uint32_t address)
{
	struct step step = { .loses = true };
	bool has_hop = false;

	for (const struct next_hop *hop = group->hops; hop < group->hops + group->count; hop++) {
		const struct sim_port *port = &router->ports[hop->interface];

		/* The RIB takes a fallen link out of every group. */
		if (hop->interface >= router->config->interfaces.count || !port->is_up ||
		    port->segment == NULL)
			continue;
		step.loses &= has_hop;
		has_hop = true;
		cross_link(port, hop->via != 0 ? hop->via : address,
			   hop->via == 0 || (hop->via & 0xff) == LAN_HOST, &step);
	}
	return step;
}

static struct step step_of(const struct sim_router *router, uint32_t address)
{
	int length = -1;
	struct step step = { .loses = true };
	struct prefix learned;
	const struct sim_group *group = sim_lookup(router, address, &learned);

	for (uint32_t i = 0; i < router->config->interfaces.count; i++) {
		const struct sim_port *port = &router->ports[i];
		const struct prefix subnet = port->config->address;

		if (subnet.address == address)
			return (struct step){ 0 };
		if (port->is_up && port->segment != NULL && prefix_contains(subnet, address)) {
			length = (int)subnet.length;
			step = (struct step){ 0 };
			cross_link(port, address, true, &step);
		}
	}
	vec_each(route, &router->config->static_routes) {
		if ((int)route->prefix.length > length && prefix_contains(route->prefix, address) &&
		    (route->blackhole || router->ports[route->interface].is_up)) {
			length = (int)route->prefix.length;
			step = (struct step){ 0 };
		}
	}
	return group != NULL && (int)learned.length > length ? follow_group(router, group, address)
							     : step;
}

static enum fate fate_from(const struct flows *flows, uint32_t router, enum fate *fates)
{
	const struct step *step = &flows->steps[router];
	enum fate worst = step->loses ? FATE_LOST : FATE_ARRIVES;

	if (fates[router] != FATE_UNKNOWN)
		return fates[router];
	fates[router] = FATE_LOOPS; /* for a path that comes back here */
	for (uint64_t left = step->next_routers; left != 0; left &= left - 1) {
		enum fate fate = fate_from(flows, (uint32_t)__builtin_ctzll(left), fates);

		worst = GREATER(worst, fate);
	}
	return fates[router] = worst;
}

/* Returns the routers whose flow arrives. */
static uint64_t judge(const struct sim *sim, struct flows *flows)
{
	enum fate fates[MOST_ROUTERS] = { 0 };
	uint64_t arriving = 0;

	flows->lost = flows->looping = 0;
	for (uint32_t i = 0; i < sim->routers.count; i++) {
		if (!is_forwarding(sim->routers.items[i]) || !(flows->senders >> i & 1))
			continue;

		enum fate fate = fate_from(flows, i, fates);

		flows->lost += fate >= FATE_LOST;
		flows->looping += fate == FATE_LOOPS;
		arriving |= (uint64_t)(fate == FATE_ARRIVES) << i;
		if (fate != FATE_ARRIVES && getenv("SPATE_TRACE") != NULL)
			printf("%10.3f %s: to %s %s\n", (double)sim_now(sim) / 1000,
			       ADDRESS_TEXT(sim->routers.items[i]->config->ospf.router_id),
			       ADDRESS_TEXT(flows->address),
			       fate == FATE_LOOPS ? "loops" : "is lost");
	}
	return arriving;
}

static uint64_t state_of_links(const struct sim *sim)
{
	uint64_t hash = sim->link_changes;

	vec_each(segment, &sim->segments)
		hash = hash_mix(hash * 2 + (*segment)->is_silent);
	return hash;
}

static void refresh(struct traffic_meter *meter)
{
	const struct sim *sim = meter->sim;
	const uint64_t links = state_of_links(sim);
	bool has_changed = false;

	vec_each(each, &sim->routers) {
		const struct sim_router *router = *each;
		const uint32_t changes =
			router->route_changes + router->group_changes + router->saved.routes.count;

		if (meter->is_fresh && links == meter->links &&
		    changes == meter->changes[router->number])
			continue;
		meter->changes[router->number] = changes;
		has_changed = true;
		vec_each(flows, &meter->flows)
			flows->steps[router->number] = step_of(router, flows->address);
	}
	meter->links = links;
	meter->is_fresh = true;
	for (uint32_t i = 0; has_changed && i < meter->flows.count; i++)
		judge(sim, &meter->flows.items[i]);
}

static void count(void *context, uint64_t milliseconds)
{
	struct traffic_meter *meter = context;

	refresh(meter);
	vec_each(flows, &meter->flows) {
		meter->harm.lost_ms += flows->lost * milliseconds;
		meter->harm.looped_ms += flows->looping * milliseconds;
		flows->harmed_ms += flows->lost > 0 ? milliseconds : 0;
		meter->harm.longest_ms = GREATER(meter->harm.longest_ms, flows->harmed_ms);
	}
}

struct traffic_meter *traffic_begin(struct sim *sim)
{
	struct traffic_meter *meter = memory_zeroed(1, sizeof(*meter));

	CHECK(sim->routers.count <= MOST_ROUTERS);
	meter->sim = sim;
	sim->on_time = count;
	sim->time_context = meter;
	return meter;
}

struct flow_harm traffic_end(struct traffic_meter *meter)
{
	const struct flow_harm harm = meter->harm;

	meter->sim->on_time = NULL;
	vec_free(&meter->flows);
	free(meter);
	return harm;
}

void traffic_watch(struct traffic_meter *meter, uint32_t address)
{
	vec_each(flows, &meter->flows)
		if (flows->address == address)
			return;
	vec_push(&meter->flows, (struct flows){ .address = address, .senders = UINT64_MAX });
	meter->is_fresh = false;
}

void traffic_watch_all(struct traffic_meter *meter)
{
	vec_each(router, &meter->sim->routers) {
		vec_each(interface, &(*router)->config->interfaces) {
			const struct prefix subnet = interface->address;

			/* Nothing need advertise an unnumbered port's address. */
			if (subnet.length == 32 && interface->device != NULL)
				continue;
			if (subnet.length == 32 ||
			    interface->ospf.network == NETWORK_POINT_TO_MULTIPOINT)
				traffic_watch(meter, subnet.address);
			else
				traffic_watch(meter, (subnet.address & ~0xffU) | LAN_HOST);
		}
		vec_each(route, &(*router)->config->static_routes)
			traffic_watch(meter,
				      prefix_last(route->prefix) - (route->prefix.length < 32));
	}
}

void traffic_keep_working_flows(struct traffic_meter *meter)
{
	refresh(meter);
	vec_each(flows, &meter->flows) {
		flows->senders = judge(meter->sim, flows);
		flows->lost = flows->looping = 0;
	}
}

#include "sim/sim.h"

#include <stdarg.h>

#include "base/random.h"

struct flying_packet {
	struct timer arrival;
	struct sim_port *to;
	struct ospf_datagram datagram;
	uint8_t bytes[];
};

void sim_wake(struct sim_router *router)
{
	struct timers *timers = &router->sim->timers;
	uint64_t deadline = GREATER(ospf_next_deadline(router->ospf), timers->now);

	timer_hasten(timers, &router->wake, deadline - timers->now);
}

static void on_wake(struct timer *timer)
{
	struct sim_router *router = OWNER_OF(timer, struct sim_router, wake);

	ospf_advance(router->ospf, sim_now(router->sim));
	sim_wake(router);
}

const struct sim_group *sim_route(const struct sim_router *router, struct prefix prefix)
{
	uint32_t group = map_get(&router->routes, prefix_key(prefix));

	return group == 0 ? NULL : &router->groups.items[group];
}

static void on_arrival(struct timer *timer);

static void launch(struct sim *sim, struct sim_port *to, const struct ospf_datagram *datagram)
{
	struct flying_packet *packet = memory_zeroed(1, sizeof(*packet) + datagram->length);

	packet->arrival.expire = on_arrival;
	packet->to = to;
	packet->datagram = *datagram;
	packet->datagram.interface = to->config->ospf.index;
	packet->datagram.bytes = memcpy(packet->bytes, datagram->bytes, datagram->length);
	timer_start(&sim->timers, &packet->arrival,
		    1 + random_below(&sim->random, sim->faults.jitter_ms + 1));
}

static void transmit(struct sim_router *router, const struct ospf_datagram *datagram)
{
	struct sim *sim = router->sim;
	const struct sim_port *from = &router->ports[datagram->interface];

	if (datagram->interface >= router->config->interfaces.count || !from->is_up ||
	    from->segment == NULL || from->segment->is_silent)
		return;
	vec_each(port, &from->segment->ports) {
		if (*port == from || (!address_is_multicast(datagram->next_hop) &&
				      (*port)->config->address.address != datagram->next_hop))
			continue;
		if (random_below(&sim->random, 100) >= sim->faults.loss_percent)
			launch(sim, *port, datagram);
		if (random_below(&sim->random, 100) < sim->faults.duplicate_percent)
			launch(sim, *port, datagram);
	}
}

/* A virtual link's packets cross other routers by the routes that those have installed. */
static void forward(struct sim_router *router, struct ospf_datagram datagram)
{
	const struct sim_group *route = NULL;

	for (int length = 32; length >= 0 && route == NULL; length--)
		route = sim_route(router, prefix_of(datagram.destination, (uint32_t)length));
	if (route == NULL || route->count == 0 || --datagram.ttl == 0)
		return;
	datagram.interface = route->hops[0].interface;
	datagram.next_hop = route->hops[0].via != 0 ? route->hops[0].via : datagram.destination;
	transmit(router, &datagram);
}

static void on_arrival(struct timer *timer)
{
	struct flying_packet *packet = OWNER_OF(timer, struct flying_packet, arrival);
	struct sim_router *router = packet->to->router;
	uint32_t destination = packet->datagram.destination;

	if (router->ospf != NULL && packet->to->is_up) {
		if (address_is_multicast(destination) ||
		    ospf_owns_address(router->ospf, destination))
			ospf_receive(router->ospf, &packet->datagram, sim_now(router->sim));
		else
			forward(router, packet->datagram);
		sim_wake(router);
	}
	free(packet);
}

static void host_send(void *context, const struct ospf_datagram *datagram)
{
	struct sim_router *router = context;
	struct sim *sim = router->sim;

	if (sim->tap == NULL || sim->tap(sim->tap_context, router, datagram))
		transmit(router, datagram);
}

static bool host_is_congested(void *context, uint32_t interface)
{
	(void)interface;
	return ((struct sim_router *)context)->is_congested;
}

static void host_set_group(void *context, uint32_t number, const struct next_hop *hops,
			   uint32_t count)
{
	struct sim_router *router = context;

	vec_cover(&router->groups, number);

	struct sim_group *group = &router->groups.items[number];

	router->group_changes++;
	free(group->hops);
	group->hops = memory_copy(hops, count * sizeof(*hops));
	group->count = count;
	group->is_set = true;
}

static void host_release_group(void *context, uint32_t number)
{
	struct sim_group *group = &((struct sim_router *)context)->groups.items[number];

	CHECK(group->is_set && group->routes == 0);
	group->is_set = false;
}

static void host_set_route(void *context, struct prefix prefix, uint32_t group, bool is_new)
{
	struct sim_router *router = context;
	uint32_t old = map_get(&router->routes, prefix_key(prefix));

	CHECK(is_new == (old == 0) && group != old);
	router->route_changes++;
	if (old != 0)
		router->groups.items[old].routes--;
	if (group == 0) {
		map_remove(&router->routes, prefix_key(prefix));
		return;
	}
	CHECK(router->groups.items[group].is_set);
	router->groups.items[group].routes++;
	map_put(&router->routes, prefix_key(prefix), group);
}

static uint32_t host_next_auth_sequence(void *context)
{
	return ++((struct sim_router *)context)->auth_sequence;
}

static uint64_t host_stopwatch(void *context)
{
	return sim_now(((struct sim_router *)context)->sim) * 1000;
}

static int64_t host_wall_time(void *context)
{
	return SIM_EPOCH + (int64_t)(host_stopwatch(context) / 1000000);
}

static void host_log(void *context, enum log_level level, const char *line)
{
	struct sim_router *router = context;

	(void)level;
	if (router->sim->keeps_logs)
		text_add(&router->log, "%s\n", line);
	if (getenv("SPATE_TRACE") != NULL)
		printf("%10.3f %s: %s\n", (double)sim_now(router->sim) / 1000,
		       ADDRESS_TEXT(router->params.router_id), line);
}

static void host_on_corruption(void *context)
{
	((struct sim_router *)context)->saw_corruption = true;
}

static void announce(struct sim_router *router, const struct static_route_config *route)
{
	bool is_usable = route->blackhole || router->ports[route->interface].is_up;

	if (route->has_ospf)
		ospf_announce(router->ospf, route->prefix, route->via,
			      is_usable ? &route->ospf : NULL, sim_now(router->sim));
}

static void gather_params(struct sim_router *router, const struct config *config)
{
	vec_each(interface, &config->interfaces)
		interface->ospf.mtu = interface->mtu != 0 ? interface->mtu : 1500;
	router->params = config_ospf_params(config);
}

static void tell_links_and_routes(struct sim_router *router)
{
	for (uint32_t i = 0; i < router->config->interfaces.count; i++)
		ospf_set_link(router->ospf, i, router->ports[i].is_up, sim_now(router->sim));
	vec_each(route, &router->config->static_routes)
		announce(router, route);
	sim_wake(router);
}

void sim_start(struct sim_router *router)
{
	static uint32_t started;
	char name[16];
	const struct ospf_host host = {
		.context = router,
		.name = name,
		.seed = random_next(&router->sim->random),
		.send = host_send,
		.is_congested = host_is_congested,
		.set_group = host_set_group,
		.release_group = host_release_group,
		.set_route = host_set_route,
		.next_auth_sequence = host_next_auth_sequence,
		.wall_time = host_wall_time,
		.stopwatch = host_stopwatch,
		.log = host_log,
		.on_corruption = host_on_corruption,
	};

	snprintf(name, sizeof(name), "sim%u", started++);
	gather_params(router, router->config);
	router->ospf = ospf_create(&router->params, &host, sim_now(router->sim));
	CHECK(router->ospf != NULL);
	tell_links_and_routes(router);
}

void sim_start_all(struct sim *sim)
{
	vec_each(router, &sim->routers)
		if ((*router)->ospf == NULL)
			sim_start(*router);
}

void sim_kill(struct sim_router *router)
{
	if (router->ospf == NULL)
		return;
	timer_stop(&router->sim->timers, &router->wake);
	ospf_destroy(router->ospf);
	router->ospf = NULL;
	vec_free(&router->params.interfaces);
	map_free(&router->routes);
	vec_each(group, &router->groups)
		free(group->hops);
	vec_free(&router->groups);
}

void sim_set_port(struct sim_port *port, bool is_up)
{
	struct sim_router *router = port->router;
	uint32_t index = port->config->ospf.index;

	port->is_up = is_up;
	if (router->ospf == NULL)
		return;
	ospf_set_link(router->ospf, index, is_up, sim_now(router->sim));
	vec_each(route, &router->config->static_routes)
		if (!route->blackhole && route->interface == index)
			announce(router, route);
	sim_wake(router);
}

struct sim_segment *sim_segment(struct sim *sim, const char *name)
{
	vec_each(segment, &sim->segments)
		if (strcmp((*segment)->name, name) == 0)
			return *segment;

	struct sim_segment *segment = memory_zeroed(1, sizeof(*segment));

	segment->name = memory_copy(name, strlen(name) + 1);
	vec_push(&sim->segments, segment);
	return segment;
}

void sim_set_segment(struct sim *sim, const char *name, bool is_up)
{
	const struct sim_segment *segment = sim_segment(sim, name);

	CHECK(segment->ports.count > 0);
	vec_each(port, &segment->ports)
		sim_set_port(*port, is_up);
}

static void plug_in(struct sim_router *router, struct config *config)
{
	struct sim *sim = router->sim;

	router->config = config;
	router->ports = memory_zeroed(config->interfaces.count, sizeof(*router->ports));
	/* The default would spend most of the time clearing memory. */
	if (config->ospf.lsa_limit == 250000)
		config->ospf.lsa_limit = 4000;
	for (uint32_t i = 0; i < config->interfaces.count; i++) {
		struct sim_port *port = &router->ports[i];

		*port = (struct sim_port){ router, &config->interfaces.items[i], NULL, true };
		if (port->config->device != NULL) {
			port->segment = sim_segment(sim, port->config->device);
			vec_push(&port->segment->ports, port);
		}
	}
}

struct sim_router *sim_add_config(struct sim *sim, struct config *config)
{
	struct sim_router *router = memory_zeroed(1, sizeof(*router));

	router->sim = sim;
	router->number = sim->routers.count;
	router->wake.expire = on_wake;
	plug_in(router, config);
	vec_push(&sim->routers, router);
	return router;
}

void sim_reload(struct sim_router *router, struct config *config)
{
	struct config *old = router->config;
	struct ospf_params old_params = router->params;

	if (router->ospf != NULL) {
		gather_params(router, config);
		ospf_reconfigure(router->ospf, &router->params, sim_now(router->sim));
	}
	for (struct sim_port *port = router->ports; port < router->ports + old->interfaces.count;
	     port++) {
		port->is_up = false;
		if (port->segment != NULL)
			vec_erase(&port->segment->ports, port);
	}
	vec_push(&router->old_ports, router->ports);
	plug_in(router, config);
	if (router->ospf != NULL) {
		vec_each(route, &old->static_routes)
			ospf_announce(router->ospf, route->prefix, 0, NULL, sim_now(router->sim));
		tell_links_and_routes(router);
		vec_free(&old_params.interfaces);
	}
	config_unload(old);
}

struct sim_router *sim_add(struct sim *sim, const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	CHECK(vasprintf(&text, format, arguments) >= 0);
	va_end(arguments);

	struct config *config = config_from_text(text);

	free(text);
	return sim_add_config(sim, config);
}

void sim_run(struct sim *sim, uint64_t milliseconds)
{
	uint64_t end = sim_now(sim) + milliseconds;

	while (timers_next_deadline(&sim->timers) <= end)
		timers_run(&sim->timers, timers_next_deadline(&sim->timers));
	sim->timers.now = end;
}

struct sim *sim_create(uint64_t seed)
{
	struct sim *sim = memory_zeroed(1, sizeof(*sim));

	sim->random = hash_mix(seed);
	return sim;
}

void sim_destroy(struct sim *sim)
{
	vec_each(router, &sim->routers)
		sim_kill(*router);
	sim_run(sim, SECONDS(60)); /* lands what is still flying */
	vec_each(router, &sim->routers) {
		config_unload((*router)->config);
		text_free(&(*router)->log);
		vec_each(ports, &(*router)->old_ports)
			free(*ports);
		vec_free(&(*router)->old_ports);
		free((*router)->ports);
		free(*router);
	}
	vec_each(segment, &sim->segments) {
		vec_free(&(*segment)->ports);
		free((*segment)->name);
		free(*segment);
	}
	vec_free(&sim->routers);
	vec_free(&sim->segments);
	timers_free(&sim->timers);
	free(sim);
}

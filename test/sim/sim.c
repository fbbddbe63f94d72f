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

static void forget_saved(struct sim_router *router)
{
	struct sim_saved *saved = &router->saved;

	router->route_changes += 2 * saved->routes.count;
	vec_each(group, &saved->groups)
		free(group->hops);
	vec_free(&saved->groups);
	vec_free(&saved->adjacencies);
	vec_free(&saved->roles);
	map_free(&saved->routes);
	*saved = (struct sim_saved){ 0 };
}

static void on_wake(struct timer *timer)
{
	struct sim_router *router = OWNER_OF(timer, struct sim_router, wake);

	ospf_advance(router->ospf, sim_now(router->sim));
	if (router->saved.is_kept && !ospf_needs_old_routes(router->ospf))
		forget_saved(router);
	sim_wake(router);
}

const struct sim_group *sim_route(const struct sim_router *router, struct prefix prefix)
{
	uint32_t group = map_get(&router->routes, prefix_key(prefix));

	return group == 0 ? NULL : &router->groups.items[group];
}

uint32_t sim_preference(const struct sim_router *router, struct prefix prefix)
{
	const uint32_t preference = map_get(&router->preferences, prefix_key(prefix));

	if (sim_route(router, prefix) == NULL)
		return 0;
	return preference != 0 ? preference : OSPF_USUAL_PREFERENCE;
}

const struct sim_group *sim_lookup(const struct sim_router *router, uint32_t address,
				   struct prefix *match)
{
	const struct sim_saved *saved = &router->saved;

	for (int length = 32; length >= 0; length--) {
		const struct sim_group *route =
			sim_route(router, *match = prefix_of(address, (uint32_t)length));
		const uint32_t kept = map_get(&saved->routes, prefix_key(*match));

		if (route != NULL || kept != 0)
			return route != NULL ? route : &saved->groups.items[kept];
	}
	return NULL;
}

static void on_arrival(struct timer *timer);

static void launch(struct sim *sim, struct sim_port *to, const struct ospf_datagram *datagram,
		   uint64_t *fate)
{
	struct flying_packet *packet = memory_zeroed(1, sizeof(*packet) + datagram->length);

	packet->arrival.expire = on_arrival;
	packet->to = to;
	packet->datagram = *datagram;
	packet->datagram.interface = to->config->ospf.index;
	packet->datagram.bytes = memcpy(packet->bytes, datagram->bytes, datagram->length);
	timer_start(&sim->timers, &packet->arrival,
		    1 + to->latency_ms + random_below(fate, sim->faults.jitter_ms + 1));
}

/* Two runs that send the same packet at the same time give it the same fate. */
static uint64_t fate_of(const struct sim *sim, const struct ospf_datagram *datagram,
			const struct sim_port *to)
{
	const uint64_t way = (uint64_t)datagram->source << 32 | to->config->address.address;
	const uint64_t packet =
		hash_text((const char *)datagram->bytes, LESSER(datagram->length, 40));

	return hash_mix(hash_mix(sim->seed + sim_now(sim)) + hash_mix(way) + packet);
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

		uint64_t fate = fate_of(sim, datagram, *port);

		if (random_below(&fate, 100) >= sim->faults.loss_percent)
			launch(sim, *port, datagram, &fate);
		if (random_below(&fate, 100) < sim->faults.duplicate_percent)
			launch(sim, *port, datagram, &fate);
	}
}

/* A virtual link's packets cross other routers by the routes that those have installed. */
static void forward(struct sim_router *router, struct ospf_datagram datagram)
{
	struct prefix match;
	const struct sim_group *route = sim_lookup(router, datagram.destination, &match);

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
	} else if (router->saved.is_kept && packet->to->is_up &&
		   !address_is_multicast(destination)) {
		forward(router, packet->datagram);
	}
	free(packet);
}

static void host_send(void *context, const struct ospf_datagram *datagram)
{
	struct sim_router *router = context;
	struct sim *sim = router->sim;

	sim->packets_sent++;
	if (sim->tap == NULL || sim->tap(sim->tap_context, router, datagram))
		transmit(router, datagram);
}

static bool host_is_congested(void *context, interface_index_t interface)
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

	CHECK(group->is_set);
	CHECK_EQUAL(group->routes, 0);
	group->is_set = false;
}

static void host_set_route(void *context, struct prefix prefix, uint32_t group, uint32_t preference,
			   bool is_new)
{
	struct sim_router *router = context;
	uint32_t old = map_get(&router->routes, prefix_key(prefix));

	CHECK_EQUAL(is_new, old == 0);
	CHECK((group != old || preference != sim_preference(router, prefix)));
	map_remove(&router->preferences, prefix_key(prefix));
	if (group != 0 && preference != OSPF_USUAL_PREFERENCE)
		map_put(&router->preferences, prefix_key(prefix), preference);
	if (getenv("SPATE_TRACE") != NULL)
		printf("%10.3f %s: route %s has group %u\n", (double)sim_now(router->sim) / 1000,
		       ADDRESS_TEXT(router->params.router_id), PREFIX_TEXT(prefix), group);
	router->route_changes++;
	if (map_get(&router->saved.routes, prefix_key(prefix)) != 0) {
		map_remove(&router->saved.routes, prefix_key(prefix));
		router->route_changes++;
	}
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

static void host_on_route_details(void *context, struct prefix prefix)
{
	struct sim_router *router = context;

	CHECK(sim_route(router, prefix) != NULL);
	router->detail_reports++;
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
		ospf_redistribute(router->ospf, route->prefix, route->via,
				  is_usable ? &route->ospf : NULL, sim_now(router->sim));
}

static void gather_params(struct sim_router *router, const struct config *config)
{
	vec_each(interface, &config->interfaces)
		interface->ospf.mtu = interface->mtu != 0 ? interface->mtu : 1500;
	router->params = config_ospf_params(config);
	router->params.to_the_letter = router->sim->to_the_letter;
}

static void resume(struct sim_router *router)
{
	const struct sim_saved *saved = &router->saved;
	const uint64_t now = sim_now(router->sim);

	if (!saved->is_kept || now >= saved->grace_ends_at) {
		forget_saved(router);
		return;
	}
	for (uint32_t i = 0; i < saved->roles.count; i++)
		ospf_resume_roles(router->ospf, i, saved->roles.items[i]);
	ospf_resume(router->ospf, saved->adjacencies.items, saved->adjacencies.count,
		    saved->grace_ends_at - now);
	ospf_set_drained(router->ospf, saved->is_drained, now);
}

static void tell_links_and_routes(struct sim_router *router)
{
	router->sim->link_changes++;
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
	const struct ospf_callbacks host = {
		.context = router,
		.name = name,
		.seed = random_next(&router->sim->random),
		.send = host_send,
		.is_congested = host_is_congested,
		.set_group = host_set_group,
		.release_group = host_release_group,
		.set_route = host_set_route,
		.on_route_details = host_on_route_details,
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
	resume(router);
	tell_links_and_routes(router);
}

void sim_start_all(struct sim *sim)
{
	vec_each(router, &sim->routers)
		if ((*router)->ospf == NULL)
			sim_start(*router);
}

void sim_start_skewed(struct sim *sim, uint64_t *random)
{
	vec_each(router, &sim->routers) {
		for (uint32_t i = 0; i < (*router)->config->interfaces.count; i++)
			(*router)->ports[i].latency_ms = random_below(random, 6);
		sim_run(sim, random_below(random, SECONDS(10) / sim->routers.count));
		sim_start(*router);
	}
}

static void stop(struct sim_router *router)
{
	router->sim->link_changes++;
	if (router->ospf == NULL)
		return;
	timer_stop(&router->sim->timers, &router->wake);
	ospf_destroy(router->ospf);
	router->ospf = NULL;
	vec_free(&router->params.interfaces);
	map_free(&router->routes);
	map_free(&router->preferences);
	vec_each(group, &router->groups)
		free(group->hops);
	vec_free(&router->groups);
}

void sim_kill(struct sim_router *router)
{
	stop(router);
	forget_saved(router);
}

static void save(struct sim_router *router, uint64_t grace_ends_at)
{
	struct sim_saved *saved = &router->saved;

	forget_saved(router);
	*saved = (struct sim_saved){ .is_kept = true,
				     .is_drained = router->ospf->is_drained_by_command,
				     .grace_ends_at = grace_ends_at,
				     .routes = router->routes };
	router->routes = (struct map){ 0 };
	vec_each(group, &router->groups) {
		vec_push(&saved->groups, *group);
		group->hops = NULL;
	}
	for (uint32_t i = 0; i < router->config->interfaces.count; i++)
		vec_push(&saved->roles, ospf_roles(router->ospf, i));
	vec_each(interface, &router->ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			if ((*neighbor)->state == NEIGHBOR_FULL)
				vec_push(&saved->adjacencies,
					 (struct adjacency){ (*neighbor)->router_id,
							     (*neighbor)->address });
}

void sim_leave_gracefully(struct sim_router *router, uint32_t grace_seconds)
{
	const uint64_t asked_at = sim_now(router->sim);

	ospf_announce_restart(router->ospf, grace_seconds, asked_at);
	sim_wake(router);
	do
		sim_run(router->sim, 5);
	while (!ospf_has_told_all(router->ospf) && sim_now(router->sim) < asked_at + SECONDS(6));
	save(router, asked_at + SECONDS(grace_seconds));
	stop(router);
}

void sim_set_drained(struct sim_router *router, bool is_drained)
{
	ospf_set_drained(router->ospf, is_drained, sim_now(router->sim));
	sim_wake(router);
}

void sim_set_port(struct sim_port *port, bool is_up)
{
	struct sim_router *router = port->router;
	uint32_t index = port->config->ospf.index;

	port->is_up = is_up;
	router->sim->link_changes++;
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

		*port = (struct sim_port){ .router = router,
					   .config = &config->interfaces.items[i],
					   .is_up = true };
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
			ospf_redistribute(router->ospf, route->prefix, 0, NULL,
					  sim_now(router->sim));
		tell_links_and_routes(router);
		vec_free(&old_params.interfaces);
	}
	config_unload(old);
}

static struct config *config_from_format(const char *format, va_list arguments)
{
	char *text;

	CHECK(vasprintf(&text, format, arguments) >= 0);

	struct config *config = config_from_text(text);

	free(text);
	return config;
}

struct sim_router *sim_add(struct sim *sim, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);

	struct config *config = config_from_format(format, arguments);

	va_end(arguments);
	return sim_add_config(sim, config);
}

void sim_reload_text(struct sim_router *router, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	sim_reload(router, config_from_format(format, arguments));
	va_end(arguments);
}

static void pass_time(struct sim *sim, uint64_t until)
{
	if (sim->on_time != NULL && until > sim_now(sim))
		sim->on_time(sim->time_context, until - sim_now(sim));
}

void sim_run(struct sim *sim, uint64_t milliseconds)
{
	const uint64_t end = sim_now(sim) + milliseconds;

	for (uint64_t next; (next = timers_next_deadline(&sim->timers)) <= end;) {
		pass_time(sim, next);
		timers_run(&sim->timers, next);
	}
	pass_time(sim, end);
	sim->timers.now = end;
}

struct sim *sim_create(uint64_t seed)
{
	struct sim *sim = memory_zeroed(1, sizeof(*sim));

	sim->seed = sim->random = hash_mix(seed);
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

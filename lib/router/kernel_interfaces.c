#include "router/kernel_interfaces.h"

#include "router/bfd_adapter.h"
#include "router/kernel_matching.h"
#include "router/kernel_problems.h"
#include "router/ospf_adapter.h"
#include "router/restart_check.h"
#include "router/wiring.h"

#define POLLS_PER_RETRY 10

static struct map_key key_of(uint32_t ifindex)
{
	return (struct map_key){ .a = ifindex };
}

static bool can_carry(const struct known_link *link)
{
	return link != NULL && link->facts.is_up && link->facts.mtu >= SMALLEST_LINK_MTU;
}

static void set_carrier(struct router *router, uint32_t index, bool has_carrier)
{
	router->forwarder.has_carrier[index] = has_carrier;
	forwarder_review_link(&router->forwarder, index);
}

/* A link falls at once. It rises only when the interfaces match what Linux has. */
static void on_news(void *context, const struct known_link *link, unsigned int news)
{
	struct router *router = context;
	struct kernel_interfaces *state = &router->kernel_interfaces;
	const uint32_t index = map_get(&state->indices, key_of(link->facts.ifindex));

	if (news & LINK_RESHAPED)
		state->needs_matching |=
			index != 0 || kernel_entry_for(router->config, link->facts.name) != NULL;
	if (index != 0 && (news & LINK_FELL))
		set_carrier(router, index - 1, false);
	if (index != 0 && !state->needs_matching)
		set_carrier(router, index - 1, can_carry(link));
}

static void provide_sockets(struct router *router)
{
	for (uint32_t index = 0; index < MAX_INTERFACES; index++) {
		const struct interface_config *interface = router->config->by_index[index];
		struct socket_needs needs = { 0 };

		if (interface != NULL && interface_speaks(interface))
			needs = (struct socket_needs){ interface->ifindex, interface->serial,
						       interface->ospf.has_bfd };
		link_sockets_provide(&router->kernel_interfaces.hub, index, needs);
	}
}

void kernel_interfaces_follow_config(struct router *router)
{
	struct kernel_interfaces *state = &router->kernel_interfaces;

	map_free(&state->indices);
	each_interface(interface, router->config) {
		if (interface->ifindex != 0)
			map_put(&state->indices, key_of(interface->ifindex),
				interface->ospf.index + 1);
		router->forwarder.has_carrier[interface->ospf.index] =
			can_carry(link_table_find(&state->feed.table, interface->ifindex));
	}
	provide_sockets(router);
}

static void match(struct router *router, struct config *config,
		  struct interface_config *const *previous, struct local_problems *refusals)
{
	const struct kernel_matching matching = { .links = &router->kernel_interfaces.feed.table,
						  .interfaces = &router->interfaces,
						  .previous = previous,
						  .may_reuse = config == router->config,
						  .refusals = refusals };

	refusals->list.count = 0;
	kernel_match(&matching, config);
}

static bool is_in_ospf(const struct interface_config *interface)
{
	return interface != NULL && interface->has_ospf && interface->address.length > 0;
}

static bool concerns_ospf(const struct config *config, struct interface_config *const *previous)
{
	for (uint32_t index = 0; index < MAX_INTERFACES; index++)
		if (previous[index] != config->by_index[index] &&
		    (is_in_ospf(previous[index]) || is_in_ospf(config->by_index[index])))
			return true;
	return false;
}

/* One that the operator has taken down stays so when Linux makes it anew. */
static void rewire(struct router *router, struct interface_config *const *previous)
{
	struct forwarder *forwarder = &router->forwarder;
	struct interface_config *const *current = router->config->by_index;
	struct bitmap shut = { 0 };

	for (uint32_t index = 0; index < MAX_INTERFACES; index++) {
		const struct interface_config *old = previous[index], *heir;

		if (old == NULL || wiring_is_same_link(old, current[index]))
			continue;
		if (router->interfaces.at[index].is_shut &&
		    (heir = config_interface_named(router->config, old->name)) != NULL)
			bitmap_add(&shut, heir->ospf.index);
		wiring_remove(forwarder, old);
	}
	each_interface(interface, router->config) {
		const uint32_t index = interface->ospf.index;
		const bool stays = wiring_is_same_link(previous[index], interface);

		if (interface != previous[index])
			wiring_set(forwarder, stays ? previous[index] : NULL, interface);
		if (!stays)
			view_clear_traffic(&router->view, index);
		router->interfaces.at[index].is_shut |= bitmap_has(&shut, index);
	}
	bitmap_free(&shut);
}

static void review_links(struct router *router, struct interface_config *const *previous)
{
	each_interface(interface, router->config) {
		const uint32_t index = interface->ospf.index;

		forwarder_review_link(&router->forwarder, index);
		if (interface == previous[index])
			continue;
		ospf_adapter_review_link(router, index);
		static_routes_note_link(router, index);
	}
	bfd_adapter_review(router);
}

/* In the order of a reload. At the start there is no OSPF yet, and links stay down. */
static void follow_links(struct router *router)
{
	struct config *config = router->config;
	struct interface_config *previous[MAX_INTERFACES];

	router->kernel_interfaces.needs_matching = false;
	memcpy(previous, config->by_index, sizeof(previous));
	match(router, config, previous, &router->kernel_interfaces.refusals);
	if (router->ospf != NULL && concerns_ospf(config, previous))
		ospf_adapter_follow_config(router);
	rewire(router, previous);
	kernel_interfaces_follow_config(router);
	if (router->ospf != NULL)
		review_links(router, previous);
	for (uint32_t index = 0; index < MAX_INTERFACES; index++)
		if (previous[index] != config->by_index[index])
			free(previous[index]);
}

static void on_ready(void *context, interface_index_t index)
{
	struct router *router = context;

	if (router->ospf != NULL)
		ospf_adapter_review_link(router, index);
}

static void on_loss(void *context, enum socket_loss loss, uint32_t count)
{
	static const enum drop reasons[] = { [LOST_IN_BUFFER] = DROP_RX_MISSED,
					     [LOST_UNSENT] = DROP_SOCKET,
					     [LOST_DISTANT_BFD] = DROP_BFD_MALFORMED };

	((struct router *)context)->view.drops[reasons[loss]] += count;
}

static bool open_once(struct router *router)
{
	struct kernel_interfaces *state = &router->kernel_interfaces;

	state->feed.table.on_news = on_news;
	state->feed.table.context = state->hub.context = router;
	state->hub.on_ospf = router->forwarder.hooks.on_ospf;
	state->hub.on_bfd = bfd_adapter_receive;
	state->hub.on_ready = on_ready;
	state->hub.on_loss = on_loss;
	return (state->hub.is_open || socket_hub_open(&state->hub)) &&
	       (state->feed.events != NULL || link_feed_open(&state->feed));
}

/* Addresses come and go, and a restart under another ID would not be graceful. */
static bool choose_router_id(struct config *config)
{
	const char *former = getenv(FORMER_ROUTER_ID);
	uint32_t id = 0;

	if (former == NULL || !address_parse(former, &id))
		id = config_choose_router_id(config);
	config->ospf.router_id = id;
	return id != 0 || log_failure("no interface has an IPv4 address yet to take the router ID "
				      "from; set router_id");
}

bool kernel_interfaces_start(struct router *router)
{
	struct kernel_interfaces *state = &router->kernel_interfaces;

	if (!config_has_kernel_interfaces(router->config))
		return true;
	if (!open_once(router) || !link_feed_fill(&state->feed))
		return false;
	follow_links(router);
	socket_hub_await_joins(&state->hub);
	return router->config->has_router_id || choose_router_id(router->config);
}

bool kernel_interfaces_plan(struct router *router, struct config *next, bool is_dry_run)
{
	struct local_problems refusals = { 0 };

	if (!config_has_kernel_interfaces(next))
		return true;
	if (!(is_dry_run ? socket_hub_is_permitted() : open_once(router)))
		return false;
	match(router, next, router->config->by_index, &refusals);
	vec_free(&refusals.list);
	/* That renews the list of refusals, for whichever configuration is in force by then. */
	router->kernel_interfaces.needs_matching = true;
	return true;
}

bool kernel_interfaces_are_settled(const struct router *router)
{
	const struct kernel_interfaces *state = &router->kernel_interfaces;

	return link_feed_is_settled(&state->feed) && !state->needs_matching &&
	       state->hub.joining_count == 0;
}

void kernel_interfaces_tend(struct router *router)
{
	if (!config_has_kernel_interfaces(router->config))
		return;
	if (router->forwarder.devices.polls % POLLS_PER_RETRY == 0)
		provide_sockets(router);
	kernel_problems_list(router, &router->forwarder.problems);
}

static uint64_t watch_links(void *context, struct loop *loop)
{
	const struct kernel_interfaces *state = &((struct router *)context)->kernel_interfaces;

	loop_watch(loop, link_feed_fd(&state->feed), POLLIN);
	return state->needs_matching ? 0 : link_feed_deadline(&state->feed);
}

static void read_links(void *context, const struct pollfd *news)
{
	struct router *router = context;
	struct kernel_interfaces *state = &router->kernel_interfaces;
	const bool is_due =
		news->revents != 0 || link_feed_deadline(&state->feed) <= router_now(router);

	if (is_due && link_feed_read(&state->feed, router_now(router))) {
		state->needs_matching = true;
		for (uint32_t index = 0; index < MAX_INTERFACES; index++)
			if (state->hub.links[index] != NULL)
				link_sockets_rejoin(state->hub.links[index]);
	}
	if (state->needs_matching)
		follow_links(router);
}

void kernel_interfaces_add_tasks(struct router *router)
{
	loop_add(&router->loop, (struct loop_task){ .context = router,
						    .prepare = watch_links,
						    .run = read_links,
						    .precedes_timers = true });
	loop_add(&router->loop, socket_hub_task(&router->kernel_interfaces.hub));
}

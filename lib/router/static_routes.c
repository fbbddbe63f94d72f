#include "router/static_routes.h"

#include "rib/configured.h"
#include "router/router.h"

#define ROUTES_PER_SLICE 256

static uint64_t hash_of(const char *name)
{
	return hash_text(name, strlen(name));
}

static struct next_hop gateway_of(const struct router *router,
				  const struct static_route_config *route)
{
	if (route->link == NULL)
		return (struct next_hop){ route->is_recursive ? ANY_INTERFACE : ANY_LINK,
					  route->via };

	const uint64_t name = hash_of(route->link);

	for (uint32_t index = 0; index < MAX_INTERFACES; index++)
		if (router->statics.names[index] == name)
			return (struct next_hop){ index, route->via };
	return (struct next_hop){ NO_INTERFACE, route->via };
}

/* Its routes of equal preference become one, with several gateways. */
static void set_prefix(struct router *router, struct prefix prefix)
{
	struct rib_static routes[MAX_STATICS_PER_PREFIX];
	struct next_hop gateways[MAX_STATICS_PER_PREFIX];
	uint32_t count = 0, gateway_count = 0;
	uint64_t taken[(UINT8_MAX + 1) / 64] = { 0 };

	each_static_route(first, router->config, prefix) {
		struct rib_static *route = &routes[count];

		if (taken[first->preference / 64] >> first->preference % 64 & 1)
			continue;
		taken[first->preference / 64] |= 1ULL << first->preference % 64;
		*route = (struct rib_static){ first->preference,
					      { first->blackhole ? RIB_BLACKHOLE : RIB_NEXT_HOPS,
						&gateways[gateway_count], 0 } };
		each_static_route(other, router->config, prefix)
			if (other->preference == first->preference && !other->blackhole)
				gateways[gateway_count + route->gateways.count++] =
					gateway_of(router, other);
		gateway_count += route->gateways.count;
		count++;
	}
	rib_set_statics(&router->rib, prefix, routes, count);
}

static void set_next(struct router *router)
{
	struct static_review *review = &router->statics;
	const struct config *config = router->config;

	review->next %= config->static_routes.count;

	const struct static_route_config *route = &config->static_routes.items[review->next++];

	review->left--;
	if (route == config_next_static(config, route->prefix, NULL))
		set_prefix(router, route->prefix);
}

static void sweep_next(struct router *router)
{
	struct static_review *review = &router->statics;

	review->swept = rib_next_of(&router->rib, RIB_STATIC, review->swept);
	review->is_sweeping = review->swept != 0;
	if (!review->is_sweeping)
		return;

	const struct prefix prefix = rib_prefix(rib_at(&router->rib, review->swept));

	if (config_next_static(router->config, prefix, NULL) == NULL)
		rib_set_statics(&router->rib, prefix, NULL, 0);
}

static void review_some(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, statics.timer);
	struct static_review *review = &router->statics;

	for (uint32_t budget = ROUTES_PER_SLICE; budget > 0; budget--) {
		if (review->left > 0) {
			set_next(router);
		} else if (review->is_sweeping) {
			sweep_next(router);
		} else {
			timer_stop(&router->loop.timers, timer);
			return;
		}
	}
	timer_start(&router->loop.timers, timer, 0);
}

/* The round goes on from where it is, so that interfaces that keep coming starve no route. */
static void set_all_again(struct router *router)
{
	router->statics.left = router->config->static_routes.count;
	router->statics.timer.expire = review_some;
	timer_hasten(&router->loop.timers, &router->statics.timer, 0);
}

void static_routes_follow_config(struct router *router)
{
	struct static_review *review = &router->statics;

	memset(review->names, 0, sizeof(review->names));
	each_interface(interface, router->config)
		review->names[interface->ospf.index] = hash_of(interface->name);
	review->is_sweeping = true;
	review->swept = 0;
	set_all_again(router);
	redistribution_follow_config(router);
	review_some(&review->timer);
}

void static_routes_note_link(struct router *router, interface_index_t interface)
{
	uint64_t *names = router->statics.names;
	const uint64_t name = hash_of(router->interfaces.at[interface].name);

	if (names[interface] == name || !router->interfaces.at[interface].is_up)
		return;
	for (uint32_t index = 0; index < MAX_INTERFACES; index++)
		if (names[index] == name)
			names[index] = 0;
	names[interface] = name;
	set_all_again(router);
}

void static_routes_finish(struct router *router)
{
	while (timer_is_running(&router->statics.timer))
		review_some(&router->statics.timer);
	rib_settle(&router->rib);
	redistribution_finish(router);
}

bool static_routes_are_settled(const struct router *router)
{
	return !timer_is_running(&router->statics.timer) && rib_is_settled(&router->rib) &&
	       redistribution_is_settled(&router->redistribution);
}

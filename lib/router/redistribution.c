#include "router/redistribution.h"

#include "base/clock.h"
#include "base/random.h"
#include "rib/gateways.h"
#include "router/router.h"

/* More than any source changes in a turn, so the queue stays short. */
#define PREFIXES_PER_SLICE 2048
#define LONGEST_YIELD_MS 1000

struct announcement {
	bool is_wanted;
	bool is_displaced; /* it would be, but for a route of OSPF's */
	ipv4_t gateway;
	struct external_params params;
};

static ipv4_t gateway_of(const struct rib *rib, const struct rib_route *route)
{
	const struct hop_set *gateways = rib_gateways_of(rib, route);

	return gateways->count == 1 && rib_is_usable(rib, route) ? gateways->hops[0].via : 0;
}

static const struct rib_route *best_static(const struct rib *rib, struct prefix prefix)
{
	const struct rib_route *best = NULL;

	each_route_index(index, &rib->routes, prefix) {
		const struct rib_route *route = rib_at(rib, index);

		if (route->source == RIB_STATIC && rib_is_usable(rib, route) &&
		    (best == NULL || route->preference < best->preference))
			best = route;
	}
	return best;
}

static struct announcement announcement_for(const struct router *router, struct prefix prefix)
{
	const struct rib *rib = &router->rib;
	const struct rib_route *preferred = rib_preferred(rib, prefix),
			       *own = best_static(rib, prefix);

	each_static_route(route, router->config,
			  prefix) if (own != NULL && route->preference == own->preference &&
				      route->has_ospf) return (struct announcement){
		preferred == NULL || rib_is_configured(preferred),
		preferred != NULL && !rib_is_configured(preferred), gateway_of(rib, own),
		route->ospf
	};
	return (struct announcement){ 0 };
}

/*
 * Two routers that each prefer the other's route to their own would withdraw together, announce
 * together, and so on for ever. So each waits a random moment, and the later one keeps its route.
 */
static void update(struct router *router, struct prefix prefix, bool may_wait)
{
	struct redistribution *state = &router->redistribution;
	const struct announcement announcement = announcement_for(router, prefix);

	if (!announcement.is_displaced || !may_wait) {
		ospf_redistribute(router->ospf, prefix, announcement.gateway,
				  announcement.is_wanted ? &announcement.params : NULL,
				  router_now(router));
		return;
	}
	fifo_push(&state->displaced, prefix);
	if (!timer_is_running(&state->yielding))
		timer_start(&router->loop.timers, &state->yielding,
			    random_below(&state->random, LONGEST_YIELD_MS));
}

static void update_some(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, redistribution.timer);
	struct redistribution *state = &router->redistribution;

	for (int count = 0; count < PREFIXES_PER_SLICE; count++) {
		if (!fifo_is_empty(&state->changed)) {
			update(router, fifo_pop(&state->changed), true);
		} else if (state->due > 0) {
			state->due--;
			update(router, fifo_pop(&state->displaced), false);
		} else {
			timer_stop(&router->loop.timers, timer);
			return;
		}
	}
	timer_start(&router->loop.timers, timer, 0);
}

static void yield(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, redistribution.yielding);

	router->redistribution.due = fifo_count(&router->redistribution.displaced);
	timer_hasten(&router->loop.timers, &router->redistribution.timer, 0);
}

static void note_prefix(void *context, struct prefix prefix)
{
	struct router *router = OWNER_OF(context, struct router, redistribution);

	fifo_push(&router->redistribution.changed, prefix);
	timer_hasten(&router->loop.timers, &router->redistribution.timer, 0);
}

void redistribution_follow_config(struct router *router)
{
	struct redistribution *state = &router->redistribution;

	state->timer.expire = update_some;
	state->yielding.expire = yield;
	state->random = hash_mix(calendar_ns() ^ router->config->ospf.router_id);
	rib_listen(&router->rib, (struct rib_listener){ .context = state,
							.sources = 1U << RIB_STATIC,
							.on_prefix = note_prefix });
}

void redistribution_finish(struct router *router)
{
	while (!redistribution_is_settled(&router->redistribution))
		update_some(&router->redistribution.timer);
}

void redistribution_free(struct redistribution *redistribution)
{
	fifo_free(&redistribution->changed);
	fifo_free(&redistribution->displaced);
}

#include "router/static_routes.h"

#define ROUTES_PER_SLICE 256

static void announce(const struct router *router, const struct static_route_config *route,
		     bool is_usable)
{
	if (route->has_ospf)
		ospf_announce(router->ospf, route->prefix, route->via,
			      is_usable ? &route->ospf : NULL, router->now);
}

static void review_some(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, statics.timer);
	struct static_review *review = &router->statics;
	uint32_t count = router->config->static_routes.count;

	for (uint32_t budget = ROUTES_PER_SLICE; budget > 0 && review->left > 0;
	     budget--, review->left--) {
		const struct static_route_config *route =
			&router->config->static_routes.items[review->next];

		review->next = (review->next + 1) % count;
		if (route->blackhole || !bitmap_has(&review->changed_links, route->interface))
			continue;
		rib_review_static(&router->forwarder.rib, route->prefix);
		announce(router, route,
			 dataplane_link_is_up(router->forwarder.dataplane, route->interface));
	}
	if (review->left > 0)
		timer_start(&router->forwarder.timers, timer, 0);
	else
		bitmap_free(&review->changed_links);
}

void static_routes_start(struct router *router)
{
	router->statics.timer.expire = review_some;
	vec_each(route, &router->config->static_routes)
		if (route->blackhole)
			announce(router, route, true);
}

/* The round goes on from where it is, so that a flapping link starves no route. */
void static_routes_note_link(struct router *router, uint32_t interface)
{
	bitmap_add(&router->statics.changed_links, interface);
	router->statics.left = router->config->static_routes.count;
	review_some(&router->statics.timer);
}

#include "router/static_routes.h"

#define ROUTES_PER_SLICE 256

static void set_route(struct router *router, const struct static_route_config *route)
{
	const struct next_hop hop = { route->interface, route->via };
	bool is_usable = route->blackhole ||
			 dataplane_link_is_up(router->forwarder.dataplane, route->interface);

	rib_set_static(&router->forwarder.rib, route->prefix, route->blackhole ? NULL : &hop,
		       router->statics.stamp);
	ospf_redistribute(router->ospf, route->prefix, route->via,
			  route->has_ospf && is_usable ? &route->ospf : NULL, router->now);
}

static void review_next(struct router *router)
{
	struct static_review *review = &router->statics;
	const struct static_route_config *route =
		&router->config->static_routes.items[review->next];

	review->next = (review->next + 1) % router->config->static_routes.count;
	review->left--;
	if (review->unswept > 0 ||
	    (!route->blackhole && bitmap_has(&review->changed_links, route->interface)))
		set_route(router, route);
}

static void sweep_next(struct router *router)
{
	struct rib *rib = &router->forwarder.rib;
	const struct local_route route = rib->locals.items[--router->statics.unswept];

	if (!local_is_static(&route) || route.stamp == router->statics.stamp)
		return;
	rib_remove_local(rib, route.prefix, route.kind, route.hop.interface);
	ospf_redistribute(router->ospf, route.prefix, 0, NULL, router->now);
}

static void review_some(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, statics.timer);
	struct static_review *review = &router->statics;

	for (uint32_t budget = ROUTES_PER_SLICE; budget > 0; budget--) {
		if (review->left > 0) {
			review_next(router);
		} else if (review->unswept > 0) {
			sweep_next(router);
		} else {
			bitmap_free(&review->changed_links);
			timer_stop(&router->forwarder.timers, timer);
			return;
		}
	}
	timer_start(&router->forwarder.timers, timer, 0);
}

void static_routes_follow_config(struct router *router)
{
	struct static_review *review = &router->statics;

	review->timer.expire = review_some;
	review->stamp++;
	review->next = 0;
	review->left = router->config->static_routes.count;
	review->unswept = router->forwarder.rib.locals.count;
	review_some(&review->timer);
}

/* The round goes on from where it is, so that a flapping link starves no route. */
void static_routes_note_link(struct router *router, uint32_t interface)
{
	bitmap_add(&router->statics.changed_links, interface);
	router->statics.left = router->config->static_routes.count;
	review_some(&router->statics.timer);
}

void static_routes_finish(struct router *router)
{
	while (!static_routes_are_settled(router))
		review_some(&router->statics.timer);
}

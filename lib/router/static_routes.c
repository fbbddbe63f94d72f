#include "router/static_routes.h"

#include "rib/configured.h"

#define ROUTES_PER_SLICE 256

static void set_route(struct router *router, const struct static_route_config *route)
{
	const struct next_hop hop = { route->interface, route->via };
	bool is_usable = route->blackhole || router->interfaces.at[route->interface].is_up;

	bitmap_add(&router->statics.confirmed,
		   rib_set_static(&router->rib, route->prefix, route->blackhole ? NULL : &hop));
	ospf_redistribute(router->ospf, route->prefix, route->via,
			  route->has_ospf && is_usable ? &route->ospf : NULL, router_now(router));
}

static void review_next(struct router *router)
{
	struct static_review *review = &router->statics;
	const struct static_route_config *route =
		&router->config->static_routes.items[review->next];

	review->next = (review->next + 1) % router->config->static_routes.count;
	review->left--;
	if (review->is_sweeping ||
	    (!route->blackhole && bitmap_has(&review->changed_links, route->interface)))
		set_route(router, route);
}

static void sweep_next(struct router *router)
{
	struct static_review *review = &router->statics;

	review->swept = rib_next_of(&router->rib, RIB_STATIC, review->swept);
	review->is_sweeping = review->swept != 0;
	if (!review->is_sweeping || bitmap_has(&review->confirmed, review->swept))
		return;

	const struct prefix prefix = rib_prefix(rib_at(&router->rib, review->swept));

	rib_remove_static(&router->rib, prefix);
	ospf_redistribute(router->ospf, prefix, 0, NULL, router_now(router));
}

static void review_some(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, statics.timer);
	struct static_review *review = &router->statics;

	for (uint32_t budget = ROUTES_PER_SLICE; budget > 0; budget--) {
		if (review->left > 0) {
			review_next(router);
		} else if (review->is_sweeping) {
			sweep_next(router);
		} else {
			bitmap_free(&review->changed_links);
			bitmap_free(&review->confirmed);
			timer_stop(&router->loop.timers, timer);
			return;
		}
	}
	timer_start(&router->loop.timers, timer, 0);
}

void static_routes_follow_config(struct router *router)
{
	struct static_review *review = &router->statics;

	review->timer.expire = review_some;
	bitmap_free(&review->confirmed);
	review->next = 0;
	review->left = router->config->static_routes.count;
	review->is_sweeping = true;
	review->swept = 0;
	review_some(&review->timer);
}

/* The round goes on from where it is, so that a flapping link starves no route. */
void static_routes_note_link(struct router *router, interface_index_t interface)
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

/* Installs and announces static routes as links and the configuration change, a slice at a time. */
#pragma once

#include "router/router.h"

/* Sets every route of the configuration, and then removes those that it no longer has. */
void static_routes_follow_config(struct router *router);
void static_routes_note_link(struct router *router, interface_index_t interface);

/* Does all that is left at once. */
void static_routes_finish(struct router *router);

static inline bool static_routes_are_settled(const struct router *router)
{
	return !timer_is_running(&router->statics.timer);
}

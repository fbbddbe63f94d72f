#include "router/controls.h"

#include "router/reload.h"
#include "router/restart.h"
#include "router/route_policy.h"
#include "router/static_routes.h"

static bool begin_reload(void *router, bool is_dry_run, struct reload_outcome *outcome)
{
	return reload_begin(router, is_dry_run, outcome);
}

static void abandon_reload(void *context, const struct reload_outcome *outcome)
{
	struct reload *reload = &((struct router *)context)->reload;

	if (reload->outcome == outcome)
		reload->outcome = NULL;
}

static void shut_interface(void *context, uint32_t index, bool is_shut)
{
	struct router *router = context;

	log_line(LEVEL_INFO, "interface %s: taken %s by the operator",
		 router->config->by_index[index]->name, is_shut ? "down" : "up");
	if (is_shut)
		ospf_leave_link(router->ospf, index);
	forwarder_shut(&router->forwarder, index, is_shut);
}

static const char *begin_restart(void *router, struct restart_outcome *outcome)
{
	return restart_begin(router, outcome);
}

static void release_restart(void *router, const struct restart_outcome *outcome)
{
	restart_release(router, outcome);
}

static bool has_settled_routes(void *context)
{
	const struct router *router = context;

	return static_routes_are_settled(router) && !timer_is_running(&router->restored.timer);
}

static void explain_policy(void *router, struct prefix prefix, ospf_policy_taker *take, void *taker)
{
	route_policy_explain(router, prefix, take, taker);
}

void controls_open_view(struct router *router)
{
	struct view *view = &router->view;

	view->config = router->config;
	view->dataplane = router->forwarder.dataplane;
	view->stack = &router->forwarder.stack;
	view->rib = &router->rib;
	view->kernel_routes = &router->kernel_tables.routes;
	view->ospf = router->ospf;
	view->bfd = &router->bfd;
	view->tables = &router->forwarder.tables;
	view->timers = &router->loop.timers;
	view->interfaces = &router->interfaces;
	view->local_problems = &router->forwarder.problems;
	view->links = &router->kernel_interfaces.feed.table;
	view->sockets = &router->kernel_interfaces.hub.urgent;
	view->started_at = router_now(router);
	view->controls = (struct controls){
		.context = router,
		.begin_reload = begin_reload,
		.abandon_reload = abandon_reload,
		.shut_interface = shut_interface,
		.begin_restart = begin_restart,
		.release_restart = release_restart,
		.has_settled_routes = has_settled_routes,
		.explain_policy = explain_policy,
	};
}

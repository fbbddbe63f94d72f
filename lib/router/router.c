#include "router/router.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "dataplane/dataplane.h"
#include "drivers/linux_keeper.h"
#include "router/bfd_adapter.h"
#include "router/controls.h"
#include "router/kernel_link.h"
#include "router/ospf_adapter.h"
#include "router/reload.h"
#include "router/restart.h"
#include "router/restart_check.h"
#include "router/saved_state.h"
#include "router/static_routes.h"

/* How long a stopping router waits for its flushes to be acknowledged. */
#define STOP_PATIENCE_MS 1250

#define HEARTBEAT_MS 1000

/* Before DPDK starts its threads, which inherit the mask. */
static int catch_signals(void)
{
	sigset_t signals;

	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
}

static uint64_t watch_signals(void *context, struct loop *loop)
{
	const struct router *router = context;

	loop_watch(loop, router->signal_fd, POLLIN);
	return router->stop_by != 0 ? router->stop_by : NEVER;
}

static void read_signal(void *context, const struct pollfd *signals)
{
	struct router *router = context;
	struct signalfd_siginfo info;

	if (signals->revents == 0 || read(router->signal_fd, &info, sizeof(info)) != sizeof(info) ||
	    router->stop_by != 0)
		return;
	if (info.ssi_signo == SIGHUP) {
		reload_soon(router);
		return;
	}
	log_line(LEVEL_INFO, "stopping: withdrawing our LSAs");
	sd_notify(false, "STOPPING=1");
	router->stop_by = router_now(router) + STOP_PATIENCE_MS;
	ospf_begin_stop(router->ospf, router_now(router));
}

static uint64_t watch_exporter(void *context, struct loop *loop)
{
	loop_watch(loop, ((struct router *)context)->exporter.request_fd, POLLIN);
	return NEVER;
}

static void serve_exporter(void *context, const struct pollfd *requests)
{
	struct router *router = context;

	if (requests->revents != 0)
		exporter_serve(&router->exporter, &router->view);
}

static void add_tasks(struct router *router)
{
	struct loop *loop = &router->loop;

	loop->never_sleeps = router->config->idle == IDLE_POLL;
	loop_add(loop, (struct loop_task){ .context = router,
					   .prepare = watch_signals,
					   .run = read_signal,
					   .precedes_timers = true });
	if (router->forwarder.dataplane != NULL)
		loop_add(loop, forwarder_task(&router->forwarder));
	kernel_interfaces_add_tasks(router);
	loop_add(loop, ospf_adapter_task(router));
	loop_add(loop, (struct loop_task){ .context = router,
					   .prepare = watch_exporter,
					   .run = serve_exporter });
	loop_add(loop, kernel_tables_task(router));
	loop_add(loop, server_task(&router->server));
}

/* Every step is bounded, so a turn takes about a millisecond under load. */
static void take_turn(struct router *router)
{
	const uint64_t taken = loop_turn(&router->loop);

	router->view.longest_turn_us = GREATER(router->view.longest_turn_us, taken);
}

static bool is_finished(const struct router *router)
{
	return router->has_failed || restart_is_due(&router->restarter) ||
	       (router->stop_by != 0 &&
		(router_now(router) >= router->stop_by || ospf_is_all_acknowledged(router->ospf)));
}

/* systemd's watchdog hears from the control loop itself, so a stuck one is restarted. */
static void beat(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, heartbeat);

	sd_notify(false, "WATCHDOG=1");
	log_report_losses();
	timer_start(&router->loop.timers, timer, HEARTBEAT_MS);
}

static void follow_mtu(void *context)
{
	struct router *router = context;

	/* Devices open before OSPF starts. */
	if (router->ospf == NULL)
		return;
	ospf_adapter_follow_config(router);
	kernel_link_follow_config(router);
}

static void tend_services(void *context)
{
	struct router *router = context;

	kernel_link_tend(router);
	kernel_interfaces_tend(router);
	kernel_routes_list_problems(&router->kernel_tables.routes, &router->forwarder.problems);
	if (router->lacks_metrics)
		local_problems_add(&router->forwarder.problems, "metrics", 0, "metrics are off",
				   router->config->metrics, "the restart could not listen there");
}

/* In a restart the neighbours go on sending traffic here, so it does without what it can. */
static bool start(struct router *router)
{
	struct forwarder *forwarder = &router->forwarder;
	struct forwarder_hooks hooks = ospf_adapter_hooks(router);
	const bool is_resuming = restart_is_under_way(router->config);
	const struct rib_forwarder tables =
		forwarder_init(forwarder, &router->loop.timers, &router->interfaces, &router->rib);

	rib_init(&router->rib, config_has_bypass_interfaces(router->config) ? &tables : NULL,
		 &router->interfaces, &router->loop.timers, router->config->route_limit);
	hooks.on_mtu = follow_mtu;
	hooks.on_poll = tend_services;
	forwarder->is_resuming = is_resuming;
	linux_keeper_load(router->config->state_dir, getenv(FORMER_STATE_DIR));
	if (!forwarder_start(forwarder, router->config, &hooks))
		return false;
	loop_read_clock(&router->loop);
	if (!kernel_interfaces_start(router) || !ospf_adapter_start(router) ||
	    !kernel_link_start(router, is_resuming))
		return false;
	router->lacks_metrics =
		!exporter_start(&router->exporter, router->config->metrics, eal_leave_lcores);
	if (router->lacks_metrics && !is_resuming)
		return false;
	controls_open_view(router);
	bfd_adapter_start(router);
	saved_state_restore(router);
	/* Links and routes are known before the first frame is taken. */
	static_routes_follow_config(router);
	each_interface(interface, router->config)
		forwarder_review_link(forwarder, interface->ospf.index);
	devices_poll(&forwarder->devices);
	static_routes_finish(router);
	if (!kernel_tables_start(router))
		return false;
	redistribution_finish(router);
	loop_read_clock(&router->loop);
	add_tasks(router);
	if (forwarder->dataplane != NULL)
		dataplane_start(forwarder->dataplane);
	log_line(LEVEL_INFO, "spated %s is running as router %s", SPATE_VERSION,
		 ADDRESS_TEXT(router->config->ospf.router_id));
	if (forwarder->dataplane != NULL)
		log_line(LEVEL_INFO, "traffic between bypass interfaces avoids the kernel: "
				     "nftables, iptables and NAT do not apply to it");
	sd_notify(false, "READY=1");
	router->heartbeat.expire = beat;
	beat(&router->heartbeat);
	return true;
}

bool router_run(struct config *config, const char *path)
{
	/* It outlives the call, since DPDK's tables are left to the end of the process. */
	static struct router router;

	router.config = config;
	router.config_path = path;
	router.signal_fd = catch_signals();
	router.tap.fd = -1;
	json_set_alloc_funcs(memory_plain, free);
	log_set_level(config->log_level);
	log_listen(
		(struct log_listener){ .hear = events_add_line, .context = &router.view.events });
	config_log_warnings(config);

	restart_init(&router.restarter);

	bool ok = server_open(&router.server, config->control_socket, &router.view) &&
		  saved_state_claim_folder(&router) && start(&router);

	while (ok && !is_finished(&router))
		take_turn(&router);

	bool restarts = ok && router.stop_by == 0 && restart_is_due(&router.restarter);

	if (ok)
		bfd_adapter_leave(&router, restarts);
	if (ok && !restarts)
		ospf_say_farewell(router.ospf);
	server_close(&router.server);
	kernel_tables_stop(&router, restarts);
	if (!restarts || !router.restarter.keeps_tap)
		kernel_tap_close(&router.tap);
	forwarder_stop(&router.forwarder);
	if (restarts)
		restart_execute(&router);
	kernel_tap_close(&router.tap);
	linux_keeper_restore_all();
	return ok && !router.has_failed && !restarts;
}

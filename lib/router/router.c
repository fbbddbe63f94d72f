#include "router/router.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "base/clock.h"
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

enum {
	WAIT_DOORBELL,
	WAIT_TAP,
	WAIT_EXPORTER,
	WAIT_SIGNAL,
	WAIT_NETLINK,
	WAIT_LINK_EVENT,
	WAIT_SERVER
};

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

static void read_signal(struct router *router)
{
	struct signalfd_siginfo info;

	if (read(router->signal_fd, &info, sizeof(info)) != sizeof(info) || router->stop_by != 0)
		return;
	if (info.ssi_signo == SIGHUP) {
		reload_soon(router);
		return;
	}
	log_line(LEVEL_INFO, "stopping: withdrawing our LSAs");
	sd_notify(false, "STOPPING=1");
	router->stop_by = router->now + STOP_PATIENCE_MS;
	ospf_begin_stop(router->ospf, router->now);
}

static void read_clock(struct router *router)
{
	router->now = router->forwarder.timers.now = clock_ms();
}

/* In milliseconds. The link timer always runs, so this is short. */
static int time_to_sleep(const struct router *router)
{
	uint64_t deadline = LESSER(ospf_next_deadline(router->ospf),
				   timers_next_deadline(&router->forwarder.timers));

	deadline = LESSER(deadline, server_next_deadline(&router->server));
	if (router->stop_by != 0)
		deadline = LESSER(deadline, router->stop_by);
	if (deadline <= router->now || router->config->idle == IDLE_POLL)
		return 0;
	return (int)(deadline - router->now);
}

static void wait_for_work(struct router *router, struct pollfd *waits)
{
	struct forwarder *forwarder = &router->forwarder;
	struct doorbell *doorbell = &forwarder->dataplane->doorbell;
	const int fds[WAIT_SERVER] = {
		[WAIT_DOORBELL] = doorbell->fd,
		[WAIT_TAP] = router->tap.fd,
		[WAIT_EXPORTER] = router->exporter.request_fd,
		[WAIT_SIGNAL] = router->signal_fd,
		[WAIT_NETLINK] = forwarder->devices.links.netlink_fd,
		[WAIT_LINK_EVENT] = forwarder->devices.links.event_fd,
	};
	uint32_t count = WAIT_SERVER + server_prepare(&router->server, waits + WAIT_SERVER);
	int timeout = dataplane_has_punts(forwarder->dataplane) ? 0 : time_to_sleep(router);

	for (int i = 0; i < WAIT_SERVER; i++)
		waits[i] = (struct pollfd){ .fd = fds[i], .events = POLLIN };
	if (timeout > 0)
		doorbell_arm(doorbell);
	poll(waits, count, dataplane_has_punts(forwarder->dataplane) ? 0 : timeout);
	doorbell_disarm(doorbell, waits[WAIT_DOORBELL].revents != 0);
}

/* Every step is bounded, so a turn takes about a millisecond under load. */
static void take_turn(struct router *router)
{
	struct forwarder *forwarder = &router->forwarder;
	struct pollfd waits[WAIT_SERVER + SERVER_MAX_WAITS];

	wait_for_work(router, waits);
	read_clock(router);

	uint64_t started = clock_us();
	if (waits[WAIT_SIGNAL].revents != 0)
		read_signal(router);
	if (waits[WAIT_NETLINK].revents != 0 || waits[WAIT_LINK_EVENT].revents != 0)
		link_watch_read(&forwarder->devices.links);
	/* Packets go before timers, so that a Hello that has arrived keeps its sender alive. */
	forwarder_serve_punts(forwarder);
	timers_run(&forwarder->timers, router->now);
	ospf_advance(router->ospf, router->now);
	if (waits[WAIT_TAP].revents != 0)
		kernel_link_serve(router);
	if (waits[WAIT_EXPORTER].revents != 0)
		exporter_serve(&router->exporter, &router->view);
	server_serve(&router->server, waits + WAIT_SERVER);

	uint64_t taken = clock_us() - started;

	router->view.longest_turn_us = GREATER(router->view.longest_turn_us, taken);
}

static bool is_finished(const struct router *router)
{
	return router->has_failed || restart_is_due(&router->restarter) ||
	       (router->stop_by != 0 &&
		(router->now >= router->stop_by || ospf_is_all_acknowledged(router->ospf)));
}

/* systemd's watchdog hears from the control loop itself, so a stuck one is restarted. */
static void beat(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, heartbeat);

	sd_notify(false, "WATCHDOG=1");
	log_report_losses();
	timer_start(&router->forwarder.timers, timer, HEARTBEAT_MS);
}

static void follow_mtu(void *context)
{
	struct router *router = context;

	/* Devices open before OSPF starts. */
	if (router->ospf == NULL)
		return;

	struct ospf_params params = config_ospf_params(router->config);

	ospf_reconfigure(router->ospf, &params, router->now);
	vec_free(&params.interfaces);
	kernel_link_follow_config(router);
}

static void tend_services(void *context)
{
	struct router *router = context;

	kernel_link_tend(router);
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

	hooks.on_mtu = follow_mtu;
	hooks.on_poll = tend_services;
	forwarder->is_resuming = is_resuming;
	linux_keeper_load(router->config->state_dir, getenv(FORMER_STATE_DIR));
	if (!forwarder_start(forwarder, router->config, &hooks))
		return false;
	read_clock(router);
	if (!ospf_adapter_start(router) || !kernel_link_start(router, is_resuming))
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
	vec_each(interface, &router->config->interfaces)
		forwarder_review_link(forwarder, interface->ospf.index);
	devices_poll(&forwarder->devices);
	static_routes_finish(router);
	dataplane_start(forwarder->dataplane);
	log_line(LEVEL_INFO, "spated %s is running as router %s", SPATE_VERSION,
		 ADDRESS_TEXT(router->config->ospf.router_id));
	log_line(LEVEL_INFO, "forwarded traffic bypasses the kernel: nftables, iptables and NAT do "
			     "not apply to it");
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
	kernel_tap_close(&router.tap);
	forwarder_stop(&router.forwarder);
	if (restarts)
		restart_execute(&router);
	linux_keeper_restore_all();
	return ok && !router.has_failed && !restarts;
}

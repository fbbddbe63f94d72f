#include "router/router.h"

#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "router/ospf_host.h"

/* How long a stopping router waits for its flushes to be acknowledged. */
#define STOP_PATIENCE_MS 1250

enum {
	WAIT_DOORBELL,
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
		log_line(LEVEL_WARNING, "SIGHUP ignored: a changed configuration needs a restart");
		return;
	}
	log_line(LEVEL_INFO, "stopping: withdrawing our LSAs");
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
	server_serve(&router->server, waits + WAIT_SERVER, router->now);

	uint64_t taken = clock_us() - started;

	router->view.longest_turn_us = GREATER(router->view.longest_turn_us, taken);
}

static bool is_finished(const struct router *router)
{
	return router->has_failed ||
	       (router->stop_by != 0 &&
		(router->now >= router->stop_by || ospf_is_all_acknowledged(router->ospf)));
}

static bool start(struct router *router)
{
	struct forwarder *forwarder = &router->forwarder;
	struct forwarder_hooks hooks = ospf_host_hooks(router);

	if (!forwarder_start(forwarder, router->config, &hooks))
		return false;
	read_clock(router);
	if (!ospf_host_start(router))
		return false;
	router->view = (struct view){
		.config = router->config,
		.dataplane = forwarder->dataplane,
		.rib = &forwarder->rib,
		.ospf = router->ospf,
		.started_at = router->now,
	};
	/* Links are known before the first frame is taken, so that it finds its route. */
	devices_poll(&forwarder->devices);
	dataplane_start(forwarder->dataplane);
	log_line(LEVEL_INFO, "spated %s is running as router %s", SPATE_VERSION,
		 ADDRESS_TEXT(router->config->ospf.router_id));
	return true;
}

bool router_run(const struct config *config)
{
	/* It outlives the call, since DPDK's tables are left to the end of the process. */
	static struct router router;

	router.config = config;
	router.signal_fd = catch_signals();

	bool ok =
		server_open(&router.server, config->control_socket, &router.view) && start(&router);

	if (ok) {
		while (!is_finished(&router))
			take_turn(&router);
		ospf_say_farewell(router.ospf);
	}
	forwarder_stop(&router.forwarder);
	server_close(&router.server);
	return ok && !router.has_failed;
}

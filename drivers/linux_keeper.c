#include "drivers/linux_keeper.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"
#include "drivers/eal.h"

/* The kernel announces every change of a setting, but not of its counters. */
#define QUIET_MS 2000
/* After a review it rests this many times as long, so that a storm of changes costs little. */
#define REST_FACTOR 4
#define MESSAGES_PER_READ 1024

static struct {
	struct mnl_socket *events;
	int wake_fd;
	pthread_t thread;

	pthread_mutex_t review_lock; /* held for long; the control loop never takes it */
	struct linux_changes changes;
	struct linux_history histories[LINUX_MAX_USES];
	bool is_stopped;

	pthread_mutex_t lock; /* for the rest */
	struct linux_use uses[LINUX_MAX_USES];
	uint32_t version, reviewed_version; /* of `uses` */
	struct local_problems problems;
} keeper = { .review_lock = PTHREAD_MUTEX_INITIALIZER, .lock = PTHREAD_MUTEX_INITIALIZER };

static bool is_known(const struct local_problem *problem)
{
	vec_each(known, &keeper.problems.list)
		if (strcmp(known->interface, problem->interface) == 0 &&
		    strcmp(known->reason, problem->reason) == 0 &&
		    strcmp(known->ours, problem->ours) == 0)
			return true;
	return false;
}

static void publish(struct local_problems problems, uint32_t version)
{
	vec_each(problem, &problems.list)
		if (!is_known(problem))
			log_line(LEVEL_WARNING, "Linux interface %s: %s (needed: %s; found: %s)",
				 problem->interface, problem->reason, problem->ours,
				 problem->theirs);
	pthread_mutex_lock(&keeper.lock);
	vec_free(&keeper.problems.list);
	keeper.problems = problems;
	keeper.reviewed_version = version;
	pthread_mutex_unlock(&keeper.lock);
}

/* A change is logged even in an attempt to open a device whose failures are not. */
static struct log_listener begin_work(void)
{
	const struct log_listener usual = log_listen((struct log_listener){ 0 });

	if (!usual.is_alone)
		log_listen(usual);
	pthread_mutex_lock(&keeper.review_lock);
	return usual;
}

static void end_work(struct log_listener usual)
{
	linux_changes_save(&keeper.changes);
	pthread_mutex_unlock(&keeper.review_lock);
	log_listen(usual);
}

static void review(void)
{
	struct linux_use uses[LINUX_MAX_USES];
	struct local_problems problems = { 0 };
	bool is_complete = true;

	pthread_mutex_lock(&keeper.lock);

	const uint32_t version = keeper.version;

	memcpy(uses, keeper.uses, sizeof(uses));
	pthread_mutex_unlock(&keeper.lock);
	if (version == 0)
		return;
	linux_changes_begin_review(&keeper.changes);
	for (uint32_t i = 0; i < LINUX_MAX_USES; i++)
		if (uses[i].name[0] != '\0')
			is_complete &= linux_rules_apply(&uses[i], &keeper.histories[i],
							 &keeper.changes, &problems);
	if (is_complete)
		linux_changes_restore(&keeper.changes);
	publish(problems, version);
}

bool linux_keeper_review(void)
{
	const struct log_listener usual = begin_work();
	const bool is_running = !keeper.is_stopped;

	if (is_running)
		review();
	end_work(usual);
	return is_running;
}

bool linux_keeper_change(const struct linux_link *link, enum linux_setting setting, long value)
{
	const struct log_listener usual = begin_work();

	errno = ECANCELED;

	const bool done =
		!keeper.is_stopped && linux_changes_make(&keeper.changes, link, setting, value);
	const int cause = errno;

	end_work(usual);
	errno = cause;
	return done;
}

/* Any message leads to a whole review, so it does not matter which of them an overflow loses. */
static void wait_for_news(void)
{
	const int fd = mnl_socket_get_fd(keeper.events);
	struct pollfd waits[] = { { .fd = fd, .events = POLLIN },
				  { .fd = keeper.wake_fd, .events = POLLIN } };
	eventfd_t count;

	poll(waits, COUNT_OF(waits), QUIET_MS);
	eventfd_read(keeper.wake_fd, &count);
	for (int i = 0; i < MESSAGES_PER_READ; i++)
		if (recv(fd, &count, sizeof(count), 0) < 0 && errno == EAGAIN)
			return;
}

static void *keep(void *unused)
{
	eal_leave_lcores();
	for (;;) {
		wait_for_news();

		const uint64_t started = clock_ms();

		if (!linux_keeper_review())
			return unused;
		poll(&(struct pollfd){ .fd = keeper.wake_fd, .events = POLLIN }, 1,
		     (int)LESSER((clock_ms() - started + 1) * REST_FACTOR, QUIET_MS));
	}
}

void linux_keeper_load(const char *state_dir, const char *former_dir)
{
	linux_changes_load(&keeper.changes, state_dir, former_dir);
}

bool linux_keeper_start(void)
{
	const unsigned int groups =
		RTMGRP_LINK | RTMGRP_IPV4_IFADDR | 1U << (RTNLGRP_IPV4_NETCONF - 1);
	struct mnl_socket *events = mnl_socket_open2(NETLINK_ROUTE, SOCK_NONBLOCK | SOCK_CLOEXEC);

	keeper.events = events;
	keeper.wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	if (events != NULL && keeper.wake_fd >= 0 &&
	    mnl_socket_bind(events, groups, MNL_SOCKET_AUTOPID) == 0 &&
	    (errno = pthread_create(&keeper.thread, NULL, keep, NULL)) == 0)
		return true;
	keeper.events = NULL;
	return log_failure("cannot follow Linux's settings: %s", strerror(errno));
}

void linux_keeper_stop(void)
{
	const struct log_listener usual = begin_work();

	keeper.is_stopped = true;
	end_work(usual);
	if (keeper.events == NULL)
		return;
	eventfd_write(keeper.wake_fd, 1);
	pthread_join(keeper.thread, NULL);
}

void linux_keeper_restore_all(void)
{
	const struct log_listener usual = begin_work();

	linux_changes_begin_review(&keeper.changes);
	linux_changes_restore(&keeper.changes);
	end_work(usual);
}

void linux_keeper_set_uses(const struct linux_use uses[LINUX_MAX_USES])
{
	pthread_mutex_lock(&keeper.lock);
	memcpy(keeper.uses, uses, sizeof(keeper.uses));
	keeper.version++;
	pthread_mutex_unlock(&keeper.lock);
	eventfd_write(keeper.wake_fd, 1);
}

bool linux_keeper_is_settled(void)
{
	pthread_mutex_lock(&keeper.lock);

	const bool is_settled = keeper.reviewed_version == keeper.version;

	pthread_mutex_unlock(&keeper.lock);
	return is_settled;
}

void linux_keeper_list_problems(struct local_problems *problems)
{
	pthread_mutex_lock(&keeper.lock);
	vec_each(problem, &keeper.problems.list)
		vec_push(&problems->list, *problem);
	pthread_mutex_unlock(&keeper.lock);
}

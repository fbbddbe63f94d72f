#include "drivers/nic_monitor.h"

#include <pthread.h>
#include <rte_ethdev.h>
#include <sys/eventfd.h>

#include "base/clock.h"
#include "drivers/ethdev_calls.h"

#define LINK_INTERVAL_MS 50
#define COUNT_INTERVAL_MS 500

struct admission {
	struct mac mac;
	uint16_t vlan;
};

struct nic_monitor {
	struct device *device;
	pthread_t thread;
	bool has_thread;

	/* Guards what follows. It is never held during a call to the driver. */
	pthread_mutex_t lock;
	pthread_cond_t wake;
	struct nic_status status;
	VEC(struct admission) admissions;
	bool has_news, is_ending;
	bool is_recovering; /* by itself, and the driver must be left alone meanwhile */
};

static const enum rte_eth_event_type events[] = {
	RTE_ETH_EVENT_INTR_LSC,	      RTE_ETH_EVENT_INTR_RESET,	      RTE_ETH_EVENT_INTR_RMV,
	RTE_ETH_EVENT_ERR_RECOVERING, RTE_ETH_EVENT_RECOVERY_SUCCESS, RTE_ETH_EVENT_RECOVERY_FAILED,
};

static void announce(const struct nic_monitor *monitor)
{
	eventfd_write(monitor->device->link_event_fd, 1);
}

static void unlock_and_wake(struct nic_monitor *monitor)
{
	monitor->has_news = true;
	pthread_cond_signal(&monitor->wake);
	pthread_mutex_unlock(&monitor->lock);
}

static const char *cause_of_loss(enum rte_eth_event_type event)
{
	switch (event) {
	case RTE_ETH_EVENT_INTR_RESET:
		return "its driver asks for a reset";
	case RTE_ETH_EVENT_INTR_RMV:
		return "it has been removed";
	case RTE_ETH_EVENT_RECOVERY_FAILED:
		return "it has not recovered from a fault";
	default:
		return NULL;
	}
}

/* Runs on a thread of DPDK's or of the driver's, or from a timer on the control lcore. */
static int on_event(uint16_t port, enum rte_eth_event_type event, void *context, void *result)
{
	struct nic_monitor *monitor = context;
	const char *cause = cause_of_loss(event);

	(void)port, (void)result;
	pthread_mutex_lock(&monitor->lock);

	const bool was_lost = monitor->status.is_lost;

	monitor->status.is_lost |= cause != NULL;
	if (event != RTE_ETH_EVENT_INTR_LSC)
		monitor->is_recovering = event == RTE_ETH_EVENT_ERR_RECOVERING;
	unlock_and_wake(monitor);
	announce(monitor);
	if (cause != NULL && !was_lost)
		ethdev_warning(monitor->device, "%s", cause);
	return 0;
}

static bool is_in_order(const struct nic_monitor *monitor)
{
	return !monitor->status.is_lost && !monitor->is_recovering;
}

/* The next four are called with the lock, and let go of it while they wait. */

static void add_filter(struct nic_monitor *monitor)
{
	const struct admission next = monitor->admissions.items[--monitor->admissions.count];

	pthread_mutex_unlock(&monitor->lock);
	ethdev_filters_add(monitor->device, next.mac, next.vlan);
	pthread_mutex_lock(&monitor->lock);
	monitor->status.is_setting = monitor->admissions.count > 0;
	announce(monitor);
}

static void read_link(struct nic_monitor *monitor)
{
	bool is_up;

	pthread_mutex_unlock(&monitor->lock);

	const bool is_known = ethdev_ask_link(monitor->device, &is_up);

	pthread_mutex_lock(&monitor->lock);
	if (is_known && is_up != monitor->status.is_up) {
		monitor->status.is_up = is_up;
		announce(monitor);
	}
}

static void read_totals(struct nic_monitor *monitor)
{
	struct device_losses totals;

	pthread_mutex_unlock(&monitor->lock);

	const bool is_known = ethdev_ask_losses(monitor->device, &totals);

	pthread_mutex_lock(&monitor->lock);
	if (is_known)
		monitor->status.totals = totals;
}

static void rest(struct nic_monitor *monitor)
{
	const uint64_t end = clock_ms() + LINK_INTERVAL_MS;
	const struct timespec until = { (time_t)(end / 1000), (long)(end % 1000) * 1000000 };

	if (!monitor->has_news)
		pthread_cond_clockwait(&monitor->wake, &monitor->lock, CLOCK_MONOTONIC, &until);
	monitor->has_news = false;
}

static void *run(void *context)
{
	struct nic_monitor *monitor = context;
	uint64_t counted_at = 0;

	eal_leave_lcores();
	pthread_mutex_lock(&monitor->lock);
	for (; !monitor->is_ending; rest(monitor)) {
		while (is_in_order(monitor) && !monitor->is_ending && monitor->admissions.count > 0)
			add_filter(monitor);
		if (is_in_order(monitor))
			read_link(monitor);
		if (is_in_order(monitor) && clock_ms() - counted_at >= COUNT_INTERVAL_MS) {
			read_totals(monitor);
			counted_at = clock_ms();
		}
	}
	pthread_mutex_unlock(&monitor->lock);
	return NULL;
}

struct nic_monitor *nic_monitor_create(struct device *device)
{
	struct nic_monitor *monitor = memory_zeroed(1, sizeof(*monitor));

	monitor->device = device;
	pthread_mutex_init(&monitor->lock, NULL);
	pthread_cond_init(&monitor->wake, NULL);
	for (size_t i = 0; i < COUNT_OF(events); i++)
		rte_eth_dev_callback_register(device->port, events[i], on_event, monitor);
	return monitor;
}

int nic_monitor_start(struct nic_monitor *monitor)
{
	pthread_mutex_lock(&monitor->lock);
	read_link(monitor);
	pthread_mutex_unlock(&monitor->lock);

	const int error = pthread_create(&monitor->thread, NULL, run, monitor);

	monitor->has_thread = error == 0;
	return -error;
}

void nic_monitor_destroy(struct nic_monitor *monitor)
{
	if (monitor == NULL)
		return;
	/* DPDK refuses while the callback runs. */
	for (size_t i = 0; i < COUNT_OF(events); i++)
		while (rte_eth_dev_callback_unregister(monitor->device->port, events[i], on_event,
						       monitor) == -EAGAIN)
			sched_yield();
	pthread_mutex_lock(&monitor->lock);
	monitor->is_ending = true;
	unlock_and_wake(monitor);
	if (monitor->has_thread)
		pthread_join(monitor->thread, NULL);
	pthread_cond_destroy(&monitor->wake);
	pthread_mutex_destroy(&monitor->lock);
	vec_free(&monitor->admissions);
	free(monitor);
}

void nic_monitor_admit(struct nic_monitor *monitor, struct mac mac, uint16_t vlan)
{
	pthread_mutex_lock(&monitor->lock);
	vec_push(&monitor->admissions, (struct admission){ mac, vlan });
	monitor->status.is_setting = true;
	unlock_and_wake(monitor);
}

struct nic_status nic_monitor_status(struct nic_monitor *monitor)
{
	pthread_mutex_lock(&monitor->lock);

	struct nic_status status = monitor->status;

	status.is_up &= is_in_order(monitor);
	pthread_mutex_unlock(&monitor->lock);
	return status;
}

#include "dataplane/worker.h"

#include <poll.h>
#include <rte_cycles.h>
#include <rte_ethdev.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/socket.h>

#include "dataplane/forward.h"
#include "dataplane/tap.h"
#include "dataplane/transmit.h"

/* After its last frame a worker keeps polling this long before it sleeps. */
#define LINGER_US 100

/* Ports that cannot wake a sleeper are looked at after naps, which grow up to the longest. */
#define SHORTEST_NAP_US 25
#define LONGEST_NAP_US 700
#define NAP_SLACK_NS 1000

/* The most that a queue gets in one round. */
#define DATA_BURSTS 8
#define CONTROL_BURSTS 16

#define MAX_WAITS (2 + MAX_PORTS * (MAX_QUEUES + 1))

#define each_own_queue(queue, worker, port) \
	for (uint32_t queue = (worker)->queue[port]; \
	     queue < (worker)->dataplane->ports[port].device.queues; \
	     queue += (worker)->dataplane->params.worker_count)

/*
 * Routes that are not in the cache take longer to come than a burst takes to handle. So a burst
 * then waits for a turn, and its routes are asked for in shares, between the steps of the others.
 */
static uint32_t receive(struct worker *worker, uint32_t index, uint32_t queue, uint32_t most_bursts)
{
	const struct port *port = &worker->dataplane->ports[index];
	struct burst bursts[2], *waiting = NULL;
	uint32_t total = 0, count = BURST;

	for (uint32_t turn = 0; turn < most_bursts && count >= BUSY_BURST; turn++) {
		struct burst *burst = &bursts[waiting == &bursts[0]];

		forward_prefetch(worker, waiting, 2);
		count = rte_eth_rx_burst(port->device.id, (uint16_t)queue, burst->frames, BURST);
		forward_prefetch(worker, waiting, 3);
		if (count == 0)
			break;
		total += count;
		forward_begin(worker, burst, port, count);

		struct burst *ready = waiting;

		if (waiting != NULL || forward_is_scattered(burst))
			waiting = burst;
		else
			ready = burst;
		forward_prefetch(worker, waiting, 0);
		if (ready != NULL)
			forward_finish(worker, ready);
		forward_prefetch(worker, waiting, 1);
		transmit_batches(worker, index);
	}
	if (waiting != NULL) {
		forward_finish(worker, waiting);
		transmit_batches(worker, index);
	}
	return total;
}

static uint32_t serve_control(struct worker *worker, uint32_t port)
{
	const struct port_device *device = &worker->dataplane->ports[port].device;
	uint32_t moved = device->has_control_queue
				 ? receive(worker, port, device->queues, CONTROL_BURSTS)
				 : 0;

	return moved + transmit_rings(worker, port);
}

uint32_t worker_poll(struct worker *worker)
{
	const struct dataplane *dataplane = worker->dataplane;
	uint32_t moved = 0;

	worker->running_ports =
		atomic_load_explicit(&dataplane->running_ports, memory_order_acquire);
	worker->traces = atomic_load_explicit(&dataplane->traces, memory_order_acquire);
	worker->captures = atomic_load_explicit(&dataplane->captures, memory_order_acquire);
	worker->tap_fd = atomic_load_explicit(&dataplane->tap_fd, memory_order_acquire);
	each_bit(port, worker->running_ports) {
		if (dataplane->ports[port].ring_worker == worker)
			moved += serve_control(worker, port);
		each_own_queue(queue, worker, port)
			moved += receive(worker, port, queue, DATA_BURSTS);
	}
	return tap_is_read_by(worker) ? moved + tap_read(worker) : moved;
}

/* Those that wait for the device to make room are left out. */
static bool has_ring_frames(const struct worker *worker)
{
	each_bit(index, worker->running_ports & ~worker->blocked_ports) {
		const struct port *port = &worker->dataplane->ports[index];

		if (port->ring_worker == worker &&
		    !(rte_ring_empty(port->control_ring) && rte_ring_empty(port->data_ring)))
			return true;
	}
	return false;
}

struct waits {
	struct pollfd list[MAX_WAITS];
	nfds_t count;
	bool must_nap;
};

static void wait_on(struct waits *waits, const struct port_device *device, uint32_t queue)
{
	if (device->wake_fds == NULL)
		waits->must_nap = true;
	else
		waits->list[waits->count++] =
			(struct pollfd){ .fd = device->wake_fds[queue], .events = POLLIN };
}

static void gather_waits(const struct worker *worker, struct waits *waits)
{
	waits->list[0] = (struct pollfd){ .fd = worker->doorbell.fd, .events = POLLIN };
	waits->count = 1;
	if (tap_is_read_by(worker))
		waits->list[waits->count++] =
			(struct pollfd){ .fd = worker->tap_fd, .events = POLLIN };
	waits->must_nap = (worker->blocked_ports & worker->running_ports) != 0;
	each_bit(index, worker->running_ports) {
		const struct port *port = &worker->dataplane->ports[index];

		each_own_queue(queue, worker, index)
			wait_on(waits, &port->device, queue);
		if (port->ring_worker == worker && port->device.has_control_queue)
			wait_on(waits, &port->device, port->device.queues);
	}
}

/* A socket whose link went down reports that to every poll until it is asked. */
static void clear_errors(const struct waits *waits)
{
	for (nfds_t i = 0; i < waits->count; i++) {
		int error;
		socklen_t size = sizeof(error);

		if (waits->list[i].revents & POLLERR)
			getsockopt(waits->list[i].fd, SOL_SOCKET, SO_ERROR, &error, &size);
	}
}

static void sleep_until_needed(struct worker *worker, uint32_t nap_us)
{
	struct dataplane *dataplane = worker->dataplane;
	const struct timespec nap = { .tv_nsec = nap_us * 1000L };
	const uint32_t changes = atomic_load(&dataplane->port_changes);
	struct waits waits;

	worker->running_ports = atomic_load(&dataplane->running_ports);
	worker->tap_fd = atomic_load(&dataplane->tap_fd);
	worker->read_tap_at = 0;
	gather_waits(worker, &waits);
	doorbell_arm(&worker->doorbell);

	bool is_needed = has_ring_frames(worker) || atomic_load(&dataplane->is_stopping) ||
			 atomic_load(&dataplane->port_changes) != changes;

	rte_rcu_qsbr_thread_offline(dataplane->rcu, worker->index);
	if (!is_needed)
		ppoll(waits.list, waits.count, waits.must_nap ? &nap : NULL, NULL);
	doorbell_disarm(&worker->doorbell, waits.list[0].revents != 0);
	clear_errors(&waits);
	rte_rcu_qsbr_thread_online(dataplane->rcu, worker->index);
}

static void drain_rings(struct worker *worker)
{
	worker->running_ports = atomic_load(&worker->dataplane->running_ports);
	worker->captures = 0;
	while (has_ring_frames(worker))
		each_bit(port, worker->running_ports)
			if (worker->dataplane->ports[port].ring_worker == worker)
				transmit_rings(worker, port);
}

int worker_main(void *argument)
{
	struct worker *worker = argument;
	struct dataplane *dataplane = worker->dataplane;
	const uint64_t linger = rte_get_tsc_hz() / 1000000 * LINGER_US;
	uint64_t sleep_at = 0; /* 0 while frames flow */
	uint32_t nap_us = SHORTEST_NAP_US;

	prctl(PR_SET_TIMERSLACK, NAP_SLACK_NS);
	rte_rcu_qsbr_thread_register(dataplane->rcu, worker->index);
	rte_rcu_qsbr_thread_online(dataplane->rcu, worker->index);
	while (!atomic_load_explicit(&dataplane->is_stopping, memory_order_relaxed)) {
		uint32_t moved = worker_poll(worker);

		rte_rcu_qsbr_quiescent(dataplane->rcu, worker->index);
		if (moved > 0 || dataplane->params.idle == IDLE_POLL) {
			sleep_at = 0;
		} else if (sleep_at == 0) {
			sleep_at = rte_rdtsc() + linger;
			nap_us = SHORTEST_NAP_US;
		} else if (rte_rdtsc() >= sleep_at) {
			sleep_until_needed(worker, nap_us);
			nap_us = LESSER(nap_us * 2, LONGEST_NAP_US);
		} else {
			/* The answer that we linger for may need this very CPU. */
			sched_yield();
		}
	}
	drain_rings(worker);
	rte_rcu_qsbr_thread_offline(dataplane->rcu, worker->index);
	rte_rcu_qsbr_thread_unregister(dataplane->rcu, worker->index);
	return 0;
}

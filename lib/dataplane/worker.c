#include "dataplane/worker.h"

#include <poll.h>
#include <rte_cycles.h>
#include <rte_ethdev.h>
#include <sched.h>
#include <sys/socket.h>

#include "dataplane/forward.h"

/* After its last frame a worker keeps polling this long before it sleeps. */
#define LINGER_US 100

/* Ports that cannot wake a sleeper are looked at after naps, which grow up to the longest. */
#define SHORTEST_NAP_US 25
#define LONGEST_NAP_US 700

static const enum drop ring_full[PUNT_COUNT] = {
	[PUNT_URGENT] = DROP_URGENT_RING,	[PUNT_ARP] = DROP_ARP_RING,
	[PUNT_OSPF] = DROP_OSPF_RING,		[PUNT_LOCAL] = DROP_LOCAL_RING,
	[PUNT_EXCEPTION] = DROP_EXCEPTION_RING,
};

/* Empties the batch, of which the first `taken` frames have been passed on. */
static void drop_rest(struct worker *worker, struct batch *batch, uint32_t taken, enum drop reason)
{
	if (unlikely(taken < batch->count)) {
		counter_add(&worker->drops[reason], batch->count - taken);
		rte_pktmbuf_free_bulk(batch->packets + taken, batch->count - taken);
	}
	batch->count = 0;
}

static uint32_t enqueue(struct rte_ring *ring, const struct batch *batch, struct doorbell *reader)
{
	uint32_t taken =
		rte_ring_enqueue_burst(ring, (void *const *)batch->packets, batch->count, NULL);

	doorbell_ring(reader);
	return taken;
}

static void flush_port(struct worker *worker, uint32_t index)
{
	const struct port *port = &worker->dataplane->ports[index];
	struct batch *batch = &worker->outgoing[index];
	uint32_t taken;

	if (unlikely(!dataplane_link_is_up(worker->dataplane, port->interface))) {
		drop_rest(worker, batch, 0, DROP_LINK_DOWN);
		return;
	}
	if (worker->queue[index] == NO_QUEUE) {
		taken = enqueue(port->outbox, batch, &port->outbox_worker->doorbell);
	} else {
		taken = rte_eth_tx_burst(port->device, worker->queue[index], batch->packets,
					 (uint16_t)batch->count);
		counter_add(&worker->sent[index], taken);
	}
	drop_rest(worker, batch, taken, DROP_TX_FULL);
}

static void flush(struct worker *worker)
{
	struct dataplane *dataplane = worker->dataplane;

	for (; worker->ports_to_flush != 0; worker->ports_to_flush &= worker->ports_to_flush - 1)
		flush_port(worker, (uint32_t)__builtin_ctz(worker->ports_to_flush));
	for (; worker->punts_to_flush != 0; worker->punts_to_flush &= worker->punts_to_flush - 1) {
		int punt = __builtin_ctz(worker->punts_to_flush);
		struct batch *batch = &worker->punts[punt];

		drop_rest(worker, batch,
			  enqueue(dataplane->punts[punt], batch, &dataplane->doorbell),
			  ring_full[punt]);
	}
}

static uint32_t drain_outbox(struct worker *worker, uint32_t index)
{
	const struct port *port = &worker->dataplane->ports[index];
	struct batch *batch = &worker->outgoing[index];

	if (port->outbox_worker != worker)
		return 0;

	uint32_t count =
		rte_ring_sc_dequeue_burst(port->outbox, (void **)batch->packets, BURST, NULL);

	batch->count = count;
	if (count > 0)
		flush_port(worker, index);
	return count;
}

uint32_t worker_poll(struct worker *worker)
{
	const struct dataplane *dataplane = worker->dataplane;
	struct rte_mbuf *frames[BURST];
	uint32_t moved = 0;

	for (uint32_t index = 0; index < dataplane->port_count; index++) {
		const struct port *port = &dataplane->ports[index];

		if (worker->queue[index] == NO_QUEUE)
			continue;
		moved += drain_outbox(worker, index);

		uint16_t count =
			rte_eth_rx_burst(port->device, worker->queue[index], frames, BURST);

		if (count == 0)
			continue;
		moved += count;
		counter_add(&worker->received[index], count);
		forward_burst(worker, port->interface, frames, count);
		flush(worker);
	}
	return moved;
}

static bool has_mail(const struct worker *worker)
{
	const struct dataplane *dataplane = worker->dataplane;

	for (const struct port *port = dataplane->ports;
	     port < dataplane->ports + dataplane->port_count; port++)
		if (port->outbox_worker == worker && !rte_ring_empty(port->outbox))
			return true;
	return false;
}

/* A socket whose link went down reports that to every poll until it is asked. */
static void clear_errors(const struct pollfd *waits, nfds_t count)
{
	for (nfds_t i = 0; i < count; i++) {
		int error;
		socklen_t size = sizeof(error);

		if (waits[i].revents & POLLERR)
			getsockopt(waits[i].fd, SOL_SOCKET, SO_ERROR, &error, &size);
	}
}

static void sleep_until_needed(struct worker *worker, uint32_t nap_us)
{
	struct dataplane *dataplane = worker->dataplane;
	struct pollfd waits[1 + MAX_PORTS] = { { .fd = worker->doorbell.fd, .events = POLLIN } };
	const struct timespec nap = { .tv_nsec = nap_us * 1000L };
	bool must_nap = false;
	nfds_t count = 1;

	for (uint32_t index = 0; index < dataplane->port_count; index++) {
		int fd = dataplane->ports[index].wake_fd;

		if (worker->queue[index] == NO_QUEUE)
			continue;
		must_nap |= fd < 0;
		waits[count++] = (struct pollfd){ .fd = fd, .events = POLLIN };
	}
	rte_rcu_qsbr_thread_offline(dataplane->rcu, worker->index);
	doorbell_arm(&worker->doorbell);
	if (!has_mail(worker) && !atomic_load(&dataplane->is_stopping))
		ppoll(waits, count, must_nap ? &nap : NULL, NULL);
	doorbell_disarm(&worker->doorbell, waits[0].revents != 0);
	clear_errors(waits, count);
	rte_rcu_qsbr_thread_online(dataplane->rcu, worker->index);
}

int worker_main(void *argument)
{
	struct worker *worker = argument;
	struct dataplane *dataplane = worker->dataplane;
	const uint64_t linger = rte_get_tsc_hz() / 1000000 * LINGER_US;
	uint64_t sleep_at = 0; /* 0 while frames flow */
	uint32_t nap_us = SHORTEST_NAP_US;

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
	while (has_mail(worker))
		for (uint32_t index = 0; index < dataplane->port_count; index++)
			drain_outbox(worker, index);
	rte_rcu_qsbr_thread_offline(dataplane->rcu, worker->index);
	rte_rcu_qsbr_thread_unregister(dataplane->rcu, worker->index);
	return 0;
}

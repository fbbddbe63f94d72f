#include "dataplane/transmit.h"

#include <rte_cycles.h>
#include <rte_ethdev.h>
#include <rte_ring_peek.h>

#include "dataplane/monitor.h"
#include "dataplane/tap.h"
#include "dataplane/vlan.h"

/* A port that takes nothing from its control ring for a tenth of a second is not waited for. */
#define PATIENCE_TICKS (rte_get_tsc_hz() / 10)

static void drop_frames(struct worker *worker, struct rte_mbuf **frames, uint32_t count,
			enum drop reason)
{
	if (likely(count == 0))
		return;
	counter_add(&worker->drops[reason], count);
	rte_pktmbuf_free_bulk(frames, count);
}

static void count_sent(struct worker *worker, interface_index_t interface, uint32_t count,
		       uint32_t bytes)
{
	if (interface != NO_INTERFACE)
		traffic_add(&worker->sent[interface], count, bytes);
}

/* Returns how many the device took. */
static uint32_t send_frames(struct worker *worker, uint32_t index, struct rte_mbuf **frames,
			    uint32_t count, uint32_t bytes)
{
	const struct port *port = &worker->dataplane->ports[index];
	const uint32_t tagged = port_is_trunk(port) ? count : 0;
	uint16_t vlans[BURST], sizes[BURST];

	/* A frame that has been sent may not be read. */
	for (uint32_t i = 0; i < tagged; i++) {
		vlans[i] = (uint16_t)vlan_of(frames[i]);
		sizes[i] = frames[i]->data_len;
	}

	for (uint32_t i = 0; unlikely(worker->captures != 0) && i < count; i++)
		monitors_capture(worker, vlan_interface(port, vlan_of(frames[i])), true, frames[i]);

	uint32_t taken =
		rte_eth_tx_burst(port->device.id, worker->queue[index], frames, (uint16_t)count);
	const uint32_t refused_bytes = frames_bytes(frames + taken, count - taken);

	if (tagged == 0)
		count_sent(worker, vlan_interface(port, 0), taken,
			   bytes - LESSER(refused_bytes, bytes));
	for (uint32_t i = 0; i < LESSER(taken, tagged); i++)
		count_sent(worker, vlan_interface(port, vlans[i]), 1,
			   sizes[i] - (vlans[i] != 0 ? VLAN_TAG_SIZE : 0U));
	return taken;
}

/* What the device has no room for stays in the ring, and blocks the port for data. */
static uint32_t send_control_ring(struct worker *worker, uint32_t index)
{
	struct rte_ring *control_ring = worker->dataplane->ports[index].control_ring;
	struct rte_mbuf *frames[BURST];
	const bool was_blocked = worker->blocked_ports >> index & 1;

	worker->blocked_ports &= ~(1U << index);
	if (likely(rte_ring_empty(control_ring)))
		return 0;

	uint32_t count = rte_ring_dequeue_burst_start(control_ring, (void **)frames, BURST, NULL);
	uint32_t taken = send_frames(worker, index, frames, count, frames_bytes(frames, count));

	if (taken < count && (taken > 0 || !was_blocked))
		worker->give_up_at[index] = rte_rdtsc() + PATIENCE_TICKS;
	if (taken < count && rte_rdtsc() >= worker->give_up_at[index]) {
		drop_frames(worker, frames + taken, count - taken, DROP_TX_FULL);
		taken = count;
	}
	worker->blocked_ports |= (uint32_t)(taken < count) << index;
	rte_ring_dequeue_finish(control_ring, taken);
	return taken;
}

static uint32_t enqueue(struct rte_ring *ring, struct rte_mbuf **frames, uint32_t count,
			struct doorbell *reader)
{
	uint32_t taken = rte_ring_enqueue_burst(ring, (void *const *)frames, count, NULL);

	if (taken > 0)
		doorbell_ring(reader);
	return taken;
}

void transmit_frames(struct worker *worker, uint32_t index, struct rte_mbuf **frames,
		     uint32_t count, uint32_t bytes)
{
	const struct port *port = &worker->dataplane->ports[index];
	const bool is_running = worker->running_ports >> index & 1;
	uint32_t taken = 0;

	if (unlikely(is_running && (worker->blocked_ports >> index & 1)))
		send_control_ring(worker, index);
	if (likely(is_running && !(worker->blocked_ports >> index & 1)))
		taken = worker->queue[index] != NO_QUEUE
				? send_frames(worker, index, frames, count, bytes)
				: enqueue(port->data_ring, frames, count,
					  &port->ring_worker->doorbell);
	drop_frames(worker, frames + taken, count - taken,
		    is_running ? DROP_TX_FULL : DROP_LINK_DOWN);
}

static void flush_port(struct worker *worker, uint32_t index)
{
	struct batch *batch = &worker->outgoing[index];

	transmit_frames(worker, index, batch->packets, batch->count, batch->bytes);
	batch->count = batch->bytes = 0;
}

static void flush_punts(struct worker *worker, uint32_t from_port, enum punt punt)
{
	struct dataplane *dataplane = worker->dataplane;
	struct batch *batch = &worker->punts[punt];
	uint32_t allowed = policer_take(
		&worker->policers[from_port][punt], rte_rdtsc(),
		atomic_load_explicit(&dataplane->punt_costs[punt], memory_order_relaxed),
		punt_info[punt].ring_size, batch->count);
	uint32_t taken = allowed;

	if (punt == PUNT_KERNEL && worker->tap_fd >= 0)
		tap_write(worker, batch->packets, allowed);
	else
		taken = enqueue(dataplane->punts[punt], batch->packets, allowed,
				&dataplane->doorbell);
	counter_add(&worker->punted[punt], taken);
	drop_frames(worker, batch->packets + taken, allowed - taken, DROP_RING_FULL + punt);
	drop_frames(worker, batch->packets + allowed, batch->count - allowed, DROP_POLICED + punt);
	batch->count = 0;
}

void transmit_batches(struct worker *worker, uint32_t from_port)
{
	each_bit(port, worker->ports_to_flush)
		flush_port(worker, port);
	each_bit(punt, worker->punts_to_flush)
		flush_punts(worker, from_port, punt);
	worker->ports_to_flush = worker->punts_to_flush = 0;
	if (unlikely(worker->crossing.count > 0)) {
		tap_write(worker, worker->crossing.packets, worker->crossing.count);
		worker->crossing.count = 0;
	}
}

uint32_t transmit_rings(struct worker *worker, uint32_t index)
{
	struct batch *batch = &worker->outgoing[index];
	uint32_t moved = send_control_ring(worker, index);

	batch->count = rte_ring_sc_dequeue_burst(worker->dataplane->ports[index].data_ring,
						 (void **)batch->packets, BURST, NULL);
	moved += batch->count;
	if (batch->count > 0) {
		batch->bytes = frames_bytes(batch->packets, batch->count);
		flush_port(worker, index);
	}
	return moved;
}

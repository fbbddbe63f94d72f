#include "dataplane/tap.h"

#include <rte_cycles.h>
#include <unistd.h>

#include "dataplane/slow_path.h"
#include "dataplane/sort.h"

/* An empty tap is left alone for 50 µs, since a read costs as much as a dozen frames. */
#define REST_TICKS (rte_get_tsc_hz() / 20000)
#define LARGEST_FRAME (ETHER_SIZE + 9216)
#define ICMP_REDIRECT 5

void tap_set(struct dataplane *dataplane, int fd, const uint8_t header[ETHER_SIZE])
{
	if (fd >= 0)
		memcpy(dataplane->tap_header, header, ETHER_SIZE);
	atomic_store(&dataplane->tap_fd, fd);
	dataplane_settle(dataplane);
}

void tap_write(struct worker *worker, struct rte_mbuf **frames, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		uint8_t *ether = rte_pktmbuf_mtod(frames[i], uint8_t *);
		const uint32_t size = ETHER_SIZE + ip_length(ether + ETHER_SIZE);

		memcpy(ether, worker->dataplane->tap_header, ETHER_SIZE);
		if (write(worker->tap_fd, ether, size) > 0)
			traffic_add(&worker->sent[TAP_INTERFACE], 1, size);
		else
			counter_add(&worker->drops[DROP_KERNEL], 1);
	}
	rte_pktmbuf_free_bulk(frames, count);
	/* Linux has handled them by now, so any answers wait. */
	worker->read_tap_at = 0;
}

static bool can_be_routed(const uint8_t *ip, uint32_t length)
{
	return length >= IP_SIZE && ip_header_length(ip) >= IP_SIZE &&
	       ip_header_length(ip) <= ip_length(ip) && ip_length(ip) <= length &&
	       address_is_unicast(ip_source(ip)) && address_is_unicast(ip_destination(ip));
}

/* Linux takes the tap for a LAN when it hands back a packet that it has no route for. */
static bool is_own_redirect(const struct dataplane *dataplane, const uint8_t *ip)
{
	return ip[IP_PROTOCOL_AT] == IPPROTO_ICMP && ip_fragment_offset(ip) == 0 &&
	       ip_length(ip) > ip_header_length(ip) && ip[ip_header_length(ip)] == ICMP_REDIRECT &&
	       fib_lookup(&dataplane->fib, ip_source(ip)) == GROUP_LOCAL;
}

static bool fits(const struct port *port, uint32_t size)
{
	return size + RTE_PKTMBUF_HEADROOM <= rte_pktmbuf_data_room_size(port->mbufs);
}

/* A packet within the tap's MTU fits the buffers of at least one port. NULL if none is free. */
static struct rte_mbuf *copy_frame(const struct worker *worker, const uint8_t *ether)
{
	const uint32_t size = ETHER_SIZE + ip_length(ether + ETHER_SIZE);

	each_bit(index, worker->running_ports) {
		const struct port *port = &worker->dataplane->ports[index];
		struct rte_mbuf *frame = fits(port, size) ? rte_pktmbuf_alloc(port->mbufs) : NULL;

		if (frame == NULL)
			continue;
		memset(rte_pktmbuf_mtod(frame, void *), 0, ETHER_MIN_FRAME);
		memcpy(rte_pktmbuf_mtod(frame, void *), ether, size);
		frame->pkt_len = frame->data_len = (uint16_t)GREATER(size, ETHER_MIN_FRAME);
		return frame;
	}
	return NULL;
}

static void take_frame(struct worker *worker, const uint8_t *ether, uint32_t size)
{
	const struct dataplane *dataplane = worker->dataplane;
	const uint8_t *ip = ether + ETHER_SIZE;
	const struct verdict verdict =
		can_be_routed(ip, size - ETHER_SIZE) && !is_own_redirect(dataplane, ip)
			? slow_path_route_from_tap(worker, ip)
			: DROPPED(DROP_KERNEL);
	struct rte_mbuf *frame = verdict.fate != FATE_DROPPED ? copy_frame(worker, ether) : NULL;

	traffic_add(&worker->received[TAP_INTERFACE], 1, size);
	if (verdict.fate == FATE_DROPPED) {
		counter_add(&worker->drops[verdict.drop], 1);
	} else if (frame == NULL) {
		counter_add(
			&worker->drops[worker->running_ports != 0 ? DROP_NO_MBUF : DROP_LINK_DOWN],
			1);
	} else if (verdict.fate == FATE_PUNTED) {
		sort_to_control(worker, verdict.punt, TAP_INTERFACE, 0, frame);
	} else {
		const struct dataplane_interface *egress =
			&dataplane->interfaces[dataplane->neighs.table[verdict.neigh].interface];

		address_frame(rte_pktmbuf_mtod(frame, uint8_t *), verdict.mac, egress->mac);
		sort_to_interface(worker, egress, frame);
	}
}

uint32_t tap_read(struct worker *worker)
{
	uint8_t ether[LARGEST_FRAME];
	uint32_t count = 0;

	if (rte_rdtsc() < worker->read_tap_at)
		return 0;
	for (ssize_t size; count < BURST && (size = read(worker->tap_fd, ether, sizeof(ether))) > 0;
	     count++)
		if (size > ETHER_SIZE && get16(ether + ETHER_TYPE_AT) == ETHER_TYPE_IP)
			take_frame(worker, ether, (uint32_t)LESSER((size_t)size, sizeof(ether)));
	if (count == 0)
		worker->read_tap_at = rte_rdtsc() + REST_TICKS;
	return count;
}

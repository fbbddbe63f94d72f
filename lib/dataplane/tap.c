#include "dataplane/tap.h"

#include <linux/virtio_net.h>
#include <rte_cycles.h>
#include <sys/uio.h>

#include "dataplane/segments.h"
#include "dataplane/slow_path.h"
#include "dataplane/sort.h"
#include "dataplane/transmit.h"

/* An empty tap is left alone for 50 µs, since a read costs as much as a dozen frames. */
#define REST_TICKS (rte_get_tsc_hz() / 20000)
#define LARGEST_PACKET 9216
#define ICMP_REDIRECT 5

void tap_set(struct dataplane *dataplane, int fd, const uint8_t header[ETHER_SIZE])
{
	if (fd >= 0)
		memcpy(dataplane->tap_header, header, ETHER_SIZE);
	atomic_store(&dataplane->tap_fd, fd);
	dataplane_settle(dataplane);
}

/* Writes the first packet with those that can join it, and returns how many that is. */
static uint32_t write_some(struct worker *worker, uint8_t *const *packets, uint32_t count)
{
	const uint32_t first_length = ip_length(packets[0]), joined = segments_join(packets, count);
	const uint32_t header = joined > 1 ? segment_header_length(packets[0]) : 0;
	struct virtio_net_hdr offloads = { 0 };
	struct iovec parts[BURST + 2];

	if (joined > 1)
		offloads = (struct virtio_net_hdr){ .flags = VIRTIO_NET_HDR_F_NEEDS_CSUM,
						    .gso_type = VIRTIO_NET_HDR_GSO_TCPV4,
						    .hdr_len = (uint16_t)(ETHER_SIZE + header),
						    .gso_size = (uint16_t)(first_length - header),
						    .csum_start = ETHER_SIZE + IP_SIZE,
						    .csum_offset = TCP_CHECKSUM_AT };
	parts[0] = (struct iovec){ &offloads, sizeof(offloads) };
	parts[1] = (struct iovec){ worker->dataplane->tap_header, ETHER_SIZE };
	parts[2] = (struct iovec){ packets[0], first_length };
	for (uint32_t i = 1; i < joined; i++)
		parts[i + 2] =
			(struct iovec){ packets[i] + header, ip_length(packets[i]) - header };
	if (writev(worker->tap_fd, parts, (int)joined + 2) > 0)
		traffic_add(&worker->sent[TAP_INTERFACE], joined,
			    ip_length(packets[0]) + joined * ETHER_SIZE + (joined - 1) * header);
	else
		counter_add(&worker->drops[DROP_KERNEL], joined);
	return joined;
}

void tap_write(struct worker *worker, struct rte_mbuf **frames, uint32_t count)
{
	uint8_t *packets[BURST];

	for (uint32_t i = 0; i < count; i++)
		packets[i] = rte_pktmbuf_mtod(frames[i], uint8_t *) + ETHER_SIZE;
	for (uint32_t done = 0; done < count;)
		done += write_some(worker, packets + done, count - done);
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

static void take_frame(struct worker *worker, const uint8_t *ether)
{
	const struct dataplane *dataplane = worker->dataplane;
	const struct verdict verdict = slow_path_route_from_tap(worker, ether + ETHER_SIZE);
	struct rte_mbuf *frame = verdict.fate != FATE_DROPPED ? copy_frame(worker, ether) : NULL;

	traffic_add(&worker->received[TAP_INTERFACE], 1,
		    ETHER_SIZE + ip_length(ether + ETHER_SIZE));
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

/* These two add to the `count` of this round's frames. A batch holds only one burst of them. */
static uint32_t take_counted(struct worker *worker, const uint8_t *ether, uint32_t count)
{
	take_frame(worker, ether);
	if (++count % BURST == 0)
		transmit_batches(worker, TAP_PORT);
	return count;
}

static uint32_t take_segments(struct worker *worker, const uint8_t *ether, uint32_t most,
			      uint32_t count)
{
	uint8_t segment[ETHER_SIZE + LARGEST_PACKET];

	memcpy(segment, ether, ETHER_SIZE);
	for (uint32_t number = 0;
	     segments_cut(ether + ETHER_SIZE, most, number, segment + ETHER_SIZE); number++)
		count = take_counted(worker, segment, count);
	return count;
}

static bool can_be_cut(const struct virtio_net_hdr *offloads, const uint8_t *ip)
{
	const uint32_t header = segment_header_length(ip);

	return offloads->gso_type == VIRTIO_NET_HDR_GSO_TCPV4 && header != 0 &&
	       offloads->gso_size > 0 && header + offloads->gso_size <= LARGEST_PACKET;
}

/* Linux has put the sum of the pseudo-header where the checksum belongs. */
static bool finish_checksum(const struct virtio_net_hdr *offloads, uint8_t *ether)
{
	const uint32_t start = offloads->csum_start,
		       end = ETHER_SIZE + ip_length(ether + ETHER_SIZE);

	if (!(offloads->flags & VIRTIO_NET_HDR_F_NEEDS_CSUM))
		return true;
	if (start < ETHER_SIZE + IP_SIZE || start + offloads->csum_offset + 2 > end)
		return false;

	const uint16_t checksum = checksum_of(ether + start, end - start);

	put16(ether + start + offloads->csum_offset, checksum != 0 ? checksum : UINT16_MAX);
	return true;
}

uint32_t tap_read(struct worker *worker)
{
	struct virtio_net_hdr offloads;
	uint8_t ether[ETHER_SIZE + UINT16_MAX];
	const struct iovec parts[] = { { &offloads, sizeof(offloads) }, { ether, sizeof(ether) } };
	const ssize_t before_ip = sizeof(offloads) + ETHER_SIZE;
	const uint8_t *ip = ether + ETHER_SIZE;
	uint32_t count = 0, reads = 0;

	if (rte_rdtsc() < worker->read_tap_at)
		return 0;
	for (ssize_t size; count < BURST && reads < BURST &&
			   (size = readv(worker->tap_fd, parts, COUNT_OF(parts))) > 0;
	     reads++) {
		if (size <= before_ip || get16(ether + ETHER_TYPE_AT) != ETHER_TYPE_IP)
			continue;

		const bool is_sound = can_be_routed(ip, (uint32_t)(size - before_ip)) &&
				      !is_own_redirect(worker->dataplane, ip);

		if (is_sound && can_be_cut(&offloads, ip))
			count = take_segments(worker, ether, offloads.gso_size, count);
		else if (is_sound && offloads.gso_type == VIRTIO_NET_HDR_GSO_NONE &&
			 finish_checksum(&offloads, ether))
			count = take_counted(worker, ether, count);
		else
			counter_add(&worker->drops[DROP_KERNEL], 1);
	}
	if (reads == 0)
		worker->read_tap_at = rte_rdtsc() + REST_TICKS;
	transmit_batches(worker, TAP_PORT);
	return reads;
}

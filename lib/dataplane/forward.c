#include "dataplane/forward.h"

#include <rte_prefetch.h>

#include "dataplane/classify.h"
#include "dataplane/flow.h"

#define PREFETCH_AHEAD 4
#define MAC_MASK 0xffffffffffffULL

static inline uint64_t load64(const uint8_t *at)
{
	uint64_t word;

	memcpy(&word, at, sizeof(word));
	return word;
}

static inline uint32_t load32(const uint8_t *at)
{
	uint32_t word;

	memcpy(&word, at, sizeof(word));
	return word;
}

static inline bool checksum_is_valid(const uint8_t *ip)
{
	uint64_t sum = (uint64_t)load32(ip) + load32(ip + 4) + load32(ip + 8) + load32(ip + 12) +
		       load32(ip + 16);

	/* 2^16 is 1 modulo 0xffff, so this is the one's complement sum without the folding. */
	return sum % UINT16_MAX == 0;
}

/*
 * Whether this is sound unicast IPv4 without options, sent to us. The tests are joined without
 * branches. They may read past a short frame, but stay inside its buffer.
 */
static inline bool is_ordinary(const struct dataplane_interface *interface,
			       const struct rte_mbuf *frame, const uint8_t *ether)
{
	const uint8_t *ip = ether + ETHER_SIZE;
	uint32_t length = ip_length(ip);

	return ((load64(ether) & MAC_MASK) == interface->mac) &
	       (get32(ether + ETHER_TYPE_AT) >> 8 == (ETHER_TYPE_IP << 8 | IP_PLAIN_START)) &
	       ((frame->ol_flags & RTE_MBUF_F_RX_VLAN) == 0) & (length >= IP_SIZE) &
	       (length + ETHER_SIZE <= frame->data_len) & checksum_is_valid(ip) &
	       source_is_valid(interface, ip_source(ip)) & address_is_unicast(ip_destination(ip));
}

static inline void rewrite(struct rte_mbuf *frame, uint8_t *ether, uint64_t to, uint64_t from)
{
	uint8_t *ip = ether + ETHER_SIZE;
	uint64_t first = to | from << 48;
	uint32_t rest = (uint32_t)(from >> 16);
	/* RFC 1624: one less in the TTL's byte is 0x100 more in the checksum, and never 0xffff. */
	uint32_t checksum = get16(ip + IP_CHECKSUM_AT) + 0x100U;

	memcpy(ether, &first, sizeof(first));
	memcpy(ether + sizeof(first), &rest, sizeof(rest));
	ip[IP_TTL_AT]--;
	put16(ip + IP_CHECKSUM_AT, checksum + (checksum >= UINT16_MAX));

	/* Bytes after the packet do not travel, beyond the least that Ethernet needs. */
	uint32_t needed = GREATER(ip_length(ip) + ETHER_SIZE, ETHER_MIN_FRAME);

	if (unlikely(frame->data_len > needed))
		frame->pkt_len = frame->data_len = (uint16_t)needed;
}

static inline void send_to_station(struct worker *worker, uint32_t ingress, struct rte_mbuf *frame,
				   uint32_t index)
{
	const struct dataplane *dataplane = worker->dataplane;
	const struct station *station = &dataplane->stations.table[index];
	const struct dataplane_interface *egress = &dataplane->interfaces[station->interface];
	uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);
	const uint8_t *ip = ether + ETHER_SIZE;
	uint64_t mac = station_mac(station);

	/* Station 0 is never resolved. */
	if (unlikely((mac == 0) | (ip[IP_TTL_AT] <= 1) | (ip_length(ip) > egress->mtu) |
		     (frame->nb_segs > 1))) {
		sort_to_control(worker, PUNT_EXCEPTION, ingress, frame);
		return;
	}
	rewrite(frame, ether, mac, egress->mac);
	sort_to_port(worker, egress->port, frame);
}

static uint32_t find_host(const struct dataplane *dataplane, uint32_t interface, uint32_t address)
{
	uint32_t index =
		stations_find(&dataplane->stations, (struct next_hop){ interface, address });
	atomic_bool *is_used = &dataplane->stations.table[index].is_used;

	/* Written once for each round of ageing, so workers do not fight over the cache line. */
	if (!atomic_load_explicit(is_used, memory_order_relaxed))
		atomic_store_explicit(is_used, true, memory_order_relaxed);
	return index;
}

/* Returns whether the action names a station; otherwise the frame has been dealt with. */
static bool find_station(struct worker *worker, uint32_t ingress, struct rte_mbuf *frame,
			 uint32_t action, uint32_t *station)
{
	const struct dataplane *dataplane = worker->dataplane;
	const uint8_t *ip = rte_pktmbuf_mtod(frame, uint8_t *) + ETHER_SIZE;

	if (unlikely(ACTION_KIND(action) == ACTION_AGAIN))
		action = group_action(&dataplane->groups,
				      fib_lookup(&dataplane->fib, ip_destination(ip)));
	switch (ACTION_KIND(action)) {
	case ACTION_STATION:
		*station = ACTION_INDEX(action);
		return true;
	case ACTION_MULTIPATH:
		*station = multipath_pick(&dataplane->groups, ACTION_INDEX(action),
					  flow_hash(ip, dataplane->params.flow_seed));
		return true;
	case ACTION_CONNECTED:
		*station = find_host(dataplane, ACTION_INDEX(action), ip_destination(ip));
		return true;
	case ACTION_LOCAL:
		classify_local(worker, ingress, frame);
		return false;
	case ACTION_BLACKHOLE:
		sort_away(worker, DROP_BLACKHOLE, frame);
		return false;
	case ACTION_BROADCAST:
		sort_away(worker, DROP_BROADCAST, frame);
		return false;
	default:
		sort_to_control(worker, PUNT_EXCEPTION, ingress, frame);
		return false;
	}
}

void forward_burst(struct worker *worker, uint32_t ingress, struct rte_mbuf **frames,
		   uint32_t count)
{
	const struct dataplane *dataplane = worker->dataplane;
	const struct dataplane_interface *interface = &dataplane->interfaces[ingress];
	uint32_t destinations[BURST], groups[BURST];
	uint32_t ordinary = 0;

	for (uint32_t i = 0; i < LESSER(count, PREFETCH_AHEAD); i++)
		rte_prefetch0(rte_pktmbuf_mtod(frames[i], void *));
	for (uint32_t i = 0; i < count; i++) {
		struct rte_mbuf *frame = frames[i];
		const uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);

		if (i + PREFETCH_AHEAD < count)
			rte_prefetch0(rte_pktmbuf_mtod(frames[i + PREFETCH_AHEAD], void *));
		if (unlikely(!is_ordinary(interface, frame, ether))) {
			classify_unusual(worker, ingress, frame);
			continue;
		}
		frames[ordinary] = frame;
		destinations[ordinary++] = ip_destination(ether + ETHER_SIZE);
	}

	fib_lookup_burst(&dataplane->fib, destinations, groups, ordinary);

	for (uint32_t i = 0; i < ordinary; i++) {
		uint32_t action = group_action(&dataplane->groups, groups[i]);
		uint32_t station = ACTION_INDEX(action);

		if (likely(ACTION_KIND(action) == ACTION_STATION) ||
		    find_station(worker, ingress, frames[i], action, &station))
			send_to_station(worker, ingress, frames[i], station);
	}
}

#include "dataplane/slow_path.h"

#include "dataplane/flow.h"
#include "dataplane/monitor.h"
#include "dataplane/sort.h"

static void rewrite(struct rte_mbuf *frame, uint8_t *ip)
{
	/* RFC 1624: one less in the TTL's byte is 0x100 more in the checksum, and never 0xffff. */
	uint32_t checksum = get16(ip + IP_CHECKSUM_AT) + 0x100U;
	/* Bytes after the packet do not travel, beyond the least that Ethernet needs. */
	uint32_t needed = GREATER(ip_length(ip) + ETHER_SIZE, ETHER_MIN_FRAME);

	ip[IP_TTL_AT]--;
	put16(ip + IP_CHECKSUM_AT, checksum + (checksum >= UINT16_MAX));
	if (frame->data_len > needed)
		frame->pkt_len = frame->data_len = (uint16_t)needed;
}

/* The tap accepts our own addresses as sources, for the sake of our ICMP errors. */
static bool has_false_source(const struct dataplane *dataplane, const uint8_t *ip)
{
	const uint32_t group = fib_lookup(&dataplane->fib, ip_source(ip));

	return group == GROUP_LOCAL || group == GROUP_BROADCAST;
}

/* A kernel interface may be a tunnel, such as GRE or ESP, that runs over a bypass link. */
static bool may_be_tunnel(const struct dataplane *dataplane, const uint8_t *ip)
{
	return ip[IP_PROTOCOL_AT] != IPPROTO_ICMP &&
	       atomic_load_explicit(&dataplane->is_tap_crossed, memory_order_relaxed);
}

static struct verdict deliver(const struct worker *worker, const uint8_t *ip)
{
	enum punt punt = classify_local(ip);

	if (punt == PUNT_LOCAL && may_be_tunnel(worker->dataplane, ip))
		punt = PUNT_KERNEL;
	if (punt != PUNT_KERNEL || worker->tap_fd < 0)
		return PUNTED(punt);
	/* This class goes straight to the tap, so the control lcore's checks are made here. */
	if (has_false_source(worker->dataplane, ip))
		return DROPPED(DROP_MARTIAN_SOURCE);
	return PUNTED(ip_header_length(ip) > IP_SIZE ? PUNT_OPTIONS : PUNT_KERNEL);
}

/*
 * RFC 1812 5.2.1.2. What crosses the tap counts as one hop, so its TTL and its options are left to
 * Linux in both directions. Nothing goes back into the tap that came out of it: Linux sends there
 * what it has no route for.
 */
static inline struct verdict route(const struct worker *worker, const uint8_t *ip, uint32_t flow,
				   bool is_from_tap)
{
	const struct dataplane *dataplane = worker->dataplane;
	uint32_t action =
		group_action(&dataplane->groups, fib_lookup(&dataplane->fib, ip_destination(ip)));
	uint32_t index = ACTION_INDEX(action), interface = index;

	switch (ACTION_KIND(action)) {
	case ACTION_LOCAL:
		return is_from_tap ? PUNTED(PUNT_LOCAL) : deliver(worker, ip);
	case ACTION_KERNEL:
		if (is_from_tap)
			return PUNTED(PUNT_NO_ROUTE);
		return has_false_source(dataplane, ip) ? DROPPED(DROP_MARTIAN_SOURCE)
						       : (struct verdict){ .fate = FATE_CROSSED };
	case ACTION_BLACKHOLE:
		return DROPPED(DROP_BLACKHOLE);
	case ACTION_BROADCAST:
		return DROPPED(DROP_BROADCAST);
	case ACTION_CONNECTED:
		index = neigh_cache_use(&dataplane->neighs,
					(struct next_hop){ interface, ip_destination(ip) });
		break;
	case ACTION_ECMP:
		index = ecmp_pick(&dataplane->groups, index, flow);
		/* fall through */
	case ACTION_NEIGH:
		interface = dataplane->neighs.table[index].interface;
		break;
	default:
		return PUNTED(PUNT_NO_ROUTE);
	}

	uint64_t mac = neigh_mac(&dataplane->neighs.table[index]);

	if (!is_from_tap && ip[IP_TTL_AT] <= 1)
		return PUNTED(PUNT_TTL);
	if (!is_from_tap && ip_header_length(ip) > IP_SIZE)
		return PUNTED(PUNT_OPTIONS);
	if (!dataplane_link_is_up(dataplane, interface))
		return DROPPED(DROP_LINK_DOWN);
	if (mac == 0)
		return PUNTED(PUNT_UNRESOLVED);
	if (ip_length(ip) > dataplane->interfaces[interface].mtu)
		return PUNTED(PUNT_OVERSIZE);
	return (struct verdict){ .fate = FATE_SENT, .neigh = index, .mac = mac };
}

struct verdict slow_path_route_from_tap(const struct worker *worker, const uint8_t *ip)
{
	return route(worker, ip, flow_hash(ip, worker->dataplane->params.flow_seed), true);
}

void slow_path_forward(struct worker *worker, const struct port *port, uint32_t ingress,
		       struct rte_mbuf *frame)
{
	const struct dataplane *dataplane = worker->dataplane;
	uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *), *ip = ether + ETHER_SIZE;
	struct verdict verdict = classify_frame(dataplane, port, ingress, frame);
	const bool needs_route = verdict.fate == FATE_ROUTED;
	uint32_t flow = 0;

	if (needs_route) {
		flow = flow_hash(ip, dataplane->params.flow_seed);
		verdict = route(worker, ip, flow, false);
	}
	if (unlikely(worker->traces != 0))
		monitors_trace(worker, ingress, frame, verdict, needs_route);
	if (verdict.fate == FATE_DROPPED) {
		sort_away(worker, verdict.drop, frame);
	} else if (verdict.fate == FATE_PUNTED) {
		sort_to_control(worker, verdict.punt, ingress, flow, frame);
	} else if (verdict.fate == FATE_CROSSED) {
		sort_to_tap(worker, frame);
	} else {
		uint32_t egress = dataplane->neighs.table[verdict.neigh].interface;

		rewrite(frame, ip);
		address_frame(ether, verdict.mac, dataplane->interfaces[egress].mac);
		sort_to_interface(worker, &dataplane->interfaces[egress], frame);
	}
}

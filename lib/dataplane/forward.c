/*
 * A vector path picks out the ordinary frames of a burst, which are looked up together and sent.
 * Any other frame, and any that meets an obstacle, takes the general way in its turn.
 */
#include "dataplane/forward.h"

#include "dataplane/general.h"
#include "dataplane/monitor.h"
#include "dataplane/offloads.h"
#include "dataplane/sort.h"
#include "dataplane/vector.h"

/* Gives each frame its interface. Frames of VLANs that we do not have leave the burst. */
static void untag(struct worker *worker, struct burst *burst)
{
	uint32_t kept = 0;

	for (uint32_t i = 0; i < burst->count; i++)
		rte_prefetch0(rte_pktmbuf_mtod(burst->frames[i], void *));
	for (uint32_t i = 0; i < burst->count; i++) {
		uint32_t interface = vlan_interface(burst->port, vlan_untag(burst->frames[i]));

		if (interface == NO_INTERFACE) {
			sort_away(worker, DROP_VLAN, burst->frames[i]);
			continue;
		}
		counter_add(&worker->received[interface], 1);
		burst->frames[kept] = burst->frames[i];
		burst->ingress[kept++] = (uint16_t)interface;
	}
	burst->count = kept;
}

static void find_ingress(struct worker *worker, struct burst *burst)
{
	uint32_t interface = vlan_interface(burst->port, 0);

	burst->is_untagged = port_is_trunk(burst->port) || interface == NO_INTERFACE;
	if (burst->is_untagged) {
		untag(worker, burst);
		return;
	}
	counter_add(&worker->received[interface], burst->count);
	for (uint32_t i = 0; i < BURST; i++)
		burst->ingress[i] = (uint16_t)interface;
}

static void take_general_way(struct worker *worker, const struct burst *burst, uint32_t i)
{
	/* A tag with VLAN 0 gives only a priority. */
	if (!burst->is_untagged && vlan_untag(burst->frames[i]) != 0)
		sort_away(worker, DROP_VLAN, burst->frames[i]);
	else
		general_forward(worker, burst->port, burst->ingress[i], burst->frames[i]);
}

/* The frames before `first` need none. */
static void hash_flows(const struct dataplane *dataplane, struct burst *burst, uint32_t first)
{
	if (!burst->port->device.hashes_flows) {
		dataplane->vectors->hash(burst, dataplane->params.flow_seed);
		return;
	}
	for (uint32_t i = first; i < burst->count; i++)
		if (burst->ordinary >> i & 1)
			burst->flows[i] = offload_flow_hash(burst->port, burst->frames[i],
							    dataplane->params.flow_seed);
}

/* Station 0, which is never resolved, stands for all that is not simply sent on. */
static void find_stations(const struct dataplane *dataplane, struct burst *burst, uint32_t count,
			  uint32_t *stations)
{
	const struct groups groups = dataplane->groups;
	bool has_flows = false;

	fib_lookup_burst(&dataplane->fib, burst->destinations, stations, count);
	for (uint32_t i = 0; i < count; i++) {
		uint32_t action = group_action(&groups, stations[i]), index = ACTION_INDEX(action);

		if (likely(ACTION_KIND(action) == ACTION_STATION)) {
			stations[i] = index;
		} else if (ACTION_KIND(action) == ACTION_MULTIPATH) {
			if (unlikely(!has_flows))
				hash_flows(dataplane, burst, i);
			has_flows = true;
			stations[i] = multipath_pick(&groups, index, burst->flows[i]);
		} else if (ACTION_KIND(action) == ACTION_CONNECTED && (burst->ordinary >> i & 1)) {
			stations[i] =
				stations_use(&dataplane->stations,
					     (struct next_hop){ index, burst->destinations[i] });
		} else {
			stations[i] = 0;
		}
	}
	for (uint64_t rest = ~burst->ordinary & (UINT64_MAX >> (BURST - count)); rest != 0;
	     rest &= rest - 1)
		stations[__builtin_ctzll(rest)] = 0;
}

static void send_all(struct worker *worker, const struct burst *burst, uint32_t count,
		     const uint32_t *stations)
{
	const struct dataplane_interface *interfaces = worker->dataplane->interfaces;
	const struct station *table = worker->dataplane->stations.table;

	for (uint32_t i = 0; i < count; i++) {
		const struct station *station = &table[stations[i]];
		const struct dataplane_interface *egress = &interfaces[station->interface];
		uint64_t mac = station_mac(station);

		if (unlikely(mac == 0 ||
			     burst->lengths[i] > atomic_load_explicit(&egress->open_mtu,
								      memory_order_acquire))) {
			take_general_way(worker, burst, i);
			continue;
		}
		memcpy(burst->ethers[i] + ETHER_SIZE + IP_TTL_AT, &burst->ttl_words[i],
		       sizeof(uint32_t));
		sort_to_station(worker, egress, mac, burst->frames[i], burst->ethers[i]);
	}
}

/* Only the general way can say what it does with a frame. */
static bool takes_vectors(const struct worker *worker, const struct burst *burst)
{
	return likely(worker->dataplane->vectors != NULL && worker->traces == 0 &&
		      burst->count > 0);
}

void forward_begin(struct worker *worker, struct burst *burst)
{
	const struct dataplane *dataplane = worker->dataplane;

	find_ingress(worker, burst);
	for (uint32_t i = 0; unlikely(worker->captures != 0) && i < burst->count; i++)
		monitors_capture(worker, burst->ingress[i], false, burst->frames[i]);
	if (takes_vectors(worker, burst))
		dataplane->vectors->check(burst, dataplane);
}

void forward_finish(struct worker *worker, struct burst *burst)
{
	const struct dataplane *dataplane = worker->dataplane;
	const uint32_t count = burst->count;
	uint32_t stations[BURST];
	if (!takes_vectors(worker, burst)) {
		for (uint32_t i = 0; i < count; i++)
			take_general_way(worker, burst, i);
		return;
	}
	find_stations(dataplane, burst, count, stations);
	send_all(worker, burst, count, stations);
}

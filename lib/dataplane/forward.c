/*
 * A vector path picks out the fast-path frames of a burst, which are looked up and sent in bulk.
 * Any other frame, and any that meets an obstacle, takes the slow path in its turn.
 */
#include "dataplane/forward.h"

#include "dataplane/lookup.h"
#include "dataplane/monitor.h"
#include "dataplane/slow_path.h"
#include "dataplane/sort.h"
#include "dataplane/transmit.h"
#include "dataplane/vector.h"

/* Gives each frame its interface. Frames of VLANs that we do not have leave the burst. */
static void untag(struct worker *worker, struct burst *burst)
{
	uint32_t kept = 0;

	for (uint32_t i = 0; i < burst->count; i++)
		rte_prefetch0(rte_pktmbuf_mtod(burst->frames[i], void *));
	for (uint32_t i = 0; i < burst->count; i++) {
		interface_index_t interface =
			vlan_interface(burst->port, vlan_untag(burst->frames[i]));

		if (interface == NO_INTERFACE) {
			sort_away(worker, DROP_VLAN, burst->frames[i]);
			continue;
		}
		traffic_add(&worker->received[interface], 1, burst->frames[i]->pkt_len);
		burst->frames[kept] = burst->frames[i];
		burst->ingress[kept++] = (uint16_t)interface;
	}
	burst->count = kept;
}

static void find_ingress(struct worker *worker, struct burst *burst)
{
	interface_index_t interface = vlan_interface(burst->port, 0);

	burst->is_untagged = port_is_trunk(burst->port) || interface == NO_INTERFACE;
	if (burst->is_untagged) {
		untag(worker, burst);
		return;
	}
	for (uint32_t i = 0; i < BURST; i++)
		burst->ingress[i] = (uint16_t)interface;
}

/* For a port without VLANs. Only a fast-path frame is sure to lie in one segment. */
static void count_received(struct worker *worker, const struct burst *burst)
{
	traffic_add(&worker->received[burst->ingress[0]], burst->count,
		    likely(burst->fast == burst_everyone(burst))
			    ? burst->bytes
			    : frames_bytes(burst->frames, burst->count));
}

static void take_slow_path(struct worker *worker, const struct burst *burst, uint32_t i)
{
	/* A tag with VLAN 0 gives only a priority. */
	if (!burst->is_untagged && vlan_untag(burst->frames[i]) != 0)
		sort_away(worker, DROP_VLAN, burst->frames[i]);
	else
		slow_path_forward(worker, burst->port, burst->ingress[i], burst->frames[i]);
}

static void send_one_by_one(struct worker *worker, const struct burst *burst)
{
	for (uint32_t i = 0; i < burst->count; i++)
		take_slow_path(worker, burst, i);
}

/* RFC 1624: one less in the TTL is one more in the checksum's first byte. */
static inline void lower_ttl(uint8_t *ether, uint32_t word)
{
	word += 0x10000 - 1;
	memcpy(ether + ETHER_SIZE + IP_TTL_AT, &word, sizeof(word));
}

/* The link is up, and its MTU is enough for these frames. */
static bool takes_all(const struct dataplane_interface *egress, const struct burst *burst,
		      uint64_t frames)
{
	const uint32_t mtu = atomic_load_explicit(&egress->open_mtu, memory_order_acquire);

	if (likely(burst->longest <= mtu))
		return true;
	each_frame(i, frames)
		if (ip_length(burst->ethers[i] + ETHER_SIZE) > mtu)
			return false;
	return true;
}

static void tag_frames(struct rte_mbuf **frames, size_t count, uint32_t vlan)
{
	for (size_t i = 0; vlan != 0 && i < count; i++)
		vlan_tag(frames[i], vlan);
}

/* The whole burst to one neigh, with no sorting. Returns false if there is an obstacle. */
static bool send_together(struct worker *worker, struct burst *burst, const struct neigh *neigh)
{
	const struct dataplane_interface *egress = &worker->dataplane->interfaces[neigh->interface];
	const uint64_t rewrite = neigh_rewrite(neigh), source = egress->mac;
	const size_t count = burst->count;

	if (rewrite == NO_REWRITE || !takes_all(egress, burst, burst->fast))
		return false;
#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++) {
		uint8_t *ether = burst->ethers[i];

		address_frame(ether, rewrite, source);
		lower_ttl(ether, burst->words[WORD_TTL][i]);
	}
	tag_frames(burst->frames, count, egress->vlan);
	transmit_frames(worker, egress->port, burst->frames, count, burst->bytes);
	return true;
}

static void send_on_interface(struct worker *worker, const struct burst *burst,
			      const struct lookup *lookup, uint64_t frames,
			      const struct dataplane_interface *egress)
{
	if (!takes_all(egress, burst, frames)) {
		each_frame(i, frames)
			take_slow_path(worker, burst, i);
		return;
	}

	const uint64_t source = egress->mac;
	const uint32_t count = (uint32_t)__builtin_popcountll(frames);
	struct rte_mbuf **places = sort_places(worker, egress->port, count), **place = places;
	uint32_t bytes = 0;

	each_frame(i, frames) {
		uint8_t *ether = burst->ethers[i];

		address_frame(ether, lookup->macs[i], source);
		lower_ttl(ether, burst->words[WORD_TTL][i]);
		*place++ = burst->frames[i];
		bytes += burst->sizes[i];
	}
	worker->outgoing[egress->port].bytes += bytes;
	tag_frames(places, count, egress->vlan);
}

/*
 * One interface at a time. A frame that takes the slow path may belong to the flow of any
 * other, so nothing overtakes it.
 */
static void send_apart(struct worker *worker, const struct burst *burst,
		       const struct lookup *lookup)
{
	const struct dataplane_interface *interfaces = worker->dataplane->interfaces;
	const uint64_t unresolved = lookup_with_key(lookup, NO_REWRITE);

	for (uint64_t left = burst_everyone(burst); left != 0;) {
		const uint32_t first = (uint32_t)__builtin_ctzll(left);
		const uint16_t key = lookup->keys[first];

		if (key == NO_REWRITE) {
			take_slow_path(worker, burst, first);
			left &= left - 1;
			continue;
		}

		const uint64_t ahead = unresolved & left, before_unresolved = (ahead - 1) & ~ahead;
		const uint64_t frames = lookup_with_key(lookup, key) & left & before_unresolved;

		send_on_interface(worker, burst, lookup, frames, &interfaces[key - 1]);
		left &= ~frames;
	}
}

/* Only the slow path can say what it does with a frame. */
static bool takes_vectors(const struct worker *worker, const struct burst *burst)
{
	return likely(worker->dataplane->vectors != NULL && worker->traces == 0 &&
		      burst->count > 0);
}

void forward_begin(struct worker *worker, struct burst *burst, const struct port *port,
		   uint32_t count)
{
	const struct dataplane *dataplane = worker->dataplane;

	burst->port = port;
	burst->count = count;
	burst->fast = 0;
	find_ingress(worker, burst);
	for (uint32_t i = 0; unlikely(worker->captures != 0) && i < burst->count; i++)
		monitors_capture(worker, burst->ingress[i], false, burst->frames[i]);
	if (takes_vectors(worker, burst))
		dataplane->vectors->check(burst, dataplane);
	if (!burst->is_untagged)
		count_received(worker, burst);
}

void forward_finish(struct worker *worker, struct burst *burst)
{
	const struct dataplane *dataplane = worker->dataplane;
	struct lookup lookup;

	if (!takes_vectors(worker, burst)) {
		send_one_by_one(worker, burst);
		return;
	}

	const uint32_t action = lookup_actions(dataplane, burst, &lookup);

	if (ACTION_KIND(action) == ACTION_NEIGH) {
		if (!send_together(worker, burst, &dataplane->neighs.table[ACTION_INDEX(action)]))
			send_one_by_one(worker, burst);
		return;
	}
	lookup_rewrites(dataplane, burst, action, &lookup);
	send_apart(worker, burst, &lookup);
}

#include "rib/audit.h"

#define BLOCK_SIZE 256
#define BLOCK_COUNT (1U << 24)
/* In look-ups. Trying an address costs as much as some tens of them. */
#define WORK_PER_SLICE 65536
#define WORK_PER_ADDRESS 32

/* The same choice as in paths.c, made again from the routes alone. */
static void way_through(const struct dataplane *dataplane, const struct next_hop *hops,
			uint32_t count, struct way *way)
{
	way->kind = count > 0 ? ACTION_STATION : ACTION_UNREACHABLE;
	for (uint32_t i = 0; i < count; i++) {
		if (hops[i].via == 0) {
			bool is_loopback = dataplane->interfaces[hops[i].interface].port == NO_PORT;

			way->kind = is_loopback ? ACTION_UNREACHABLE : ACTION_CONNECTED;
			way->hops[0] = hops[i];
			way->count = !is_loopback;
			return;
		}
		if (dataplane_link_is_up(dataplane, hops[i].interface))
			way->hops[way->count++] = hops[i];
	}
}

static void find_expected(const struct table_audit *audit, uint32_t address, struct way *way)
{
	static const enum action_kind kinds[LOCAL_KINDS] = {
		[LOCAL_ADDRESS] = ACTION_LOCAL,
		[LOCAL_BROADCAST] = ACTION_BROADCAST,
		[LOCAL_BLACKHOLE] = ACTION_BLACKHOLE,
	};
	const struct rib *rib = audit->rib;

	way->kind = ACTION_UNREACHABLE;
	way->count = 0;
	for (int length = 32; length >= 0; length--) {
		struct prefix prefix = prefix_of(address, (uint32_t)length);
		const struct local_route *local = rib_local_winner(rib, prefix);
		const struct hop_set *learned =
			local == NULL ? audit->find_learned(audit->context, prefix) : NULL;

		if ((local == NULL && learned == NULL) || rib_is_waiting(rib, prefix))
			continue;
		if (local == NULL)
			way_through(rib->dataplane, learned->hops, learned->count, way);
		else if ((way->kind = kinds[local->kind]) == 0)
			way_through(rib->dataplane, &local->hop, 1, way);
		return;
	}
}

static void add_station(const struct dataplane *dataplane, uint32_t index, struct way *way)
{
	const struct station *station = &dataplane->stations.table[index];

	way->hops[way->count++] = (struct next_hop){ station->interface, station->address };
}

/* A member counts if any flow goes to it. */
static void add_members(const struct dataplane *dataplane, const struct multipath *multipath,
			struct way *way)
{
	uint64_t used = 0;

	for (uint32_t bucket = 0; bucket < MULTIPATH_BUCKETS; bucket++)
		used |= 1ULL << atomic_load_explicit(&multipath->buckets[bucket],
						     memory_order_relaxed) %
					MAX_NEXT_HOPS;
	for (; used != 0; used &= used - 1)
		add_station(dataplane, multipath->stations[__builtin_ctzll(used)], way);
}

void table_way(const struct dataplane *dataplane, uint32_t address, struct way *way)
{
	uint32_t action = group_action(&dataplane->groups, fib_lookup(&dataplane->fib, address));
	uint32_t index = ACTION_INDEX(action);

	way->kind = ACTION_KIND(action) == ACTION_MULTIPATH ? ACTION_STATION : ACTION_KIND(action);
	way->count = 0;
	if (ACTION_KIND(action) == ACTION_CONNECTED)
		way->hops[way->count++] = (struct next_hop){ .interface = index };
	else if (ACTION_KIND(action) == ACTION_STATION &&
		 dataplane_link_is_up(dataplane, dataplane->stations.table[index].interface))
		add_station(dataplane, index, way);
	else if (ACTION_KIND(action) == ACTION_MULTIPATH)
		add_members(dataplane, &dataplane->groups.multipaths[index], way);
}

static void try_address(struct table_audit *audit, uint32_t address)
{
	struct way expected, found;

	audit->address_count++;
	find_expected(audit, address, &expected);
	table_way(audit->rib->dataplane, address, &found);
	/* With every link down, it does not matter which of them a packet is dropped for. */
	if (expected.kind == ACTION_STATION && expected.count == 0 &&
	    found.kind == ACTION_STATION &&
	    (found.count == 0 ||
	     !dataplane_link_is_up(audit->rib->dataplane, found.hops[0].interface)))
		return;
	if (expected.kind != found.kind || expected.count != found.count ||
	    memcmp(expected.hops, found.hops, found.count * sizeof(*found.hops)) != 0)
		audit->on_difference(audit->context, address, &expected, &found);
}

void table_audit_prefix(struct table_audit *audit, struct prefix prefix)
{
	try_address(audit, prefix.address);
	try_address(audit, prefix_last(prefix) + 1);
}

bool table_audit_scan(struct table_audit *audit)
{
	const struct fib *fib = &audit->rib->dataplane->fib;

	for (uint32_t work = 0; work < WORK_PER_SLICE && audit->next_block < BLOCK_COUNT;) {
		const uint32_t first = audit->next_block++ * BLOCK_SIZE;
		const uint32_t count = fib_is_split(fib, first) ? BLOCK_SIZE : 1;

		for (uint32_t i = 0; i < count; i++, work++) {
			uint32_t group = fib_lookup(fib, first + i);

			if (group == audit->last_group)
				continue;
			audit->last_group = group;
			try_address(audit, first + i);
			work += WORK_PER_ADDRESS;
		}
	}
	return audit->next_block < BLOCK_COUNT;
}

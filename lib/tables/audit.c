#include "tables/audit.h"

#include "dataplane/dataplane.h"

#define BLOCK_SIZE 256
#define BLOCK_COUNT (1U << 24)
/* In look-ups. Trying an address costs as much as some tens of them. */
#define WORK_PER_SLICE 65536
#define WORK_PER_ADDRESS 32

/* The same choice as in paths.c, made again from the routes alone. */
static void fate_through(const struct dataplane *dataplane, const struct next_hop *hops,
			 uint32_t count, struct fate *fate)
{
	fate->kind = count > 0 ? ACTION_KERNEL : ACTION_UNREACHABLE;
	for (uint32_t i = 0; i < count; i++) {
		if (dataplane->interfaces[hops[i].interface].is_kernel)
			continue;
		fate->kind = ACTION_NEIGH;
		if (hops[i].via == 0) {
			bool is_loopback = dataplane->interfaces[hops[i].interface].port == NO_PORT;

			fate->kind = is_loopback ? ACTION_UNREACHABLE : ACTION_CONNECTED;
			fate->hops[0] = hops[i];
			fate->count = !is_loopback;
			return;
		}
		if (dataplane_link_is_up(dataplane, hops[i].interface))
			fate->hops[fate->count++] = hops[i];
	}
}

static void find_expected(const struct table_audit *audit, ipv4_t address, struct fate *fate)
{
	static const enum action_kind kinds[RIB_KINDS] = {
		[RIB_OWN_ADDRESS] = ACTION_LOCAL,
		[RIB_BROADCAST] = ACTION_BROADCAST,
		[RIB_BLACKHOLE] = ACTION_BLACKHOLE,
	};
	const struct rib *rib = audit->rib;

	fate->kind = ACTION_UNREACHABLE;
	fate->count = 0;
	for (int length = 32; length >= 0; length--) {
		const struct rib_route *route = rib_best(rib, prefix_of(address, (uint32_t)length));

		if (route == NULL || route->is_waiting)
			continue;

		const enum rib_kind kind = rib_group_of(rib, route)->kind;
		const struct hop_set *set = rib_hops(rib, route);

		if (kind == RIB_NEXT_HOPS)
			fate_through(audit->dataplane, set->hops, set->count, fate);
		else
			fate->kind = kinds[kind];
		return;
	}
}

static void add_neigh(const struct dataplane *dataplane, uint32_t index, struct fate *fate)
{
	const struct neigh *neigh = &dataplane->neighs.table[index];

	fate->hops[fate->count++] = (struct next_hop){ neigh->interface, neigh->address };
}

/* A member counts if any flow goes to it. */
static void add_members(const struct dataplane *dataplane, const struct ecmp_set *ecmp,
			struct fate *fate)
{
	uint64_t used = 0;

	for (uint32_t bucket = 0; bucket < ECMP_BUCKETS; bucket++)
		used |= 1ULL << atomic_load_explicit(&ecmp->buckets[bucket], memory_order_relaxed) %
					MAX_NEXT_HOPS;
	for (; used != 0; used &= used - 1)
		add_neigh(dataplane, ecmp->neighs[__builtin_ctzll(used)], fate);
}

void table_fate(const struct dataplane *dataplane, ipv4_t address, struct fate *fate)
{
	uint32_t action = dataplane != NULL ? group_action(&dataplane->groups,
							   fib_lookup(&dataplane->fib, address))
					    : ACTION_KERNEL;
	uint32_t index = ACTION_INDEX(action);

	fate->kind = ACTION_KIND(action) == ACTION_ECMP ? ACTION_NEIGH : ACTION_KIND(action);
	fate->count = 0;
	if (ACTION_KIND(action) == ACTION_CONNECTED)
		fate->hops[fate->count++] = (struct next_hop){ .interface = index };
	else if (ACTION_KIND(action) == ACTION_NEIGH &&
		 dataplane_link_is_up(dataplane, dataplane->neighs.table[index].interface))
		add_neigh(dataplane, index, fate);
	else if (ACTION_KIND(action) == ACTION_ECMP)
		add_members(dataplane, &dataplane->groups.ecmp_sets[index], fate);
}

static void try_address(struct table_audit *audit, ipv4_t address)
{
	struct fate expected, found;

	audit->address_count++;
	find_expected(audit, address, &expected);
	table_fate(audit->dataplane, address, &found);
	/* With every link down, it does not matter which of them a packet is dropped for. */
	if (expected.kind == ACTION_NEIGH && expected.count == 0 && found.kind == ACTION_NEIGH &&
	    (found.count == 0 || !dataplane_link_is_up(audit->dataplane, found.hops[0].interface)))
		return;
	if (expected.kind != found.kind || expected.count != found.count ||
	    memcmp(expected.hops, found.hops, found.count * sizeof(*found.hops)) != 0)
		audit->on_difference(audit->context, address, &expected, &found);
}

void table_audit_prefix(struct table_audit *audit, struct prefix prefix)
{
	if (audit->dataplane == NULL)
		return;
	try_address(audit, prefix.address);
	try_address(audit, prefix_last(prefix) + 1);
}

bool table_audit_scan(struct table_audit *audit)
{
	if (audit->dataplane == NULL)
		return false;

	const struct fib *fib = &audit->dataplane->fib;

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

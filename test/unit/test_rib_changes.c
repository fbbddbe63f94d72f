/* Configured routes that come and go under learned ones, and the audit of the workers' tables. */
#include "base/random.h"
#include "tables/audit.h"
#include "unit/rig.h"

#define PREFIXES 48
#define HOP(port) ((struct next_hop){ port, IPV4(10, 0, port, 2) })

struct model {
	struct rig *rig;
	struct prefix prefixes[PREFIXES];
	uint32_t learned[PREFIXES]; /* the port plus one, which is also its group's number */
	uint32_t statics[PREFIXES]; /* likewise */
	struct next_hop hops[NORTH + 1];
	uint32_t differences, last_difference;
};

static void note(void *context, ipv4_t address, const struct fate *expected,
		 const struct fate *found)
{
	struct model *model = context;

	(void)expected, (void)found;
	model->differences++;
	model->last_difference = address;
}

static uint32_t audit(struct model *model)
{
	struct table_audit audit = {
		.rib = &model->rig->rib,
		.dataplane = model->rig->dataplane,
		.on_difference = note,
		.context = model,
	};

	model->differences = 0;
	for (uint32_t i = 0; i < PREFIXES; i++)
		table_audit_prefix(&audit, model->prefixes[i]);
	/* All that is tried lies in 20/8, and the whole table would take seconds here. */
	for (audit.next_block = 20 << 16; audit.next_block < 21 << 16;)
		table_audit_scan(&audit);
	return model->differences;
}

/* The default route, and prefixes of every length from 9 up that lie in each other. */
static void begin(struct model *model, enum fib_kind kind)
{
	*model = (struct model){ .rig = rig_create(kind, 2 * PREFIXES) };
	for (uint32_t i = 1; i < PREFIXES; i++)
		model->prefixes[i] =
			prefix_of(i < 24 ? ip("20.1.2.3") : ip("20.200.2.3"), 9 + i % 24);
	for (uint32_t port = WEST; port <= NORTH; port++) {
		model->hops[port] = HOP(port);
		rib_set_group(&model->rig->rib, RIB_OSPF, port + 1, &model->hops[port], 1);
	}
}

static void change(struct model *model, uint32_t i, uint32_t choice, bool is_static)
{
	struct rib *rib = &model->rig->rib;
	uint32_t *held = is_static ? &model->statics[i] : &model->learned[i];

	if (is_static && choice != 0)
		rib_set_static(rib, model->prefixes[i], &model->hops[choice - 1]);
	else if (is_static && *held != 0)
		rib_remove_static(rib, model->prefixes[i]);
	else if (choice != *held)
		rib_set_route(rib, RIB_OSPF, model->prefixes[i], choice);
	*held = choice;
}

static int expected_port(const struct model *model, uint32_t address)
{
	int port = -1;

	for (uint32_t i = 0; i < PREFIXES; i++) {
		uint32_t choice = model->statics[i] != 0 ? model->statics[i] : model->learned[i];

		if (choice != 0 && prefix_contains(model->prefixes[i], address))
			port = (int)choice - 1;
	}
	return port;
}

static void run_changes(uint64_t seed)
{
	struct model model;
	uint64_t random = hash_mix(seed);

	begin(&model, seed % 2 ? FIB_RTE_FIB : FIB_RTE_LPM);

	const struct rib *rib = &model.rig->rib;
	const uint32_t routes = rib_route_count(rib), groups = rib->groups.count;

	for (int step = 0; step < 1500; step++) {
		uint32_t i = random_below(&random, PREFIXES);
		uint32_t address = model.prefixes[i].address | IPV4(20, 0, 0, 0);

		change(&model, i, random_below(&random, 2) * (1 + random_below(&random, 3)),
		       step % 2);
		CHECK_EQUAL(rig_egress(model.rig, address, 0), expected_port(&model, address));
	}
	CHECK_EQUAL(audit(&model), 0);
	for (uint32_t i = 0; i < 2 * PREFIXES; i++)
		change(&model, i / 2, 0, (i + i / 2) % 2);
	CHECK_EQUAL(rib_route_count(rib), routes);
	CHECK_EQUAL(rib->groups.count, groups);
	CHECK_EQUAL(rib->installed_count, 0);
	rig_destroy(model.rig);
}

TEST(static_routes_come_and_go_over_learned_ones)
{
	test_each_seed(2, run_changes);
}

TEST(the_audit_finds_a_missing_a_stray_and_a_misdirected_entry)
{
	for (enum fib_kind kind = FIB_RTE_FIB; kind <= FIB_RTE_LPM; kind++) {
		struct model model;

		begin(&model, kind);

		struct dataplane *dataplane = model.rig->dataplane;
		const uint32_t *ids = model.rig->rib.sources[RIB_OSPF].groups.items;
		const uint32_t group = model.rig->tables.groups.items[ids[WEST + 1]].number;
		const uint32_t other = model.rig->tables.groups.items[ids[EAST + 1]].number;

		change(&model, 7, 1, false);
		CHECK_EQUAL(audit(&model), 0);
		fib_set(&dataplane->fib, net("20.99.0.77/32"), group);
		CHECK_EQUAL(audit(&model), 1);
		CHECK_EQUAL(model.last_difference, ip("20.99.0.77"));
		fib_remove(&dataplane->fib, net("20.99.0.77/32"));
		fib_remove(&dataplane->fib, model.prefixes[7]);
		CHECK(audit(&model) > 0);
		fib_set(&dataplane->fib, model.prefixes[7], group);
		CHECK_EQUAL(audit(&model), 0);
		group_set(&dataplane->groups, group, group_action(&dataplane->groups, other));
		CHECK(audit(&model) > 0);
		rig_destroy(model.rig);
	}
}

/* What a list of prefixes costs for each route: in the filter alone, and through all of OSPF. */
#include <time.h>

#include "base/random.h"
#include "bench/bench.h"
#include "bench/local_router.h"
#include "drivers/eal.h"

#define TABLE_SIZE 1000000
#define FLOODED_ROUTES 200000

typedef VEC(struct prefix) prefixes_t;

static int compare_prefixes(const void *left, const void *right)
{
	const struct prefix *a = left, *b = right;

	return a->address != b->address ? ORDER(a->address, b->address)
					: ORDER(a->length, b->length);
}

/* Like the Internet's: mostly /24s, in clusters under shorter prefixes. Sorted by address. */
static prefixes_t make_table(uint32_t size, uint64_t *random)
{
	static const uint8_t lengths[] = { 24, 24, 24, 24, 24, 24, 24, 23, 23, 22, 22, 21 };
	prefixes_t table = { 0 };
	struct map known = { 0 };

	while (table.count < size) {
		const struct prefix block =
			prefix_of(IPV4(1, 0, 0, 0) + random_below(random, IPV4(223, 0, 0, 0)),
				  16 + random_below(random, 5));
		struct prefix prefix = block;

		for (uint32_t left = random_below(random, 24); left > 0 && table.count < size;
		     left--) {
			if ((*map_place(&known, prefix_key(prefix)))++ == 0)
				vec_push(&table, prefix);
			prefix = prefix_of(block.address + (random_next(random) >> block.length),
					   lengths[random_below(random, COUNT_OF(lengths))]);
		}
	}
	map_free(&known);
	qsort(table.items, table.count, sizeof(*table.items), compare_prefixes);
	return table;
}

static prefixes_t shuffled(const prefixes_t *table, uint64_t *random)
{
	prefixes_t copy = { 0 };

	vec_each(prefix, table) {
		const uint32_t place = random_below(random, copy.count + 1);

		vec_push(&copy, *prefix);
		copy.items[copy.count - 1] = copy.items[place];
		copy.items[place] = *prefix;
	}
	return copy;
}

/* Its first rule lists some of the routes, and its second accepts the rest. */
static struct filter make_filter(const prefixes_t *routes, uint32_t size, uint32_t longest)
{
	struct filter filter = { .name = "bench" };
	struct filter_rule listed = { .has_prefixes = true,
				      .has_set = true,
				      .set = { .has_preference = true, .preference = 100 } };

	for (uint32_t i = 0; i < size; i++) {
		const struct prefix prefix = routes->items[i % routes->count];

		vec_push(&listed.prefixes,
			 (struct prefix_pattern){ prefix, (uint16_t)prefix.length,
						  (uint16_t)GREATER(prefix.length, longest) });
	}
	vec_push(&filter.rules, listed);
	vec_push(&filter.rules, (struct filter_rule){ 0 });
	filter_compile(&filter);
	return filter;
}

static void free_filter(struct filter *filter)
{
	filter_release(filter);
	vec_free(&filter->rules.items->prefixes);
	vec_free(&filter->rules);
}

/* Time in which another process has the CPU does not count. */
static double cpu_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static bool apply(const struct filter *filter, const prefixes_t *routes, const char *order,
		  struct report *report)
{
	struct filter_subject subject = { .type = ROUTE_KERNEL };
	const double started = cpu_ns();
	uint32_t listed = 0;

	vec_each(prefix, routes) {
		subject.prefix = *prefix;
		listed += filter_apply(filter, &subject).set.has_preference;
	}
	report_add(report, order, (cpu_ns() - started) / routes->count, "ns/route");
	return listed >= LESSER(report->size, routes->count) ||
	       log_failure("a list of %u has matched %u routes", report->size, listed);
}

static bool time_filter_alone(const struct bench_options *options, struct report *report)
{
	uint64_t random = options->seed;
	prefixes_t sorted = make_table(TABLE_SIZE, &random), mixed = shuffled(&sorted, &random),
		   choice = shuffled(&sorted, &random);
	bool ok = true;

	/* The sizes take turns, so that the machine's other load meets them alike. */
	for (uint32_t turn = 0; ok && turn < 2 * options->repeats; turn++) {
		report->subject = turn % 2 == 0 ? "exact" : "le 24";
		vec_each(size, &options->sizes) {
			struct filter filter = make_filter(&choice, *size, turn % 2 * 24);

			report->size = *size;
			ok = ok && apply(&filter, &sorted, "by address", report) &&
			     apply(&filter, &mixed, "in random order", report);
			free_filter(&filter);
		}
	}
	vec_free(&sorted);
	vec_free(&mixed);
	vec_free(&choice);
	return ok;
}

/* From the arrival of the LSAs until each route is given to the daemon. */
static bool flood_through(const struct emulation *emulation, const struct filter *filter,
			  struct report *report)
{
	struct local_router *router = local_router_create(emulation, emulation->first_external);

	if (router == NULL)
		return false;
	router->params.route_filter.filter = filter;
	ospf_reconfigure(router->ospf, &router->params, router->now);
	local_router_wait(router, 100);
	router->busy_ns = 0;
	speaker_flood(&router->speakers[0], emulation->first_external, emulation->count);
	local_router_wait(router, 100);
	report_add(report, "flooded and routed", (double)router->busy_ns / FLOODED_ROUTES,
		   "ns/route");

	const bool ok = router->routes == emulation->count + SIDES ||
			log_failure("the router has %u routes for %u LSAs", router->routes,
				    emulation->count);

	local_router_destroy(router);
	return ok;
}

static bool time_ospf(const struct bench_options *options, struct report *report)
{
	struct topology topology = { .count = 1 };
	const struct emulation_plan plan = {
		.topology = &topology,
		.externals = FLOODED_ROUTES,
		.entry_costs = { 10, 20 },
		.addresses = { LOCAL_PEER_ADDRESS(0), LOCAL_PEER_ADDRESS(1) },
		.tested_router_id = LOCAL_ROUTER_ID,
		.sequence = INITIAL_SEQUENCE,
	};
	uint64_t random = options->seed;
	struct emulation emulation;
	prefixes_t routes = { 0 };
	bool ok = emulation_build(&emulation, &plan);

	for (uint32_t i = emulation.first_external; i < emulation.count; i++)
		vec_push(&routes, prefix_of(emulation_target(i), 28));

	prefixes_t choice = shuffled(&routes, &random);

	report->subject = "OSPF";
	for (uint32_t repeat = 0; ok && repeat < options->repeats; repeat++) {
		vec_each(size, &options->sizes) {
			struct filter filter = make_filter(&choice, *size, 0);

			report->size = *size;
			ok = ok && flood_through(&emulation, &filter, report);
			free_filter(&filter);
		}
	}
	vec_free(&choice);
	vec_free(&routes);
	vec_free(&topology.arcs);
	emulation_free(&emulation);
	return ok;
}

bool bench_filter(const struct bench_options *options, struct report *report)
{
	return time_filter_alone(options, report) &&
	       eal_start(
		       &(struct eal_params){ .control_cpu = CPU_ANY },
		       &(struct eal_needs){ .tables = ospf_memory_needed(FLOODED_ROUTES + 64) }) &&
	       time_ospf(options, report);
}

/* Flooding and SPF, timed inside the protocol code and without the neighbours' own work. */
#include <malloc.h>
#include <rte_malloc.h>

#include "base/random.h"
#include "base/table_heap.h"
#include "bench/bench.h"
#include "bench/local_router.h"
#include "drivers/eal.h"

#define CHANGES_PER_REPEAT 100

static bool start_dpdk(const struct bench_options *options)
{
	/* An edge list's size is not known yet. */
	uint32_t largest = options->shape != NULL ? MAX_ROUTERS : 0;

	vec_each(size, &options->sizes)
		largest = GREATER(largest, *size);
	return eal_start(&(struct eal_params){ .control_cpu = CPU_ANY },
			 &(struct eal_needs){ .tables = ospf_memory_needed(largest + 64) });
}

/* What is allocated, on the heap and from DPDK, whether or not it has been touched. */
static size_t memory_in_use(void)
{
	struct mallinfo2 heap = mallinfo2();
	size_t total = heap.uordblks + heap.hblkhd;
	struct rte_malloc_socket_stats dpdk;

	for (unsigned int i = 0; i < rte_socket_count(); i++)
		if (rte_malloc_get_socket_stats(rte_socket_id_by_idx(i), &dpdk) == 0)
			total += dpdk.heap_allocsz_bytes;
	if (table_heap_socket() != SOCKET_ID_ANY &&
	    rte_malloc_get_socket_stats(table_heap_socket(), &dpdk) == 0)
		total += dpdk.heap_allocsz_bytes;
	return total;
}

static bool build(struct emulation *emulation, struct topology *topology, uint32_t externals)
{
	struct emulation_plan plan = {
		.topology = topology,
		.externals = externals,
		.entry_costs = { 10, externals > 0 ? 20 : 10 },
		.addresses = { LOCAL_PEER_ADDRESS(0), LOCAL_PEER_ADDRESS(1) },
		.tested_router_id = LOCAL_ROUTER_ID,
		.sequence = INITIAL_SEQUENCE,
	};
	bool ok = emulation_build(emulation, &plan);

	vec_free(&topology->arcs);
	return ok;
}

/* Until nothing is left to do at this instant; returns the protocol's time in nanoseconds. */
static double time_work(struct local_router *router)
{
	uint64_t before = router->busy_ns;

	while (local_router_turn(router))
		continue;
	return (double)(router->busy_ns - before);
}

static bool flood_once(const struct emulation *emulation, struct report *report)
{
	size_t memory = memory_in_use();
	struct local_router *router = local_router_create(emulation, emulation->first_external);

	if (router == NULL)
		return false;

	double count = emulation->count - emulation->first_external;

	router->busy_ns = 0;
	speaker_flood(&router->speakers[0], emulation->first_external, emulation->count);
	while (local_router_turn(router) && (router->speakers[1].heard.count < emulation->count ||
					     !ospf_is_all_acknowledged(router->ospf)))
		report_progress(report, "flooded", router->speakers[1].heard.count,
				emulation->count);

	double flooded = (double)router->busy_ns;

	local_router_wait(router, 100);

	bool ok = (speaker_is_acknowledged(&router->speakers[0]) &&
		   router->routes == emulation->count + SIDES) ||
		  log_failure("the router has %u routes for %u LSAs", router->routes,
			      emulation->count);

	report_add(report, "flooded through", count / flooded * 1e3, "million LSAs/s");
	report_add(report, "and routed", count / (double)router->busy_ns * 1e3, "million LSAs/s");
	report_add(report, "time for both", (double)router->busy_ns / 1e6, "ms");
	report_add(report, "memory", (double)(memory_in_use() - memory) / count, "bytes/LSA");
	local_router_destroy(router);
	return ok;
}

bool bench_flood(const struct bench_options *options, struct report *report)
{
	bool ok = start_dpdk(options);

	report->subject = "externals";
	vec_each(size, &options->sizes) {
		struct emulation emulation = { 0 };

		report->size = *size;
		ok = ok && build(&emulation, &(struct topology){ .count = 1 }, *size);
		for (uint32_t repeat = 0; ok && repeat < options->repeats; repeat++)
			ok = flood_once(&emulation, report);
		emulation_free(&emulation);
	}
	return ok;
}

/* From the update's arrival to the last change of a route, flooding included. */
static double time_change(struct local_router *router, uint32_t index)
{
	speaker_flood(&router->speakers[0], index, index + 1);
	return time_work(router);
}

static void change_links(struct local_router *router, struct emulation *emulation, uint64_t *seed,
			 struct report *report)
{
	for (int change = 0; change < CHANGES_PER_REPEAT; change++) {
		uint32_t index = SIDES + random_below(seed, emulation->count - SIDES);
		uint32_t links = emulation_link_count(emulation, index),
			 link = random_below(seed, links);

		if (links == 0)
			continue;

		/* A link all but fails, and then returns. */
		uint32_t cost = emulation_set_cost(emulation, index, link, UINT16_MAX);

		report_add(report, "incremental SPF", time_change(router, index) / 1e3, "us");
		emulation_set_cost(emulation, index, link, cost);
		report_add(report, "incremental SPF", time_change(router, index) / 1e3, "us");
		report_progress(report, "changed links", (uint64_t)change, CHANGES_PER_REPEAT);
	}
}

static void delay_spf(struct local_router *router, uint32_t milliseconds)
{
	router->params.spf_delay.initial_ms = milliseconds;
	ospf_reconfigure(router->ospf, &router->params, router->now);
	time_work(router);
}

static bool spf_on(const struct bench_options *options, struct emulation *emulation,
		   struct report *report)
{
	size_t memory = memory_in_use();
	struct local_router *router = local_router_create(emulation, SIDES);
	uint64_t seed = options->seed;

	if (router == NULL)
		return false;
	/* One calculation for the whole load, as after an exchange. */
	delay_spf(router, 1);
	router->busy_ns = 0;
	speaker_flood(&router->speakers[0], SIDES, emulation->count);
	local_router_wait(router, 100);
	delay_spf(router, 0);
	report_add(report, "flooded and routed", report->size / (double)router->busy_ns * 1e3,
		   "million LSAs/s");
	report_add(report, "memory", (double)(memory_in_use() - memory) / report->size,
		   "bytes/LSA");
	if (router->routes < emulation->count + SIDES)
		log_line(LEVEL_WARNING,
			 "%u of the routers are unreachable; each link needs a line for each "
			 "direction",
			 emulation->count + SIDES - router->routes);

	for (uint32_t repeat = 0; repeat < options->repeats; repeat++) {
		ospf_recalculate(router->ospf);
		report_add(report, "full SPF", time_work(router) / 1e3, "us");
		change_links(router, emulation, &seed, report);
	}
	local_router_destroy(router);
	return true;
}

static bool spf_for_shape(const struct bench_options *options, const char *shape,
			  struct report *report)
{
	report->subject = shape;
	vec_each(size, &options->sizes) {
		struct emulation emulation = { 0 };
		struct topology topology;

		if (!topology_make(&topology, shape, *size, options->seed))
			return false;
		report->size = topology.count;

		bool ok = build(&emulation, &topology, 0) && spf_on(options, &emulation, report);

		emulation_free(&emulation);
		/* A file has one size. */
		if (!ok || !topology_is_shape(shape))
			return ok;
	}
	return true;
}

bool bench_spf(const struct bench_options *options, struct report *report)
{
	bool ok = start_dpdk(options);

	if (options->shape != NULL)
		return ok && spf_for_shape(options, options->shape, report);
	for (const char *const *shape = topology_shapes; ok && *shape != NULL; shape++)
		ok = spf_for_shape(options, *shape, report);
	return ok;
}

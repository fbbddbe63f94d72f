#include "config/keys.h"

#include <sched.h>

#include "config/key_tables.h"
#include "dataplane/params.h"

/* clang-format off */
#define IN struct config
static const struct config_key limit_keys[] = {
	NUMBER("routes", route_limit, 1, MAX_TABLE_LIMIT, "250000", FIXED),
	NUMBER("lsas", ospf.lsa_limit, 1, MAX_TABLE_LIMIT, "250000", FIXED),
	NUMBER("kernel_routes", kernel.route_limit, 1, 2 * MAX_TABLE_LIMIT, "4000000"),
	NUMBER("split_blocks", block_limit, 1, MAX_TABLE_LIMIT, NULL, FIXED),
	NUMBER("icmp_errors", icmp_errors_per_second, 1, 1000000, "200"),
	END,
};

#define AS_RATE_KEY(id, name, ring_size, rate, what) \
	NUMBER(name, punt_rates[PUNT_##id], 1, 10000000, #rate),
static const struct config_key police_keys[] = {
	PUNT_CLASSES(AS_RATE_KEY)
	END,
};

static const struct config_key dataplane_keys[] = {
	NUMBER("control_cpu", eal.control_cpu, 0, CPU_SETSIZE - 1, NULL, FIXED),
	KEY("worker_cpus", LIST, eal.worker_cpus, .most = MAX_WORKERS, FIXED,
	    ITEMS("worker_cpus", eal.worker_cpus, .kind = KIND_NUMBER, .most = CPU_SETSIZE - 1)),
	CHOICE("idle", idle, NAMES("adaptive", "poll"), "adaptive", FIXED),
	CHOICE("hugepages", eal.hugepages, NAMES("auto", "true", "false"), "auto", FIXED),
	CHOICE("lpm", lpm, NAMES("rte_fib", "rte_lpm"), "rte_fib", FIXED),
	CHOICE("vectors", vectors, vector_names, "auto", FIXED),
	SECTION("police", police_keys),
	KEY("eal_args", LIST, eal.extra_args, .most = 256, FIXED,
	    ITEMS("eal_args", eal.extra_args, .kind = KIND_TEXT, .least = 1, .most = 4000)),
	END,
};

const struct config_key config_keys[] = {
	KEY("router_id", ID, ospf.router_id, .least = 1, .most = UINT32_MAX, FIXED),
	KEY("hostname", TEXT, hostname, .most = 255),
	KEY("control_socket", TEXT, control_socket, .least = 1, .most = 107,
	    .fallback = "/run/spate/spate.sock", FIXED),
	KEY("state_dir", TEXT, state_dir, .least = 1, .most = 2048, .fallback = "/var/lib/spate", FIXED),
	KEY("metrics", TEXT, metrics, .least = 1, .most = 63, FIXED),
	KEY("host_interface", TEXT, host_interface, .least = 1, .most = 15, FIXED),
	CHOICE("log_level", log_level, log_level_names, "info"),
	SECTION("limits", limit_keys),
	SECTION("dataplane", dataplane_keys),
	GROUPS("interfaces", interfaces, MAX_INTERFACES, interface_keys),
	GROUPS("static_routes", static_routes, MAX_TABLE_LIMIT, static_route_keys),
	GROUPS("filters", filters, MAX_FILTERS, filter_keys),
	SECTION("ospf", ospf_keys),
	SECTION("kernel", kernel_keys),
	END,
};
/* clang-format on */

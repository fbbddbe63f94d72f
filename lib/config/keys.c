#include "config/keys.h"

#include <sched.h>

#include "config/config.h"
#include "dataplane/params.h"

#define MAX_TABLE_LIMIT 8000000
#define MAX_DELAY_MS 600000

/* Each table below defines IN as the structure that it fills. */
#define KEY(key, of_kind, field, ...) \
	{ .name = key, .kind = KIND_##of_kind, .offset = offsetof(IN, field), __VA_ARGS__ }
#define NUMBER(key, field, from, to, default, ...) \
	KEY(key, NUMBER, field, .least = from, .most = to, .fallback = default, __VA_ARGS__)
#define BOOLEAN(key, field, default) KEY(key, BOOLEAN, field, .fallback = default)
#define CHOICE(key, field, names, default, ...) \
	KEY(key, CHOICE, field, .choices = names, .fallback = default, __VA_ARGS__)
#define ITEMS(key, field, ...) \
	.item_size = sizeof(__typeof__(*((IN *)NULL)->field.items)), \
	.members = &(const struct config_key) \
	{ \
		.name = key, __VA_ARGS__ \
	}
#define GROUPS(key, field, limit, table) \
	KEY(key, LIST, field, .most = limit, \
	    ITEMS(key, field, .kind = KIND_GROUP, .members = table))
/* A group in the file whose keys fill the enclosing structure. */
#define SECTION(key, table) { .name = key, .kind = KIND_GROUP, .members = table }
#define REQUIRED .is_required = true
#define FIXED .needs_restart = true
#define NAMES(...) ((const char *const[]){ __VA_ARGS__, NULL })
#define END { 0 }

/* The defaults of the first two depend on the network's type; see complete.c. */
#define LINK_KEYS \
	NUMBER("hello_interval", timing.hello_interval, 1, 65535, NULL), \
		NUMBER("dead_interval", timing.dead_interval, 1, 262140, NULL), \
		NUMBER("retransmit_interval", timing.retransmit_interval, 1, 3600, "5"), \
		NUMBER("transmit_delay", timing.transmit_delay, 1, 600, "1"), \
		KEY("password", SECRET, auth.password, .least = 1, .most = PASSWORD_SIZE), \
		GROUPS("keys", auth.keys, 256, key_keys)

/* clang-format off */
#define IN struct key_params
static const struct config_key key_keys[] = {
	KEY("id", NUMBER, id, .most = 255, REQUIRED),
	CHOICE("algorithm", algorithm,
	       NAMES("md5", "hmac-sha-1", "hmac-sha-256", "hmac-sha-384", "hmac-sha-512"),
	       "hmac-sha-256"),
	KEY("secret", SECRET, secret, .least = 1, .most = 1024, REQUIRED),
	KEY("send_from", TIME, send_from),
	KEY("send_until", TIME, send_until),
	KEY("accept_from", TIME, accept_from),
	KEY("accept_until", TIME, accept_until),
	END,
};
#undef IN

#define IN struct neighbor_params
static const struct config_key neighbor_keys[] = {
	KEY("address", ADDRESS, address, REQUIRED),
	BOOLEAN("eligible", eligible, "true"),
	END,
};
#undef IN

#define IN struct host_params
static const struct config_key host_keys[] = {
	KEY("address", ADDRESS, address, REQUIRED),
	NUMBER("cost", cost, 0, 65535, "10"),
	END,
};
#undef IN

#define IN struct interface_params
static const struct config_key bfd_keys[] = {
	NUMBER("interval_ms", bfd_interval_ms, 10, 60000, "100"),
	NUMBER("multiplier", bfd_multiplier, 1, 255, "3"),
	END,
};

static const struct config_key interface_ospf_keys[] = {
	KEY("area", ID, area, .most = UINT32_MAX, .fallback = "0.0.0.0"),
	CHOICE("network", network, network_type_names, "broadcast"),
	BOOLEAN("passive", passive, "false"),
	NUMBER("cost", cost, 1, 65535, RTE_STR(USUAL_COST)),
	NUMBER("priority", priority, 0, 255, "1"),
	BOOLEAN("mtu_ignore", mtu_ignore, "false"),
	NUMBER("poll_interval", poll_interval, 1, 65535, "120"),
	GROUPS("neighbors", neighbors, MAX_NEIGHBORS_PER_INTERFACE, neighbor_keys),
	GROUPS("hosts", hosts, 1024, host_keys),
	{ .name = "bfd", .kind = KIND_GROUP, .members = bfd_keys, .presence = offsetof(IN, has_bfd) },
	LINK_KEYS,
	END,
};
#undef IN

#define IN struct arp_config
static const struct config_key arp_keys[] = {
	KEY("address", ADDRESS, address, REQUIRED),
	KEY("mac", MAC, mac, .may_be_multicast = true, REQUIRED),
	END,
};
#undef IN

#define IN struct interface_config
static const struct config_key interface_keys[] = {
	KEY("name", TEXT, name, .least = 1, .most = 63, REQUIRED),
	KEY("device", TEXT, device, .least = 1, .most = 1024),
	CHOICE("driver", driver, NAMES("af_packet", "af_xdp"), "af_packet"),
	BOOLEAN("optional", is_optional, "false"),
	NUMBER("vlan", vlan, 1, VLAN_COUNT - 2, NULL),
	KEY("address", INTERFACE_ADDRESS, address, REQUIRED),
	KEY("mac", MAC, mac),
	NUMBER("mtu", mtu, 576, 9216, NULL),
	GROUPS("arp", arp, 4096, arp_keys),
	KEY("ospf", GROUP, ospf, .members = interface_ospf_keys, .presence = offsetof(IN, has_ospf)),
	END,
};
#undef IN

#define IN struct external_params
static const struct config_key external_keys[] = {
	NUMBER("metric", metric, 0, LS_INFINITY - 1, "20"),
	NUMBER("type", type, 1, 2, "2"),
	NUMBER("tag", tag, 0, UINT32_MAX, "0"),
	END,
};
#undef IN

#define IN struct static_route_config
const struct config_key static_route_keys[] = {
	KEY("prefix", PREFIX, prefix, REQUIRED),
	KEY("via", ADDRESS, via),
	KEY("interface", TEXT, interface_name, .least = 1, .most = 63),
	BOOLEAN("blackhole", blackhole, "false"),
	KEY("ospf", GROUP, ospf, .members = external_keys, .presence = offsetof(IN, has_ospf)),
	END,
};
#undef IN

#define IN struct range_params
static const struct config_key range_keys[] = {
	KEY("prefix", PREFIX, prefix, REQUIRED),
	BOOLEAN("advertise", advertise, "true"),
	END,
};
#undef IN

#define IN struct virtual_link_params
static const struct config_key virtual_link_keys[] = {
	KEY("router_id", ID, router_id, .least = 1, .most = UINT32_MAX, REQUIRED),
	LINK_KEYS,
	END,
};
#undef IN

#define IN struct area_params
static const struct config_key area_keys[] = {
	KEY("id", ID, id, .most = UINT32_MAX, REQUIRED),
	CHOICE("type", type, area_type_names, "normal"),
	BOOLEAN("summaries", summaries, "true"),
	NUMBER("default_cost", default_cost, 0, LS_INFINITY - 1, RTE_STR(USUAL_DEFAULT_COST)),
	NUMBER("default_type", default_type, 1, 2, "2"),
	CHOICE("translator", translator, NAMES("candidate", "always"), "candidate"),
	GROUPS("ranges", ranges, 1024, range_keys),
	GROUPS("virtual_links", virtual_links, 15, virtual_link_keys),
	END,
};
#undef IN

#define IN struct spf_delay_params
static const struct config_key spf_delay_keys[] = {
	NUMBER("initial_ms", initial_ms, 0, MAX_DELAY_MS, "0"),
	NUMBER("short_ms", short_ms, 0, MAX_DELAY_MS, "50"),
	NUMBER("long_ms", long_ms, 0, MAX_DELAY_MS, "1000"),
	NUMBER("learn_ms", learn_ms, 0, MAX_DELAY_MS, "500"),
	NUMBER("holddown_ms", holddown_ms, 1, MAX_DELAY_MS, "2000"),
	END,
};
#undef IN

#define IN struct config
static const struct config_key restart_keys[] = {
	NUMBER("grace_period", grace_period, 10, LS_REFRESH_TIME, "120"),
	BOOLEAN("helper", ospf.helps_restarts, "true"),
	END,
};

static const struct config_key ospf_keys[] = {
	BOOLEAN("rfc1583_compatibility", ospf.rfc1583_compatibility, "false"),
	NUMBER("min_ls_interval_ms", ospf.min_ls_interval_ms, 0, MAX_DELAY_MS, "5000"),
	NUMBER("min_ls_arrival_ms", ospf.min_ls_arrival_ms, 0, MAX_DELAY_MS, "1000"),
	NUMBER("start_drained", ospf.start_drained_seconds, 0, 86400, "0"),
	SECTION("graceful_restart", restart_keys),
	KEY("spf_delay", GROUP, ospf.spf_delay, .members = spf_delay_keys),
	GROUPS("areas", ospf.areas, MAX_INTERFACES, area_keys),
	END,
};

static const struct config_key limit_keys[] = {
	NUMBER("routes", route_limit, 1, MAX_TABLE_LIMIT, "250000", FIXED),
	NUMBER("lsas", ospf.lsa_limit, 1, MAX_TABLE_LIMIT, "250000", FIXED),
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
	SECTION("ospf", ospf_keys),
	END,
};
/* clang-format on */

#include <rte_common.h>

#include "config/key_tables.h"

#define MAX_DELAY_MS 600000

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

const struct config_key interface_ospf_keys[] = {
	KEY("area", ID, area, .most = UINT32_MAX, .fallback = "0.0.0.0"),
	CHOICE("network", network, network_type_names, "broadcast"),
	BOOLEAN("passive", passive, "false"),
	NUMBER("cost", cost, 1, 65535, RTE_STR(USUAL_COST)),
	NUMBER("priority", priority, 0, 255, "1"),
	BOOLEAN("mtu_ignore", mtu_ignore, "false"),
	BOOLEAN("hide_prefix", hide_prefix, "false"),
	NUMBER("poll_interval", poll_interval, 1, 65535, "120"),
	GROUPS("neighbors", neighbors, MAX_NEIGHBORS_PER_INTERFACE, neighbor_keys),
	GROUPS("hosts", hosts, 1024, host_keys),
	{ .name = "bfd", .kind = KIND_GROUP, .members = bfd_keys, .presence = offsetof(IN, has_bfd) },
	LINK_KEYS,
	END,
};
#undef IN

/* The table's offsets are those of the bare structure. */
struct only_external {
	struct external_params params;
};

#define IN struct only_external
const struct config_key external_keys[] = {
	EXTERNAL_KEYS(params),
	END,
};
#undef IN

#define IN struct range_params
static const struct config_key range_keys[] = {
	KEY("prefix", PREFIX, prefix, REQUIRED),
	BOOLEAN("advertise", advertise, "true"),
	END,
};

static const struct config_key external_range_keys[] = {
	KEY("prefix", PREFIX, prefix, REQUIRED),
	BOOLEAN("advertise", advertise, "true"),
	NUMBER("tag", tag, 0, UINT32_MAX, "0"),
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
	BOOLEAN("clear_forwarding_address", clear_forwarding_address, "false"),
	FILTER("filter_in", filter_in),
	FILTER("filter_out", filter_out),
	GROUPS("ranges", ranges, MAX_RANGES, range_keys),
	GROUPS("nssa_ranges", nssa_ranges, MAX_RANGES, external_range_keys),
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

const struct config_key ospf_keys[] = {
	BOOLEAN("rfc1583_compatibility", ospf.rfc1583_compatibility, "false"),
	NUMBER("min_ls_interval_ms", ospf.min_ls_interval_ms, 0, MAX_DELAY_MS, "5000"),
	NUMBER("min_ls_arrival_ms", ospf.min_ls_arrival_ms, 0, MAX_DELAY_MS, "1000"),
	NUMBER("start_drained", ospf.start_drained_seconds, 0, 86400, "0"),
	BOOLEAN("drained", ospf.drained, "false"),
	KEY("redistribute", LIST, redistribution.entries, .most = MAX_REDISTRIBUTIONS, .is_ordered = true,
	    ITEMS("redistribute", redistribution.entries, .kind = KIND_GROUP, .members = redistribute_keys)),
	KEY("default_route", GROUP, redistribution.default_route, .members = default_route_keys,
	    PRESENCE(redistribution.has_default_route)),
	SECTION("graceful_restart", restart_keys),
	KEY("spf_delay", GROUP, ospf.spf_delay, .members = spf_delay_keys),
	FILTER("route_filter", ospf.route_filter),
	GROUPS("external_ranges", ospf.external_ranges, MAX_RANGES, external_range_keys),
	GROUPS("areas", ospf.areas, MAX_INTERFACES, area_keys),
	END,
};
#undef IN
/* clang-format on */

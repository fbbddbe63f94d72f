#include "config/key_tables.h"
#include "policy/protocols.h"

/* clang-format off */
#define IN struct filter_rule
static const struct config_key set_keys[] = {
	NUMBER("metric", set.metric, 0, LS_INFINITY - 1, NULL, PRESENCE(set.has_metric)),
	NUMBER("type", set.type, 1, 2, NULL, PRESENCE(set.has_type)),
	NUMBER("tag", set.tag, 0, UINT32_MAX, NULL, PRESENCE(set.has_tag)),
	NUMBER("preference", set.preference, 1, 255, NULL, PRESENCE(set.has_preference)),
	KEY("nssa_only", BOOLEAN, set.nssa_only, PRESENCE(set.has_nssa_only)),
	KEY("clear_forwarding_address", BOOLEAN, set.clear_forwarding_address,
	    PRESENCE(set.has_clear_forwarding_address)),
	END,
};

const struct config_key rule_keys[] = {
	KEY("prefixes", LIST, prefixes, .most = MAX_RULE_PREFIXES, PRESENCE(has_prefixes),
	    ITEMS("prefixes", prefixes, .kind = KIND_PREFIX_PATTERN)),
	NUMBER("tag", tag, 0, UINT32_MAX, NULL, PRESENCE(has_tag)),
	KEY("interface", TEXT, interface, .least = 1, .most = 63),
	CHOICE("route_type", route_type, route_type_names, NULL, PRESENCE(has_route_type)),
	KEY("protocol", ROUTE_PROTOCOL, protocol, .most = MAX_ROUTE_PROTOCOL, PRESENCE(has_protocol)),
	CHOICE("action", action, NAMES("accept", "reject"), "accept"),
	{ .name = "set", .kind = KIND_GROUP, .members = set_keys, PRESENCE(has_set) },
	END,
};
#undef IN

#define IN struct filter
const struct config_key filter_keys[] = {
	KEY("name", TEXT, name, .least = 1, .most = 63, REQUIRED),
	KEY("rules", LIST, rules, .most = MAX_FILTER_RULES, .is_ordered = true,
	    ITEMS("rules", rules, .kind = KIND_GROUP, .members = rule_keys)),
	END,
};
#undef IN
/* clang-format on */

#include "config/key_tables.h"

/* clang-format off */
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
/* clang-format on */

#include "config/key_tables.h"

/* clang-format off */
#define IN struct static_route_config
const struct config_key static_route_keys[] = {
	KEY("prefix", PREFIX, prefix, REQUIRED),
	KEY("via", ADDRESS, via),
	KEY("interface", TEXT, interface_name, .least = 1, .most = 63),
	BOOLEAN("blackhole", blackhole, "false"),
	BOOLEAN("recursive", is_recursive, "false"),
	NUMBER("preference", preference, 1, 255, "1"),
	NUMBER("tag", tag, 0, UINT32_MAX, "0"),
	KEY("ospf", GROUP, ospf, .members = external_keys, .presence = offsetof(IN, has_ospf)),
	END,
};
#undef IN
/* clang-format on */

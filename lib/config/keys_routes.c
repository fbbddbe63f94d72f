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

#define IN struct redistribute_config
const struct config_key redistribute_keys[] = {
	KEY("from", CHOICE, from, .choices = NAMES("connected", "static", "kernel"), REQUIRED),
	FILTER("filter", filter),
	EXTERNAL_KEYS(route),
	END,
};
#undef IN

#define IN struct default_route_config
const struct config_key default_route_keys[] = {
	BOOLEAN("always", always, "false"),
	FILTER("filter", filter),
	EXTERNAL_KEYS(route),
	END,
};
#undef IN

#define IN struct import_params
static const struct config_key import_keys[] = {
	NUMBER("table", table, 1, UINT32_MAX, "254"),
	FILTER("filter", filter),
	NUMBER("preference", preference, 1, 255, "200"),
	END,
};
#undef IN

/* Linux's own protocols lie below 5. The metric lets ours win over zebra's 20 and BIRD's 32. */
#define IN struct export_params
static const struct config_key export_keys[] = {
	NUMBER("table", table, 1, UINT32_MAX, "254"),
	FILTER("filter", filter),
	KEY("source", ADDRESS, source),
	NUMBER("metric", metric, 1, INT32_MAX, "10"),
	BOOLEAN("cost_as_metric", cost_as_metric, "false"),
	NUMBER("protocol", protocol, 5, 255, "89"),
	END,
};
#undef IN

#define IN struct config
const struct config_key kernel_keys[] = {
	KEY("import", GROUP, kernel.import, .members = import_keys, PRESENCE(kernel.has_import)),
	KEY("export", GROUP, kernel.export, .members = export_keys, PRESENCE(kernel.has_export)),
	END,
};
#undef IN
/* clang-format on */

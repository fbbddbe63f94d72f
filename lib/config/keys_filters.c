#include "config/key_tables.h"

/* clang-format off */
#define IN struct filter
const struct config_key filter_keys[] = {
	KEY("name", TEXT, name, .least = 1, .most = 63, REQUIRED),
	END,
};
#undef IN
/* clang-format on */

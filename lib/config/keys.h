/* Every key of the configuration, with its kind, its range and its default. */
#pragma once

#include "config/schema.h"

/* They fill a struct config. */
extern const struct config_key config_keys[];
extern const struct config_key static_route_keys[];

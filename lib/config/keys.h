/* Every key of the configuration, with its kind, its range and its default. */
#pragma once

#include "config/schema.h"

/* Defaults that are also needed outside the table. */
#define USUAL_HELLO_INTERVAL 10
#define USUAL_DEAD_INTERVAL 40
#define USUAL_COST 10
#define USUAL_DEFAULT_COST 1

/* They fill a struct config. */
extern const struct config_key config_keys[];
extern const struct config_key static_route_keys[];
extern const struct config_key rule_keys[];

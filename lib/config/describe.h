/* A configuration as JSON, with the file's keys and every default. Secrets are hidden. */
#pragma once

#include <jansson.h>

#include "config/config.h"
#include "config/schema.h"

/* NULL if it is not set. `target` is the structure that holds the key's field. */
json_t *describe_key(const struct config_key *key, const void *target);

/* Without the static routes and the filters, which may be millions. */
json_t *describe_config(const struct config *config);
json_t *describe_static_route(const struct static_route_config *route);
json_t *describe_rule(const struct filter_rule *rule);

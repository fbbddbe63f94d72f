/* Joins the keys that name a filter to the filters of the file. */
#pragma once

#include "config/config.h"
#include "config/faults.h"
#include "config/tree.h"

/* Refuses duplicate names, and makes each filter ready for use. */
void config_compile_filters(struct config *config, const config_setting_t *root,
			    struct faults *faults);

/*
 * Finds the filter that `key` of `group` names, if it names one, or reports that there is none.
 * The warnings about that filter's rules go by `supply`.
 */
void config_use_filter(struct config *config, struct filter_use *use, const config_setting_t *group,
		       const char *key, struct filter_supply supply, struct faults *faults);

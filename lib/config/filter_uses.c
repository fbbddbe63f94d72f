#include "config/filter_uses.h"

#include "config/suggest.h"

static struct filter *filter_named(const struct config *config, const char *name)
{
	vec_each(filter, &config->filters)
		if (filter->name != NULL && strcmp(filter->name, name) == 0)
			return filter;
	return NULL;
}

void config_compile_filters(struct config *config, const config_setting_t *root,
			    struct faults *faults)
{
	for (uint32_t i = 0; i < config->filters.count; i++) {
		struct filter *filter = &config->filters.items[i];

		if (filter->name != NULL && filter_named(config, filter->name) != filter)
			fault_at(faults, tree_line(tree_item(root, "filters", i), "name"),
				 "duplicate filter \"%s\"", filter->name);
		filter_compile(filter);
	}
}

static const config_setting_t *root_of(const config_setting_t *setting)
{
	while (setting != NULL && config_setting_parent(setting) != NULL)
		setting = config_setting_parent(setting);
	return setting;
}

static void refuse_unknown(const struct config *config, const char *name,
			   const config_setting_t *group, const char *key, struct faults *faults)
{
	const char *nearest = NULL;

	/* A filter that was refused, or its name, may be the one that is meant. */
	if (config->filters.count == 0 && tree_is_in_doubt(root_of(group), "filters"))
		return;
	vec_each(filter, &config->filters) {
		if (filter->name == NULL)
			return;
		if (nearest == NULL ||
		    suggest_slips(name, filter->name) < suggest_slips(name, nearest))
			nearest = filter->name;
	}
	if (nearest != NULL)
		fault_at(faults, tree_line(group, key),
			 "%s: unknown filter \"%s\"; the nearest one is \"%s\"", key, name,
			 nearest);
	else
		fault_at(faults, tree_line(group, key),
			 "%s: unknown filter \"%s\"; define it in filters = ( { name = \"%s\"; "
			 "rules = ( ... ); } )",
			 key, name, name);
}

void config_use_filter(struct config *config, struct filter_use *use, const config_setting_t *group,
		       const char *key, struct filter_supply supply, struct faults *faults)
{
	if (use->name == NULL)
		return;

	struct filter *filter = filter_named(config, use->name);

	if (filter == NULL) {
		refuse_unknown(config, use->name, group, key, faults);
		return;
	}
	use->filter = filter;
	filter->supply.types |= supply.types;
	filter->supply.has_tags |= supply.has_tags;
	filter->supply.has_interfaces |= supply.has_interfaces;
	filter->supply.sets_metric |= supply.sets_metric;
	filter->supply.sets_external |= supply.sets_external;
	filter->supply.sets_preference |= supply.sets_preference;
}

/* Warnings about filters: one that is unused, a rule that cannot match, a setting without effect.
 */
#include "config/checks.h"
#include "policy/shadows.h"

/* The kinds of route that never have a tag. */
#define UNTAGGED (ROUTES_INTERNAL | ROUTE_BIT(CONNECTED))

/* A pattern among the devices brings names that the file does not hold. */
static bool may_name_an_interface(const struct config *config, const char *pattern)
{
	vec_each(interface, &config->interfaces)
		if (filter_names(pattern, interface->name) ||
		    (interface->device != NULL && strpbrk(interface->device, "*?[") != NULL))
			return true;
	return false;
}

/* Why no route can meet the rule's conditions, or NULL. */
static const char *why_unmatchable(const struct config *config, const struct filter_rule *rule,
				   const struct filter_supply *supply)
{
	const uint32_t types = filter_rule_types(rule), supplied = types & supply->types;
	const bool wants_tag = rule->has_tag && rule->tag != 0;

	if (rule->has_prefixes && rule->prefixes.count == 0)
		return "its list of prefixes is empty";
	if (types == 0)
		return "only a kernel route has a protocol, and its route_type is another";
	if (wants_tag && (types & ~UNTAGGED) == 0)
		return "no route of its route_type has a tag";
	if (rule->interface != NULL && types == ROUTE_BIT(DISCARD))
		return "a discard route has no interface";
	if (supplied == 0)
		return rule->has_protocol ? "only a kernel route has a protocol, and the filter is "
					    "used on none"
					  : "the filter is used on no route of its route_type";
	if (wants_tag && !supply->has_tags)
		return "no route has a tag where the filter is used";
	if (rule->interface != NULL && !supply->has_interfaces)
		return "no route has an interface where the filter is used";
	/* A kernel route may leave by any interface of Linux's. */
	if (rule->interface != NULL && !(supplied & ROUTE_BIT(KERNEL)) &&
	    !may_name_an_interface(config, rule->interface))
		return "no interface has that name";
	return NULL;
}

/* The first key of `set` that no use of the filter heeds, or NULL. */
static const char *unheeded_key(const struct filter_settings *set,
				const struct filter_supply *supply)
{
	if (set->has_metric && !supply->sets_metric)
		return "metric";
	if (set->has_preference && !supply->sets_preference)
		return "preference";
	if (supply->sets_external)
		return NULL;
	if (set->has_type || set->has_tag)
		return set->has_type ? "type" : "tag";
	if (set->has_nssa_only)
		return "nssa_only";
	return set->has_clear_forwarding_address ? "clear_forwarding_address" : NULL;
}

static void check_rule(const struct config *config, const struct filter *filter, uint32_t number,
		       const config_setting_t *setting, struct faults *warnings)
{
	static const struct filter_supply anything = { ROUTES_ALL, true, true, true, true, true };
	const struct filter_supply *supply =
		filter->supply.types != 0 ? &filter->supply : &anything;
	const struct filter_rule *rule = &filter->rules.items[number - 1];
	const char *reason = why_unmatchable(config, rule, supply);
	const uint32_t shadow = reason == NULL ? filter_shadow_of(filter, number) : 0;
	const char *key = unheeded_key(&rule->set, supply);

	if (reason != NULL)
		warn_at(warnings, config_setting_source_line(setting),
			"rule %u of filter \"%s\" cannot match: %s", number, filter->name, reason);
	else if (shadow != 0)
		warn_at(warnings, config_setting_source_line(setting),
			"rule %u of filter \"%s\" cannot match: all its routes are decided by rule "
			"%u%s",
			number, filter->name, shadow, shadow > 1 ? " or before" : "");
	else if (rule->action == FILTER_REJECT && rule->has_set)
		warn_at(warnings, tree_line(setting, "set"),
			"rule %u of filter \"%s\" rejects, so set has no effect", number,
			filter->name);
	else if (key != NULL)
		warn_at(warnings, tree_line(tree_member(setting, "set"), key),
			"rule %u of filter \"%s\" sets %s, which has no effect where the filter is "
			"used",
			number, filter->name, key);
}

/* It names what to reject, and so seems meant to accept the rest. */
static bool forgets_to_accept(const struct filter *filter)
{
	vec_each(rule, &filter->rules)
		if (rule->action == FILTER_ACCEPT ||
		    (!rule->has_prefixes && !filter_rule_has_conditions(rule)))
			return false;
	return true;
}

static void check_transit_areas(const struct config *config, const config_setting_t *ospf,
				struct faults *warnings)
{
	for (uint32_t i = 0; i < config->ospf.areas.count; i++) {
		const struct area_params *area = &config->ospf.areas.items[i];

		if (area->filter_in.name != NULL && area->virtual_links.count > 0)
			warn_at(warnings, tree_line(tree_item(ospf, "areas", i), "filter_in"),
				"filter_in has no effect while a virtual link crosses the area");
	}
}

void check_filters(const struct config *config, const config_setting_t *root,
		   struct faults *warnings)
{
	check_transit_areas(config, tree_member(root, "ospf"), warnings);
	for (uint32_t i = 0; i < config->filters.count; i++) {
		const struct filter *filter = &config->filters.items[i];
		const config_setting_t *setting = tree_item(root, "filters", i);

		if (filter->supply.types == 0)
			warn_at(warnings, tree_line(setting, "name"),
				"filter \"%s\" is unused; name it in a key such as "
				"ospf.route_filter",
				filter->name);
		else if (filter->rules.count == 0)
			warn_at(warnings, tree_line(setting, "name"),
				"filter \"%s\" has no rules, so it rejects every route",
				filter->name);
		else if (forgets_to_accept(filter))
			warn_at(warnings, tree_line(setting, "name"),
				"filter \"%s\" rejects every route, also those that match no rule; "
				"end "
				"it with { } to accept those",
				filter->name);
		for (uint32_t place = 0; place < filter->rules.count; place++)
			check_rule(config, filter, place + 1, tree_item(setting, "rules", place),
				   warnings);
	}
}

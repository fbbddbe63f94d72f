#include "policy/filter.h"

#include <fnmatch.h>
#include <string.h>

#include "base/map.h"
#include "policy/rule_index.h"

const char *const route_type_names[] = {
	[ROUTE_CONNECTED] = "connected",
	[ROUTE_STATIC] = "static",
	[ROUTE_INTRA_AREA] = "intra-area",
	[ROUTE_DISCARD] = "discard",
	[ROUTE_INTER_AREA] = "inter-area",
	[ROUTE_EXTERNAL_1] = "external-1",
	[ROUTE_EXTERNAL_2] = "external-2",
	[ROUTE_KERNEL] = "kernel",
	[ROUTE_TYPES] = "external",
	[ROUTE_TYPES + 1] = "ospf",
	NULL,
};

uint32_t filter_rule_types(const struct filter_rule *rule)
{
	const uint32_t types = rule->has_protocol ? ROUTE_BIT(KERNEL) : ROUTES_ALL;

	if (!rule->has_route_type)
		return types;
	if (rule->route_type < ROUTE_TYPES)
		return types & 1U << rule->route_type;
	return types & (rule->route_type == ROUTE_TYPES ? ROUTES_EXTERNAL : ROUTES_OSPF);
}

bool filter_names(const char *pattern, const char *name)
{
	if (name == NULL || *name == '\0')
		return false;
	return strcmp(pattern, name) == 0 ||
	       (strpbrk(pattern, "*?[") != NULL && fnmatch(pattern, name, 0) == 0);
}

static bool conditions_hold(const struct filter_rule *rule, const struct filter_subject *route)
{
	if (!(filter_rule_types(rule) >> route->type & 1) ||
	    (rule->has_tag && rule->tag != route->tag) ||
	    (rule->has_protocol && rule->protocol != route->protocol))
		return false;
	return rule->interface == NULL ||
	       (route->leaves_by != NULL && route->leaves_by(route->context, rule->interface));
}

/* The step of the first rule that matches, or else step 0. */
static const struct rule_step *first_match(const struct filter *filter,
					   const struct filter_subject *route)
{
	const struct rule_step *steps = filter->index->steps.items, *first = steps;

	for (uint32_t at = rule_index_chain(filter->index, route->prefix.address); at != 0;) {
		const struct rule_step *step = &steps[at];

		if (step->rule < first->rule && (step->lengths >> route->prefix.length & 1) &&
		    (!step->has_conditions ||
		     conditions_hold(&filter->rules.items[step->rule], route)))
			first = step;
		at = step->rule < first->rule ? step->next : step->skip;
	}
	return first;
}

struct filter_verdict filter_apply(const struct filter *filter, const struct filter_subject *route)
{
	static const struct filter_settings nothing;

	if (filter == NULL)
		return (struct filter_verdict){ .is_accepted = true };

	const struct rule_step *step = first_match(filter, route);

	return (struct filter_verdict){
		.is_accepted = !step->rejects,
		.rule = step->lengths != 0 ? step->rule + 1 : 0,
		.set = *(step->sets && !step->rejects ? &filter->rules.items[step->rule].set
						      : &nothing),
	};
}

static uint64_t digest_add(uint64_t digest, bool is_present, uint64_t value)
{
	return hash_mix(hash_mix(digest + 1 + is_present) + value);
}

static uint64_t digest_rule(uint64_t digest, const struct filter_rule *rule)
{
	const struct filter_settings *set = &rule->set;
	const char *interface = rule->interface != NULL ? rule->interface : "";

	digest = digest_add(digest, rule->has_prefixes, rule->prefixes.count);
	vec_each(pattern, &rule->prefixes)
		digest = digest_add(digest, true,
				    (uint64_t)pattern->prefix.address << 32 |
					    pattern->prefix.length << 16 |
					    (uint32_t)pattern->shortest << 8 | pattern->longest);
	digest = digest_add(digest, true, hash_text(interface, strlen(interface)));
	digest = digest_add(digest, rule->has_tag, rule->tag);
	digest = digest_add(digest, rule->has_route_type, rule->route_type);
	digest = digest_add(digest, rule->has_protocol, rule->protocol);
	digest = digest_add(digest, true, rule->action);
	digest = digest_add(digest, set->has_metric, set->metric);
	digest = digest_add(digest, set->has_type, set->type);
	digest = digest_add(digest, set->has_tag, set->tag);
	digest = digest_add(digest, set->has_preference, set->preference);
	digest = digest_add(digest, set->has_nssa_only, set->nssa_only);
	return digest_add(digest, set->has_clear_forwarding_address, set->clear_forwarding_address);
}

void filter_compile(struct filter *filter)
{
	vec_each(rule, &filter->rules) {
		filter->matches_interfaces |= rule->interface != NULL;
		filter->digest = digest_rule(filter->digest, rule);
	}
	filter->index = rule_index_create(filter);
}

void filter_release(struct filter *filter)
{
	rule_index_free(filter->index);
	filter->index = NULL;
}

static void describe_settings(char text[FILTER_TEXT_SIZE], const struct filter_settings *set)
{
	const struct {
		const char *name;
		bool is_set, is_boolean;
		uint32_t value;
	} settings[] = {
		{ "metric", set->has_metric, false, set->metric },
		{ "type", set->has_type, false, set->type },
		{ "tag", set->has_tag, false, set->tag },
		{ "preference", set->has_preference, false, set->preference },
		{ "nssa_only", set->has_nssa_only, true, set->nssa_only },
		{ "clear_forwarding_address", set->has_clear_forwarding_address, true,
		  set->clear_forwarding_address },
	};
	const char *joint = ", which sets";

	for (size_t i = 0; i < COUNT_OF(settings); i++) {
		const size_t used = strlen(text);

		if (!settings[i].is_set)
			continue;
		if (settings[i].is_boolean)
			snprintf(text + used, FILTER_TEXT_SIZE - used, "%s %s %s", joint,
				 settings[i].name, settings[i].value ? "true" : "false");
		else
			snprintf(text + used, FILTER_TEXT_SIZE - used, "%s %s %u", joint,
				 settings[i].name, settings[i].value);
		joint = ",";
	}
}

const char *filter_describe(char text[FILTER_TEXT_SIZE], const struct filter *filter,
			    struct filter_verdict verdict)
{
	if (filter == NULL)
		snprintf(text, FILTER_TEXT_SIZE, "accepted, since there is no filter");
	else if (verdict.rule == 0)
		snprintf(text, FILTER_TEXT_SIZE,
			 "rejected by filter \"%s\", in which no rule matches", filter->name);
	else
		snprintf(text, FILTER_TEXT_SIZE, "%s by rule %u of filter \"%s\"",
			 verdict.is_accepted ? "accepted" : "rejected", verdict.rule, filter->name);
	describe_settings(text, &verdict.set);
	return text;
}

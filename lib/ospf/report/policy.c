/* What our filters and ranges do to a route, in words. */
#include "ospf/explain.h"

#include <stdarg.h>

#include "ospf/origination/summaries.h"
#include "ospf/origination/translation.h"
#include "ospf/routes/advertisements.h"
#include "ospf/routes/calculation.h"
#include "ospf/routes/filtering.h"

struct inquiry {
	struct routing *routing;
	struct prefix prefix;
	struct route route;
	ospf_policy_taker *take;
	void *context;
};

/* `area` is NULL for a key of the `ospf` group itself. */
PRINTF_LIKE(4)
static void tell(const struct inquiry *inquiry, const struct area *area, const char *key,
		 const char *format, ...)
{
	char setting[64], effect[FILTER_TEXT_SIZE + 64];
	va_list arguments;

	if (area != NULL)
		snprintf(setting, sizeof(setting), "ospf.areas[%s].%s",
			 ADDRESS_TEXT(area->params.id), key);
	else
		snprintf(setting, sizeof(setting), "ospf.%s", key);
	va_start(arguments, format);
	vsnprintf(effect, sizeof(effect), format, arguments);
	va_end(arguments);
	inquiry->take(inquiry->context,
		      &(struct ospf_policy_effect){ inquiry->prefix, setting, effect });
}

static void tell_range(const struct inquiry *inquiry, const struct area *area, const char *key,
		       const struct range_params *range)
{
	tell(inquiry, area, key,
	     range->advertise ? "advertised as part of range %s" : "hidden by range %s",
	     PREFIX_TEXT(range->prefix));
}

static void tell_summaries(const struct inquiry *inquiry)
{
	const struct range_params *range = NULL;
	char text[FILTER_TEXT_SIZE];

	vec_each(each, &inquiry->routing->ospf->areas) {
		const struct area *into = *each;
		const struct filter *in = summary_filter_into(into);
		struct summary_reasons reasons = { 0 };

		summary_metric(inquiry->routing, inquiry->prefix, &inquiry->route, into, &reasons);
		if (reasons.range != NULL)
			range = reasons.range;
		if (reasons.from == NULL)
			continue;

		const struct filter *out = reasons.from->params.filter_out.filter;

		if (out != NULL)
			tell(inquiry, reasons.from, "filter_out", "into area %s: %s",
			     ADDRESS_TEXT(into->params.id),
			     filter_describe(text, out, reasons.out));
		if (in != NULL && reasons.out.is_accepted)
			tell(inquiry, into, "filter_in", "%s",
			     filter_describe(text, in, reasons.in));
	}
	if (range != NULL)
		tell_range(inquiry, inquiry->route.area, "ranges", range);
}

static void tell_externals(const struct inquiry *inquiry, const struct destination *destination)
{
	const struct routing *routing = inquiry->routing;
	const struct range_params *range = external_range_covering(routing, inquiry->prefix);
	const struct translation translation =
		translation_find(routing, inquiry->prefix, &inquiry->route);

	if (range != NULL && advertisement_find_local(routing, destination) != 0)
		tell_range(inquiry, NULL, "external_ranges", range);
	if (translation.range != NULL)
		tell_range(inquiry, translation.nssa, "nssa_ranges", translation.range);
	else if (translation.type7 != NULL && translation.nssa->params.clear_forwarding_address)
		tell(inquiry, translation.nssa, "clear_forwarding_address",
		     "translated without its forwarding address");
	each_aggregate(aggregate, routing, inquiry->prefix)
		tell(inquiry, ospf_scope_area(routing->ospf, aggregate->scope),
		     aggregate->scope == SCOPE_AS ? "external_ranges" : "nssa_ranges",
		     "stands for %u route%s", aggregate->members,
		     aggregate->members == 1 ? "" : "s");
}

void ospf_explain_policy(const struct ospf *ospf, struct prefix prefix, ospf_policy_taker *take,
			 void *context)
{
	struct routing *routing = ospf->routing;
	const struct destination *destination = destination_find(routing, prefix);
	const struct filter *filter = ospf->params.route_filter.filter;
	struct inquiry inquiry = {
		.routing = routing, .prefix = prefix, .take = take, .context = context
	};
	char text[FILTER_TEXT_SIZE];

	if (destination == NULL)
		return;
	table_route(routing, destination, &inquiry.route);
	if (route_is_filtered(routing, &inquiry.route))
		tell(&inquiry, NULL, "route_filter", "%s",
		     filter_describe(text, filter,
				     route_verdict(routing, filter, prefix, &inquiry.route)));
	tell_summaries(&inquiry);
	tell_externals(&inquiry, destination);
}

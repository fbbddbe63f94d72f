/* The routes in use. */
#include "mgmt/commands.h"
#include "mgmt/route_filter.h"
#include "mgmt/route_json.h"

/* Looking at a route takes far less time than writing its row. */
#define LOOKS_PER_SLICE 1024

struct listing {
	struct route_filter filter;
	bool is_summary;
	uint32_t rows; /* in this slice */
	uint32_t counts[ROUTE_TYPES], waiting[ROUTE_TYPES];
};

static void take(struct reply *reply, const struct route_facts *route)
{
	const struct view *view = reply->view;
	struct listing *listing = reply->state;

	if (!route_filter_takes(&listing->filter, route))
		return;
	if (listing->is_summary) {
		listing->counts[route->type]++;
		listing->waiting[route->type] += route->best->is_waiting;
		return;
	}
	reply_row(reply, route_order(route->prefix), 0, json_route(view, route->best));
	listing->rows++;
}

static bool is_listed(const struct view *view, const struct rib_route *route)
{
	if (view->rib->sources[RIB_KERNEL].count == 0 ||
	    (route->is_best && view->dataplane != NULL))
		return route->is_best;
	return route->group != 0 && route == view_listed_route(view, rib_prefix(route));
}

static void take_if_best(struct reply *reply, const struct rib_route *route)
{
	const struct listing *listing = reply->state;
	struct route_facts facts;

	if (prefix_covers(listing->filter.within, rib_prefix(route)) &&
	    is_listed(reply->view, route) && route_facts_of(reply->view, route, &facts))
		take(reply, &facts);
}

static void add_summary(struct reply *reply, const struct listing *listing)
{
	uint32_t total = 0;

	for (uint32_t type = 0; type < ROUTE_TYPES; type++) {
		if (listing->counts[type] > 0)
			reply_row(reply, type, 0,
				  JSON_FIELDS({ "type", json_text(route_type_name(type)) },
					      { "count", json_count(listing->counts[type]) },
					      { "waiting", json_count(listing->waiting[type]) }));
		total += listing->counts[type];
	}
	reply_summary(reply, "%u in all.", total);
}

static bool walk(struct reply *reply)
{
	struct listing *listing = reply->state;

	listing->rows = 0;
	for (int looks = 0; looks < LOOKS_PER_SLICE && listing->rows < ROUTE_ROWS_PER_SLICE;
	     looks++) {
		if (++reply->cursor >= rib_end(reply->view->rib)) {
			if (listing->is_summary)
				add_summary(reply, listing);
			return false;
		}
		take_if_best(reply, rib_at(reply->view->rib, reply->cursor));
	}
	return true;
}

/* The longest match for an address, or the route with exactly a prefix. */
static void add_one(struct reply *reply, struct prefix wanted)
{
	const bool is_exact = argument_is_prefix(reply, "ADDRESS");
	struct prefix match;
	json_t *row = json_longest_match(reply->view, wanted, &match);
	struct route_facts route;

	if ((is_exact || row != NULL) &&
	    route_facts_of(reply->view, view_listed_route(reply->view, is_exact ? wanted : match),
			   &route))
		take(reply, &route);
	else if (is_exact && row != NULL)
		reply_summary(reply, "No route has exactly this prefix; %s covers it.",
			      PREFIX_TEXT(match));
	json_decref(row);
}

void show_routes(struct reply *reply)
{
	struct listing *listing = reply_keep_state(reply, sizeof(*listing), NULL);
	const bool wants_longer = argument_value(reply, "longer") != NULL;
	struct prefix wanted = { 0 };

	if (!argument_prefix(reply, "ADDRESS", &wanted) ||
	    !route_filter_read(reply, &listing->filter))
		return;
	if (wants_longer && !argument_is_prefix(reply, "ADDRESS")) {
		reply_error(reply, "--longer needs a prefix, such as 10.0.0.0/8");
		return;
	}
	reply_columns(reply, ROUTE_COLUMNS);
	if (argument_text(reply, "ADDRESS") != NULL && !wants_longer) {
		add_one(reply, wanted);
		return;
	}
	listing->filter.within = wanted;
	reply->more = walk;
}

void show_routes_summary(struct reply *reply)
{
	struct listing *listing = reply_keep_state(reply, sizeof(*listing), NULL);

	if (!route_filter_read(reply, &listing->filter))
		return;
	listing->is_summary = true;
	reply_columns(reply, "type count waiting");
	reply->more = walk;
}

/* The routes in use. */
#include "mgmt/commands.h"
#include "mgmt/route_filter.h"
#include "mgmt/route_json.h"

/* Looking at a route takes far less time than writing its row. */
#define LOOKS_PER_SLICE 1024

struct listing {
	struct route_filter filter;
	bool is_summary, is_past_locals;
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
		listing->waiting[route->type] += rib_is_waiting(view->rib, route->prefix);
		return;
	}
	reply_row(reply, route_order(route->prefix), 0,
		  route->local != NULL ? json_local_route(view, route->local)
				       : json_learned_route(view, route->prefix));
	listing->rows++;
}

/* Each takes the route at the cursor, if one is in use there, and returns false past the last. */
static bool take_local(struct reply *reply)
{
	const struct rib *rib = reply->view->rib;
	struct route_facts route;

	if (reply->cursor >= rib->locals.count)
		return false;

	const struct local_route *local = &rib->locals.items[reply->cursor];

	if (route_facts_find(reply->view, local->prefix, &route) && route.local == local)
		take(reply, &route);
	return true;
}

static bool take_learned(struct reply *reply)
{
	const struct listing *listing = reply->state;
	struct route_facts route;
	struct prefix prefix;

	if (reply->cursor >= ospf_table_end(reply->view->ospf))
		return false;
	if (ospf_network_at(reply->view->ospf, reply->cursor, &prefix) &&
	    prefix_covers(listing->filter.within, prefix) &&
	    route_facts_find(reply->view, prefix, &route) && route.local == NULL)
		take(reply, &route);
	return true;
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
		reply->cursor++;
		if (!listing->is_past_locals && !take_local(reply)) {
			listing->is_past_locals = true;
			reply->cursor = 0;
		} else if (listing->is_past_locals && !take_learned(reply)) {
			if (listing->is_summary)
				add_summary(reply, listing);
			return false;
		}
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
	    route_facts_find(reply->view, is_exact ? wanted : match, &route))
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

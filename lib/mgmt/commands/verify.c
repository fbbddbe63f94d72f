/* A fresh calculation against the routing table, that against the RIB, and that against DPDK's and
 * Linux's. */
#include "linux/routes/kernel_routes.h"
#include "mgmt/commands.h"
#include "mgmt/route_json.h"
#include "tables/audit.h"

#define ROUTES_PER_SLICE 512
#define MAX_LISTED 100
#define POLL_MS 5
/* How long it waits, in all, for the routes to stand still. */
#define PATIENCE_MS 20000

struct verification {
	struct reply *reply;
	struct audit routes;
	struct table_audit tables;
	uint64_t started_at, waited_ms;
	json_t *differences;
	uint64_t difference_count;
};

static void note(struct verification *state, const char *table, json_t *where, json_t *expected,
		 json_t *found)
{
	json_t *row = JSON_FIELDS({ "table", json_text(table) }, { "destination", where },
				  { "expected", expected }, { "found", found });
	bool is_known = false;
	size_t index;
	json_t *other;

	/* An address may be an edge of several routes. */
	json_array_foreach(state->differences, index, other)
		is_known |= json_equal(other, row);
	if (!is_known && state->difference_count++ < MAX_LISTED)
		json_array_append(state->differences, row);
	json_decref(row);
}

static void note_route(void *context, struct prefix prefix, struct audited_route fresh,
		       struct audited_route held)
{
	struct verification *state = context;
	const struct view *view = state->reply->view;

	note(state, "routing", json_prefix(prefix), json_audited_route(view, fresh),
	     json_audited_route(view, held));
}

static void note_address(void *context, ipv4_t address, const struct fate *expected,
			 const struct fate *found)
{
	struct verification *state = context;
	const struct view *view = state->reply->view;

	note(state, "forwarding", json_address(address), json_fate(view, expected),
	     json_fate(view, found));
}

/* OSPF's routes in the RIB must be those of its routing table. */
static void compare_with_rib(struct verification *state, struct prefix prefix)
{
	const struct view *view = state->reply->view;
	const uint32_t index = rib_find(view->rib, RIB_OSPF, prefix);
	const struct hop_set *given = ospf_given_hops(view->ospf, prefix);
	const struct hop_set *held =
		index != 0 ? rib_hops(view->rib, rib_at(view->rib, index)) : NULL;
	struct ospf_route route;

	if (given != NULL && held != NULL ? !hop_sets_equal(given, held) : given != held)
		note(state, "rib", json_prefix(prefix), json_hops_in_words(view, given),
		     json_hops_in_words(view, held));
	else if (held != NULL && view->config->ospf.route_filter.filter != NULL &&
		 ospf_find_route(view->ospf, prefix, &route) &&
		 route.preference != rib_at(view->rib, index)->preference)
		note(state, "rib", json_prefix(prefix),
		     json_sprintf("preference %u", route.preference),
		     json_sprintf("preference %u", rib_at(view->rib, index)->preference));
}

static bool wait_for_calm(struct reply *reply)
{
	struct verification *state = reply->state;

	if ((state->waited_ms += POLL_MS) < PATIENCE_MS)
		return reply_pause(reply, POLL_MS);
	return reply_failure(reply,
			     "the routes keep changing; try again when show events is quiet");
}

static bool conclude(struct reply *reply)
{
	const struct verification *state = reply->state;
	const uint32_t waiting = reply->view->rib->waiting.count;

	reply_head(reply,
		   JSON_FIELDS(
			   { "object",
			     JSON_FIELDS(
				     { "ok", json_boolean(state->difference_count + waiting == 0) },
				     { "routes_calculated", json_count(state->routes.route_count) },
				     { "addresses_tried", json_count(state->tables.address_count) },
				     { "routes_waiting", json_count(waiting) },
				     { "difference_count", json_count(state->difference_count) },
				     { "differences", json_incref(state->differences) }) },
			   { "sections",
			     JSON_FIELDS({ "differences",
					   json_words("table destination expected found") }) }));
	if (state->difference_count > 0)
		reply_error(reply, "the tables differ from a fresh calculation");
	else if (waiting > 0)
		reply_error(reply, "routes wait for room in the forwarding table; raise limits");
	return false;
}

static void note_kernel_route(void *state, struct prefix prefix, const char *expected,
			      const char *found)
{
	note(state, "kernel", json_prefix(prefix), json_text(expected), json_text(found));
}

static bool await_linux(struct reply *reply)
{
	return kernel_routes_go_on_auditing(reply->view->kernel_routes) ? conclude(reply)
									: wait_for_calm(reply);
}

static bool begin_with_linux(struct reply *reply)
{
	struct kernel_routes *kernel = reply->view->kernel_routes;

	reply->more = begin_with_linux;
	if (!kernel_routes_are_settled(kernel))
		return wait_for_calm(reply);
	kernel_routes_begin_audit(kernel,
				  (struct kernel_auditor){ reply->state, note_kernel_route });
	reply->more = await_linux;
	return true;
}

static bool try_addresses(struct reply *reply)
{
	const struct view *view = reply->view;
	struct prefix prefix;
	struct verification *state = reply->state;

	if (!view->controls.has_settled_routes(view->controls.context))
		return wait_for_calm(reply);
	for (int count = 0; count < ROUTES_PER_SLICE; count++) {
		uint32_t index = ++reply->cursor;

		if (index >= rib_end(view->rib) && index >= ospf_table_end(view->ospf)) {
			reply->cursor--;
			return table_audit_scan(&state->tables) || begin_with_linux(reply);
		}
		if (index < rib_end(view->rib) && rib_at(view->rib, index)->group != 0) {
			compare_with_rib(state, rib_prefix(rib_at(view->rib, index)));
			table_audit_prefix(&state->tables, rib_prefix(rib_at(view->rib, index)));
		}
		if (ospf_network_at(view->ospf, index, &prefix) &&
		    rib_find(view->rib, RIB_OSPF, prefix) == 0)
			compare_with_rib(state, prefix);
	}
	return true;
}

static bool calculate(struct reply *reply)
{
	struct verification *state = reply->state;
	enum audit_progress progress = audit_step(&state->routes);

	if (progress == AUDIT_DONE) {
		audit_free(&state->routes);
		reply->more = try_addresses;
	}
	if (progress != AUDIT_WAITS)
		return true;
	json_array_clear(state->differences);
	state->difference_count = 0;
	state->waited_ms = view_now(reply->view) - state->started_at;
	return wait_for_calm(reply);
}

static void release(struct reply *reply)
{
	struct verification *state = reply->state;

	audit_free(&state->routes);
	kernel_routes_end_audit(reply->view->kernel_routes);
	json_decref(state->differences);
	reply->view->is_verifying = false;
}

/* Its second routing table is as large as the first, so there is only one at a time. */
static bool await_turn(struct reply *reply)
{
	struct view *view = reply->view;

	if (view->is_verifying)
		return reply_pause(reply, POLL_MS);

	struct verification *state = reply_keep_state(reply, sizeof(*state), release);

	view->is_verifying = true;
	*state = (struct verification){
		.reply = reply,
		.routes = { .ospf = view->ospf, .on_difference = note_route, .context = state },
		.tables = { .rib = view->rib,
			    .dataplane = view->dataplane,
			    .on_difference = note_address,
			    .context = state },
		.started_at = view_now(view),
		.differences = json_array(),
	};
	reply->more = calculate;
	return true;
}

void run_verify(struct reply *reply)
{
	reply->more = await_turn;
}

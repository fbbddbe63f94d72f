/* Neighbours, and the problems that keep routers from being any. */
#include "mgmt/commands.h"

/* Since it reached 2-Way: in seconds, or for a reader in its two largest units. */
static json_t *json_uptime(const struct reply *reply, const struct ospf_neighbor_status *neighbor)
{
	const uint64_t seconds = neighbor->up_for / 1000;
	const uint64_t minutes = seconds / 60, hours = minutes / 60;

	if (neighbor->state < NEIGHBOR_TWO_WAY)
		return json_null();
	if (!reply_is_for_reading(reply))
		return json_count(seconds);
	if (hours >= 24)
		return json_sprintf("%lud%02luh", hours / 24, hours % 24);
	if (hours > 0)
		return json_sprintf("%luh%02lum", hours, minutes % 60);
	return json_sprintf("%lum%02lus", minutes, seconds % 60);
}

static json_t *neighbor_row(const struct reply *reply, const struct ospf_neighbor_status *neighbor)
{
	const struct view *view = reply->view;

	return JSON_FIELDS({ "router_id", json_address(neighbor->router_id) },
			   { "hostname", json_hostname(view, neighbor->router_id) },
			   { "address", json_address(neighbor->address) },
			   { "interface", json_text(neighbor->interface->name) },
			   { "area", json_address(neighbor->interface->area) },
			   { "state", json_text(neighbor_state_names[neighbor->state]) },
			   { "role", json_text(neighbor->role) },
			   { "restarting", json_boolean(neighbor->is_helped) },
			   { "priority", json_count(neighbor->priority) },
			   { "uptime", json_uptime(reply, neighbor) },
			   { "state_age", json_count(neighbor->in_state_for / 1000) },
			   { "dead_in", json_count((neighbor->dead_in + 999) / 1000) },
			   { "unacknowledged", json_count(neighbor->unacknowledged) },
			   { "requested", json_count(neighbor->requested) });
}

void show_neighbors(struct reply *reply)
{
	struct ospf_neighbor_status neighbor;

	reply_columns(reply,
		      "router_id hostname address interface state role priority uptime dead_in");
	for (struct ospf_neighbor_cursor at = { 0 };
	     ospf_next_neighbor(reply->view->ospf, &at, &neighbor);)
		reply_row(reply, neighbor.interface->index, neighbor.router_id,
			  neighbor_row(reply, &neighbor));
}

void show_problems(struct reply *reply)
{
	struct ospf_problem ospf;

	reply_columns(reply, "interface source reason ours theirs count");
	for (uint32_t cursor = 0; ospf_next_problem(reply->view->ospf, &cursor, &ospf);)
		reply_row(reply, ospf.interface->index, ospf.source,
			  JSON_FIELDS({ "interface", json_text(ospf.interface->name) },
				      { "source", json_address(ospf.source) },
				      { "reason", json_text(ospf.reason) },
				      { "ours", json_text(ospf.ours) },
				      { "theirs", json_text(ospf.theirs) },
				      { "count", json_count(ospf.count) }));
	vec_each(problem, &reply->view->local_problems->list)
		reply_row(reply, UINT32_MAX,
			  (uint32_t)(problem - reply->view->local_problems->list.items),
			  JSON_FIELDS({ "interface", json_text(problem->interface) },
				      { "source", json_address(problem->address) },
				      { "reason", json_text(problem->reason) },
				      { "ours", json_text(problem->ours) },
				      { "theirs", json_text(problem->theirs) },
				      { "count", json_count(1) }));
}

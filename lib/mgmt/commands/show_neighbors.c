/* Neighbours, and the problems that keep routers from being any. */
#include "mgmt/commands.h"
#include "ospf/state/problems.h"

static const char *role_of(const struct neighbor *neighbor)
{
	const struct interface *interface = neighbor->interface;

	if (!interface_elects(interface) || neighbor->state < NEIGHBOR_TWO_WAY ||
	    interface->dr == 0)
		return NULL;
	if (neighbor->address == interface->dr)
		return interface_state_names[INTERFACE_DR];
	return interface_state_names[neighbor->address == interface->bdr ? INTERFACE_BACKUP
									 : INTERFACE_DR_OTHER];
}

/* Since it reached 2-Way: in seconds, or for a reader in its two largest units. */
static json_t *json_uptime(const struct reply *reply, const struct neighbor *neighbor)
{
	const uint64_t seconds = (ospf_now(reply->view->ospf) - neighbor->up_since) / 1000;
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

static json_t *neighbor_row(const struct reply *reply, const struct neighbor *neighbor)
{
	const struct view *view = reply->view;
	uint64_t now = ospf_now(view->ospf), dead_at = GREATER(neighbor->inactivity.deadline, now);

	return JSON_FIELDS({ "router_id", json_address(neighbor->router_id) },
			   { "hostname", json_hostname(view, neighbor->router_id) },
			   { "address", json_address(neighbor->address) },
			   { "interface", json_text(neighbor->interface->params.name) },
			   { "area", json_address(neighbor->interface->area->params.id) },
			   { "state", json_text(neighbor_state_names[neighbor->state]) },
			   { "role", json_text(role_of(neighbor)) },
			   { "restarting", json_boolean(neighbor->is_helped) },
			   { "priority", json_count(neighbor->priority) },
			   { "uptime", json_uptime(reply, neighbor) },
			   { "state_age", json_count((now - neighbor->state_since) / 1000) },
			   { "dead_in", json_count((dead_at - now + 999) / 1000) },
			   { "unacknowledged", json_count(neighbor->retransmission.owed_count) },
			   { "requested", json_count(request_list_count(&neighbor->requests)) });
}

void show_neighbors(struct reply *reply)
{
	reply_columns(reply,
		      "router_id hostname address interface state role priority uptime dead_in");
	vec_each(interface, &reply->view->ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			reply_row(reply, (*interface)->params.index, (*neighbor)->router_id,
				  neighbor_row(reply, *neighbor));
}

void show_problems(struct reply *reply)
{
	reply_columns(reply, "interface source reason ours theirs count");
	vec_each(problem, &reply->view->ospf->problems)
		if (problem_is_current(problem))
			reply_row(reply, problem->interface->params.index, problem->source,
				  JSON_FIELDS({ "interface",
						json_text(problem->interface->params.name) },
					      { "source", json_address(problem->source) },
					      { "reason", json_text(problem->reason) },
					      { "ours", json_text(problem->ours) },
					      { "theirs", json_text(problem->theirs) },
					      { "count", json_count(problem->count) }));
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

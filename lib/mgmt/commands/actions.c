/* Commands that change something at once. */
#include "mgmt/commands.h"

void run_interface(struct reply *reply)
{
	const struct view *view = reply->view;
	const char *state = argument_text(reply, "up|down");
	uint32_t index = NO_INTERFACE;

	if (!argument_interface(reply, "NAME", &index))
		return;
	if (index == NO_INTERFACE || state == NULL) {
		reply_error(reply, "name an interface, and up or down");
		return;
	}

	bool is_shut = strcmp(state, "down") == 0;

	view->controls.shut_interface(view->controls.context, index, is_shut);

	const char *link = view->interfaces->at[index].is_up ? "up" : "down";

	reply_outcome(reply, JSON_FIELDS({ "name", json_text(view_interface_name(view, index)) },
					 { "enabled", json_boolean(!is_shut) },
					 { "link", json_text(link) }));
	reply_summary(reply, "%s is %s, and its link is %s.", view_interface_name(view, index),
		      is_shut ? "disabled" : "enabled", link);
}

void clear_neighbor(struct reply *reply)
{
	const char *name = argument_text(reply, "NEIGHBOR");
	const bool is_all = name != NULL && strcmp(name, "all") == 0;
	uint32_t which = 0, index = NO_INTERFACE, count = 0;
	struct ospf_neighbor_status neighbor;

	if ((!is_all && !argument_address(reply, "NEIGHBOR", &which)) ||
	    !argument_interface(reply, "interface", &index))
		return;
	for (struct ospf_neighbor_cursor at = { 0 };
	     ospf_next_neighbor(reply->view->ospf, &at, &neighbor);) {
		const bool is_named =
			which != 0 && (which == neighbor.router_id || which == neighbor.address);

		if (neighbor.state >= NEIGHBOR_INIT && (is_all || is_named) &&
		    (index == NO_INTERFACE || index == neighbor.interface->index)) {
			ospf_reset_neighbor(reply->view->ospf, &neighbor, view_now(reply->view));
			count++;
		}
	}
	if (count == 0 && !is_all) {
		reply_error(reply, "there is no neighbour %s; show neighbors lists them",
			    ADDRESS_TEXT(which));
		return;
	}
	reply_outcome(reply, JSON_FIELDS({ "cleared", json_count(count) }));
	reply_summary(reply, "%u neighbour%s cleared.", count, count == 1 ? "" : "s");
}

void clear_counters(struct reply *reply)
{
	view_clear_counters(reply->view);
	reply_outcome(reply, JSON_FIELDS({ "cleared", json_true() }));
	reply_summary(reply, "The counters are cleared.");
}

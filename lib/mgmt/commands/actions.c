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

	const char *link = dataplane_link_is_up(view->dataplane, index) ? "up" : "down";

	reply_outcome(reply, JSON_FIELDS({ "name", json_text(view_interface_name(view, index)) },
					 { "enabled", json_boolean(!is_shut) },
					 { "link", json_text(link) }));
	reply_summary(reply, "%s is %s, and its link is %s.", view_interface_name(view, index),
		      is_shut ? "disabled" : "enabled", link);
}

static uint32_t reset_neighbors(const struct view *view, struct interface *interface,
				uint32_t which)
{
	uint32_t count = 0;

	vec_each(each, &interface->neighbors) {
		struct neighbor *neighbor = *each;

		if (neighbor->state < NEIGHBOR_INIT ||
		    (which != 0 && which != neighbor->router_id && which != neighbor->address))
			continue;
		ospf_reset_neighbor(neighbor, view_now(view));
		count++;
	}
	return count;
}

void clear_neighbor(struct reply *reply)
{
	const char *name = argument_text(reply, "NEIGHBOR");
	const bool is_all = name != NULL && strcmp(name, "all") == 0;
	uint32_t which = 0, index = NO_INTERFACE, count = 0;

	if ((!is_all && !argument_address(reply, "NEIGHBOR", &which)) ||
	    !argument_interface(reply, "interface", &index))
		return;
	vec_each(interface, &reply->view->ospf->interfaces)
		if ((is_all || which != 0) &&
		    (index == NO_INTERFACE || index == (*interface)->params.index))
			count += reset_neighbors(reply->view, *interface, which);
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

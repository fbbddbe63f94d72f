/* Planned work: draining and restarting. */
#include "mgmt/commands.h"

#define POLL_MS 10
#define PATIENCE_MS 20000

static bool await_neighbors(struct reply *reply)
{
	const struct view *view = reply->view;
	const bool is_drained = ospf_status(view->ospf).is_drained,
		   is_told = ospf_has_told_all(view->ospf);

	if (!is_told && (reply->cursor += POLL_MS) < PATIENCE_MS)
		return reply_pause(reply, POLL_MS);
	reply_outcome(reply, JSON_FIELDS({ "drained", json_boolean(is_drained) },
					 { "acknowledged", json_boolean(is_told) }));
	reply_summary(reply, "The router is %s%s.", is_drained ? "drained" : "in service",
		      is_told ? ", and its neighbours know"
			      : ", but not every neighbour has acknowledged that");
	return false;
}

void run_drain(struct reply *reply)
{
	ospf_set_drained(reply->view->ospf, true, view_now(reply->view));
	reply->more = await_neighbors;
}

void run_undrain(struct reply *reply)
{
	if (ospf_status(reply->view->ospf).is_drained_by_setting) {
		reply_error(reply, "the file has ospf.drained = true; change that, and reload");
		return;
	}
	ospf_set_drained(reply->view->ospf, false, view_now(reply->view));
	reply->more = await_neighbors;
}

static void release_restart(struct reply *reply)
{
	reply->view->controls.release_restart(reply->view->controls.context, reply->state);
	free(((struct restart_outcome *)reply->state)->faults);
}

static bool await_restart(struct reply *reply)
{
	const struct restart_outcome *outcome = reply->state;

	if (!outcome->is_done)
		return reply_pause(reply, POLL_MS);
	if (outcome->faults != NULL) {
		reply_head(reply, JSON_FIELDS({ "error", json_text("spated has not restarted") },
					      { "faults", json_text(outcome->faults) }));
		return false;
	}
	reply_outcome(reply,
		      JSON_FIELDS({ "routes_saved", json_count(outcome->route_count) },
				  { "acknowledged", json_boolean(outcome->is_acknowledged) }));
	reply_summary(reply, "Restarted, with %u routes saved%s.", outcome->route_count,
		      outcome->is_acknowledged
			      ? ""
			      : "; not every neighbour acknowledged the request for help");
	return false;
}

void run_restart(struct reply *reply)
{
	const struct controls *controls = &reply->view->controls;
	const char *refusal = controls->begin_restart(
		controls->context, reply_keep_state(reply, sizeof(struct restart_outcome), NULL));

	if (refusal != NULL) {
		reply_error(reply, "%s", refusal);
		return;
	}
	reply->release = release_restart;
	reply->more = await_restart;
}

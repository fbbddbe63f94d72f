/* The configuration in force, and reading it again. */
#include "config/describe.h"
#include "config/describe_filters.h"
#include "mgmt/commands.h"

#define ROUTES_PER_SLICE 128
#define POLL_MS 2

struct listing {
	/* When it began. A reload is counted only once it has ended. */
	const struct config *config;
	uint64_t reloads;
	struct filters_writer filters;
};

static bool is_outdated(const struct reply *reply)
{
	const struct listing *listing = reply->state;

	return listing->config != reply->view->config ||
	       listing->reloads != reply->view->reloads[true];
}

static bool add_static_routes(struct reply *reply)
{
	const struct view *view = reply->view;

	if (is_outdated(reply))
		return reply_failure(reply, "the configuration was reloaded meanwhile; ask again");
	for (int count = 0; count < ROUTES_PER_SLICE; count++, reply->cursor++) {
		if (reply->cursor >= view->config->static_routes.count)
			return false;
		reply_row(reply, reply->cursor, 0,
			  describe_static_route(&view->config->static_routes.items[reply->cursor]));
	}
	return true;
}

/* The text is a file, which should draw no warning for a default that a loopback cannot use. */
static json_t *describe_for(const struct reply *reply)
{
	json_t *settings = describe_config(reply->view->config), *interface;
	size_t index;

	json_array_foreach(json_object_get(settings, "interfaces"), index, interface)
		if (reply_is_for_reading(reply) && json_object_get(interface, "device") == NULL)
			json_object_del(json_object_get(interface, "ospf"), "network");
	return settings;
}

static int add_piece(const char *piece, size_t length, void *reply)
{
	reply_text(reply, piece, length);
	return 0;
}

/* They are the last member of the head's object, which is left open for them. */
static bool add_filters(struct reply *reply)
{
	struct listing *listing = reply->state;

	if (is_outdated(reply))
		describe_no_more_filters(&listing->filters);
	else if (describe_more_filters(reply->view->config, &listing->filters))
		return true;
	reply_text(reply, "}}\n", strlen("}}\n"));
	reply->more = add_static_routes;
	return true;
}

void show_config(struct reply *reply)
{
	struct listing *listing = reply_keep_state(reply, sizeof(*listing), NULL);

	*listing = (struct listing){ reply->view->config,
				     reply->view->reloads[true],
				     { .write = add_piece, .context = reply } };
	reply_head(reply, JSON_FIELDS({ "style", json_text("settings") },
				      { "rows_are", json_text("static_routes") },
				      { "object", describe_for(reply) }));
	reply->more = add_static_routes;
	if (reply->view->config->filters.count == 0)
		return;
	reply->text.count -= strlen("}}\n");
	reply_text(reply, ",\"filters\":", strlen(",\"filters\":"));
	reply->more = add_filters;
	add_filters(reply);
}

static void release_outcome(struct reply *reply)
{
	struct reload_outcome *outcome = reply->state;

	reply->view->controls.abandon_reload(reply->view->controls.context, outcome);
	free(outcome->faults);
	free(outcome->warnings);
	json_decref(outcome->changes.list);
}

static void tell_changes(struct reply *reply, const struct changes *changes, bool is_dry_run)
{
	const uint32_t applied = changes->count - changes->restart_count;
	size_t index;
	json_t *row;

	reply_head(reply,
		   JSON_FIELDS({ "columns", json_words("setting change old new needs_restart") },
			       { "hides_empty", json_true() }));
	json_array_foreach(changes->list, index, row)
		reply_row(reply, index, 0, json_incref(row));
	if (changes->count == 0) {
		reply_summary(reply, "The file is sound, and nothing differs.");
		return;
	}
	reply_summary(reply, "%u change%s %s.", applied, applied == 1 ? "" : "s",
		      is_dry_run ? "would be applied" : "applied");
	if (changes->count > json_array_size(changes->list))
		reply_summary(reply, "Only the first %d are listed.", MAX_LISTED_CHANGES);
	if (changes->restart_count > 0)
		reply_summary(reply, "%u more need%s a restart; until then the old value stays.",
			      changes->restart_count, changes->restart_count == 1 ? "s" : "");
}

static bool await_outcome(struct reply *reply)
{
	const struct reload_outcome *outcome = reply->state;

	if (!outcome->is_done)
		return reply_pause(reply, POLL_MS);
	if (outcome->is_accepted)
		tell_changes(reply, &outcome->changes, argument_value(reply, "dry-run") != NULL);
	if (outcome->is_accepted && outcome->warnings != NULL)
		reply_head(reply, JSON_FIELDS({ "faults", json_text(outcome->warnings) }));
	if (*outcome->faults != '\0')
		reply_head(reply,
			   JSON_FIELDS({ "error", json_text(outcome->is_accepted
								    ? "the rest is in force"
								    : "the file is refused, and "
								      "nothing has changed") },
				       { "faults", json_text(outcome->faults) }));
	return false;
}

static bool await_turn(struct reply *reply)
{
	const struct controls *controls = &reply->view->controls;

	if (controls->begin_reload(controls->context, argument_value(reply, "dry-run") != NULL,
				   reply->state))
		reply->more = await_outcome;
	return reply_pause(reply, POLL_MS);
}

void run_reload(struct reply *reply)
{
	reply_keep_state(reply, sizeof(struct reload_outcome), release_outcome);
	reply->more = await_turn;
	await_turn(reply);
}

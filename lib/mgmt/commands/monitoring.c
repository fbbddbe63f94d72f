#include "mgmt/commands/monitoring.h"

#define POLL_MS 5
#define TEXT_PER_SLICE (128 << 10)

static bool read_filter(struct reply *reply, struct monitoring *state)
{
	const json_t *program = argument_value(reply, "program"), *step;
	bool ok = json_array_size(program) <= MAX_FILTER_LENGTH;
	size_t index;

	if (program == NULL)
		return true;
	json_array_foreach(program, index, step) {
		if (!ok)
			break;
		state->filter[index] = (struct bpf_insn){
			(uint16_t)json_integer_value(json_array_get(step, 0)),
			(uint8_t)json_integer_value(json_array_get(step, 1)),
			(uint8_t)json_integer_value(json_array_get(step, 2)),
			(uint32_t)json_integer_value(json_array_get(step, 3)),
		};
	}
	state->monitor.filter = state->filter;
	return (ok && monitor_accepts(state->filter, (uint32_t)json_array_size(program))) ||
	       reply_failure(reply, "the filter is too long, or no sound program");
}

static bool drain(struct reply *reply)
{
	struct monitoring *state = reply->state;
	struct sighting sighting;

	if (!state->is_stopped && (reply->is_interrupted || state->monitor.wanted <= 0 ||
				   view_now(reply->view) >= state->ends_at)) {
		monitor_stop(reply->view->dataplane, &state->monitor);
		state->is_stopped = true;
	}
	for (uint32_t count = 0; count < state->per_slice && reply->text.count < TEXT_PER_SLICE;
	     count++) {
		if (monitor_take(&state->monitor, &sighting)) {
			state->show(reply, &sighting);
			state->shown++;
		} else if (state->is_stopped) {
			state->conclude(reply);
			return false;
		} else {
			return reply_pause(reply, POLL_MS);
		}
	}
	return true;
}

static void release(struct reply *reply)
{
	struct monitoring *state = reply->state;

	monitor_stop(reply->view->dataplane, &state->monitor);
	monitor_free(&state->monitor);
}

void *monitoring_keep_state(struct reply *reply, size_t size)
{
	struct monitoring *state = reply_keep_state(reply, size, release);

	state->monitor.place = MAX_MONITORS;
	state->monitor.interface = NO_INTERFACE;
	return state;
}

bool monitoring_start(struct reply *reply)
{
	struct monitoring *state = reply->state;

	if (!argument_interface(reply, "interface", &state->monitor.interface) ||
	    !argument_number(reply, "count", 0, UINT32_MAX, &state->count) ||
	    !argument_number(reply, "seconds", 0, UINT32_MAX, &state->seconds) ||
	    !read_filter(reply, state))
		return false;
	if (view_leaves_to_linux(reply->view, state->monitor.interface))
		return reply_failure(
			reply, "no worker sees the frames of a kernel interface; use tcpdump");
	state->monitor.wanted = state->count != 0 ? state->count : INT64_MAX;
	state->ends_at =
		state->seconds != 0 ? view_now(reply->view) + SECONDS(state->seconds) : NEVER;
	if (!monitor_start(reply->view->dataplane, &state->monitor))
		return reply_failure(reply,
				     "%d traces and captures are running, which is the limit",
				     MAX_MONITORS);
	reply->more = drain;
	return true;
}

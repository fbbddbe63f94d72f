/* Echo requests from the router. */
#include "base/clock.h"
#include "ip/icmp.h"
#include "ip/output.h"
#include "mgmt/commands.h"
#include "mgmt/commands/echo.h"

#define LEAST_INTERVAL_MS 1
#define MAX_OUTSTANDING 4096

_Static_assert(MAX_OUTSTANDING *LEAST_INTERVAL_MS * 1000 > ECHO_TIMEOUT_US,
	       "room for all that wait");

struct pinging {
	struct echo echo;
	struct reply *reply;
	uint32_t count, interval_ms;
	uint32_t sent, settled, received; /* all before `settled` are answered or given up */
	uint64_t next_at_us;
	uint64_t sent_at_us[MAX_OUTSTANDING]; /* 0 once answered */
	uint64_t least_us, most_us, total_us;
};

static void add_result(struct pinging *state, uint32_t number, const char *result,
		       struct ping_answer answer, uint64_t us)
{
	char detail[96] = "";

	if (answer.from != 0 && ICMP_ERROR(answer.type, answer.code) == ERROR_TOO_BIG)
		snprintf(detail, sizeof(detail), " from %s, MTU %u", ADDRESS_TEXT(answer.from),
			 answer.mtu);
	else if (answer.from != 0)
		snprintf(detail, sizeof(detail), " from %s, TTL %u, %.3f ms",
			 ADDRESS_TEXT(answer.from), answer.ttl, (double)us / 1000);
	reply_row(state->reply, number, 0,
		  JSON_FIELDS({ "sequence", json_count(number + 1) },
			      { "result", json_text(result) },
			      { "from", json_address_or_null(answer.from) },
			      { "ttl", answer.from != 0 ? json_count(answer.ttl) : json_null() },
			      { "time_us", answer.from != 0 ? json_count(us) : json_null() },
			      { "text", json_sprintf("%u: %s%s", number + 1, result, detail) }));
}

static void on_answer(struct ping *ping, struct ping_answer answer)
{
	struct pinging *state = OWNER_OF(ping, struct pinging, echo.ping);
	uint32_t number = state->settled + (uint16_t)(answer.sequence - 1 - state->settled);
	uint64_t *sent_at = &state->sent_at_us[number % MAX_OUTSTANDING];

	if (number >= state->sent || *sent_at == 0 || state->reply->more == NULL)
		return;

	uint64_t us = clock_us() - *sent_at;

	*sent_at = 0;
	add_result(state, number, echo_result(answer), answer, us);
	state->reply->resume_at = 0;
	if (answer.type != ECHO_REPLY)
		return;
	state->least_us = state->received++ == 0 ? us : LESSER(state->least_us, us);
	state->most_us = GREATER(state->most_us, us);
	state->total_us += us;
}

static bool conclude(struct reply *reply, const struct pinging *state)
{
	if (state->received == 0)
		return reply_failure(reply, "%u sent, and no reply", state->sent);
	reply_summary(reply, "%u sent, %u answered; least %.3f, mean %.3f, most %.3f ms",
		      state->sent, state->received, (double)state->least_us / 1000,
		      (double)state->total_us / state->received / 1000,
		      (double)state->most_us / 1000);
	return false;
}

static bool go_on(struct reply *reply)
{
	struct pinging *state = reply->state;
	const uint64_t now = clock_us();
	uint64_t wake_at = NEVER;

	if (state->sent < state->count && now >= state->next_at_us && !reply->is_interrupted) {
		state->sent_at_us[state->sent++ % MAX_OUTSTANDING] = now;
		state->next_at_us = now + state->interval_ms * 1000ULL;
		echo_send(reply, &state->echo, (uint16_t)state->sent);
	}
	for (; state->settled < state->sent; state->settled++) {
		uint64_t sent_at = state->sent_at_us[state->settled % MAX_OUTSTANDING];

		if (sent_at != 0 && now < sent_at + ECHO_TIMEOUT_US) {
			wake_at = sent_at + ECHO_TIMEOUT_US;
			break;
		}
		if (sent_at != 0)
			add_result(state, state->settled, "timeout", (struct ping_answer){ 0 }, 0);
	}
	if (state->settled == state->count || reply->is_interrupted)
		return conclude(reply, state);
	if (state->sent < state->count)
		wake_at = LESSER(wake_at, state->next_at_us);
	return reply_pause(reply, (wake_at - now + 999) / 1000);
}

static void release(struct reply *reply)
{
	echo_end(reply, &((struct pinging *)reply->state)->echo);
}

static bool read_arguments(struct reply *reply, struct pinging *state)
{
	struct ping *ping = &state->echo.ping;
	uint32_t ttl = DEFAULT_TTL;

	if (!echo_read_addresses(reply, ping) ||
	    !argument_number(reply, "count", 1, INT32_MAX, &state->count) ||
	    !argument_number(reply, "size", 0, MAX_PING_SIZE, &ping->size) ||
	    !argument_number(reply, "ttl", 1, UINT8_MAX, &ttl) ||
	    !argument_number(reply, "interval-ms", LEAST_INTERVAL_MS, 3600000, &state->interval_ms))
		return false;
	ping->ttl = (uint8_t)ttl;
	ping->may_not_fragment = argument_value(reply, "dont-fragment") != NULL;
	return true;
}

void run_ping(struct reply *reply)
{
	struct pinging *state = reply_keep_state(reply, sizeof(*state), release);

	state->echo.ping = (struct ping){ .size = 56, .on_answer = on_answer };
	state->reply = reply;
	state->count = 5;
	state->interval_ms = 1000;
	if (!read_arguments(reply, state) || !echo_begin(reply, &state->echo))
		return;
	reply_style(reply, "lines");
	reply->more = go_on;
}

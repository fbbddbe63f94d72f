/* The routers on the way to an address, found by echo requests with a rising TTL. */
#include "base/clock.h"
#include "ip/icmp.h"
#include "mgmt/commands.h"
#include "mgmt/commands/echo.h"

#define TRIES 3
#define RETRY_US 1000000
#define MAX_SILENT_HOPS 8

struct tracing {
	struct echo echo; /* its TTL is the hop in hand */
	struct reply *reply;
	uint32_t max_hops, silent_hops;
	uint32_t tries;
	uint64_t sent_at_us[TRIES];
	bool is_over;
	const char *failure; /* why the address was not reached */
};

static void end_hop(struct tracing *state, const char *result, uint32_t from, uint64_t us)
{
	const uint32_t hop = state->echo.ping.ttl;
	const bool is_plain = state->failure == NULL;
	json_t *text = from == 0 ? json_sprintf("%2u  %s", hop, is_plain ? "*" : result)
				 : json_sprintf("%2u  %-15s  %.3f ms%s%s", hop, ADDRESS_TEXT(from),
						(double)us / 1000, is_plain ? "" : "  ",
						is_plain ? "" : result);

	reply_row(state->reply, hop, 0,
		  JSON_FIELDS({ "hop", json_count(hop) }, { "result", json_text(result) },
			      { "from", json_address_or_null(from) },
			      { "time_us", from != 0 ? json_count(us) : json_null() },
			      { "text", text }));
	state->silent_hops = from == 0 ? state->silent_hops + 1 : 0;
	if (!state->is_over && (hop == state->max_hops || state->silent_hops == MAX_SILENT_HOPS)) {
		state->is_over = true;
		state->failure = hop == state->max_hops ? "the limit of --max-hops is reached"
							: "nothing answers any further on";
	}
	state->echo.ping.ttl++;
	state->tries = 0;
}

/* A request's sequence number holds its hop and its try, so a late answer counts for no other. */
static void on_answer(struct ping *ping, struct ping_answer answer)
{
	struct tracing *state = OWNER_OF(ping, struct tracing, echo.ping);
	const uint32_t try = answer.sequence % TRIES;

	if (state->is_over || answer.sequence / TRIES != ping->ttl || try >= state->tries)
		return;
	state->is_over = ICMP_ERROR(answer.type, answer.code) != ERROR_TTL;
	if (state->is_over && answer.type != ECHO_REPLY)
		state->failure = echo_result(answer);
	end_hop(state, echo_result(answer), answer.from, clock_us() - state->sent_at_us[try]);
	state->reply->resume_at = 0;
}

/* When to try again, or after the last try to give the hop up. */
static uint64_t deadline_us(const struct tracing *state)
{
	if (state->tries == 0)
		return 0;
	return state->sent_at_us[0] +
	       (state->tries == TRIES ? ECHO_TIMEOUT_US : (uint64_t)state->tries * RETRY_US);
}

static bool go_on(struct reply *reply)
{
	struct tracing *state = reply->state;
	const uint64_t now = clock_us();

	if (reply->is_interrupted && !state->is_over) {
		state->is_over = true;
		state->failure = "interrupted";
	}
	if (state->is_over)
		return state->failure != NULL &&
		       reply_failure(reply, "%s was not reached: %s",
				     ADDRESS_TEXT(state->echo.ping.destination), state->failure);
	if (now < deadline_us(state))
		return reply_pause(reply, (deadline_us(state) - now + 999) / 1000);
	if (state->tries == TRIES) {
		end_hop(state, "timeout", 0, 0);
		return true;
	}

	const uint32_t try = state->tries++;

	state->sent_at_us[try] = now;
	echo_send(reply, &state->echo, (uint16_t)(state->echo.ping.ttl * TRIES + try));
	return true;
}

static void release(struct reply *reply)
{
	echo_end(reply, &((struct tracing *)reply->state)->echo);
}

void run_traceroute(struct reply *reply)
{
	struct tracing *state = reply_keep_state(reply, sizeof(*state), release);

	state->echo.ping = (struct ping){ .size = 32, .ttl = 1, .on_answer = on_answer };
	state->reply = reply;
	state->max_hops = 30;
	if (!echo_read_addresses(reply, &state->echo.ping) ||
	    !argument_number(reply, "max-hops", 1, UINT8_MAX, &state->max_hops) ||
	    !echo_begin(reply, &state->echo))
		return;
	reply_style(reply, "lines");
	reply->more = go_on;
}

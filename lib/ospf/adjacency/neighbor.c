/*
 * The neighbour state machine (RFC 2328 10.1 to 10.3).
 *
 *   Down      nothing has been heard; on NBMA, Attempt means that we are asking
 *   Init      we hear its Hellos
 *   2-Way     it hears ours; two routers that are neither DR nor Backup stay here
 *   ExStart   the two settle who leads the exchange
 *   Exchange  each describes its database to the other
 *   Loading   we request the LSAs that we lack
 *   Full      the databases agree, and our LSAs may name the link
 *
 * From ExStart on, the pair is an adjacency. Any error in the exchange sends it back there.
 */
#include "ospf/adjacency/neighbor.h"

#include "base/random.h"
#include "ospf/adjacency/description.h"
#include "ospf/adjacency/hello.h"
#include "ospf/adjacency/request.h"
#include "ospf/flooding/retransmit.h"
#include "ospf/restart/helper.h"
#include "ospf/restart/restarter.h"
#include "ospf/state/events.h"
#include "ospf/state/problems.h"

static const char *const event_names[NEIGHBOR_EVENT_COUNT] = {
	[NEIGHBOR_HELLO_RECEIVED] = "HelloReceived",
	[NEIGHBOR_START] = "Start",
	[NEIGHBOR_TWO_WAY_RECEIVED] = "2-WayReceived",
	[NEIGHBOR_NEGOTIATION_DONE] = "NegotiationDone",
	[NEIGHBOR_EXCHANGE_DONE] = "ExchangeDone",
	[NEIGHBOR_BAD_REQUEST] = "BadLSReq",
	[NEIGHBOR_LOADING_DONE] = "LoadingDone",
	[NEIGHBOR_ADJ_OK] = "AdjOK?",
	[NEIGHBOR_SEQUENCE_MISMATCH] = "SeqNumberMismatch",
	[NEIGHBOR_ONE_WAY_RECEIVED] = "1-WayReceived",
	[NEIGHBOR_KILL] = "KillNbr",
	[NEIGHBOR_INACTIVITY_TIMER] = "InactivityTimer",
	[NEIGHBOR_LL_DOWN] = "LLDown",
};

/* Each action returns a state, which counts where the table says CHOSEN. */

static enum neighbor_state watch(struct neighbor *neighbor)
{
	timer_start(&neighbor_ospf(neighbor)->timers, &neighbor->inactivity,
		    SECONDS(neighbor->interface->params.timing.dead_interval));
	return neighbor->state;
}

static enum neighbor_state attempt(struct neighbor *neighbor)
{
	hello_send_to(neighbor);
	return watch(neighbor);
}

static enum neighbor_state clear_lists(struct neighbor *neighbor)
{
	retransmit_clear(neighbor);
	description_clear(neighbor);
	request_clear(neighbor);
	return NEIGHBOR_TWO_WAY;
}

static enum neighbor_state negotiate(struct neighbor *neighbor)
{
	clear_lists(neighbor);
	description_begin(neighbor);
	return NEIGHBOR_EXSTART;
}

/* 10.4: on a LAN an adjacency forms only if one of the two is DR or Backup. Elsewhere, always. */
static bool should_be_adjacent(const struct neighbor *neighbor)
{
	return !interface_elects(neighbor->interface) ||
	       interface_is_dr_or_backup(neighbor->interface) || neighbor_is_dr_or_backup(neighbor);
}

static enum neighbor_state try_adjacency(struct neighbor *neighbor)
{
	return should_be_adjacent(neighbor) ? negotiate(neighbor) : NEIGHBOR_TWO_WAY;
}

static enum neighbor_state keep_or_end(struct neighbor *neighbor)
{
	return should_be_adjacent(neighbor) ? neighbor->state : clear_lists(neighbor);
}

static enum neighbor_state load_or_finish(struct neighbor *neighbor)
{
	description_finish(neighbor);
	return request_list_count(&neighbor->requests) > 0 ? NEIGHBOR_LOADING : NEIGHBOR_FULL;
}

static void note_two_way_change(struct neighbor *neighbor)
{
	const struct ospf_callbacks *callbacks = &neighbor_ospf(neighbor)->callbacks;

	interface_schedule(neighbor->interface, INTERFACE_NEIGHBOR_CHANGE);
	event_raise(neighbor_ospf(neighbor), EVENT_OWN_LINKS_CHANGED);
	if (callbacks->on_neighbors != NULL)
		callbacks->on_neighbors(callbacks->context);
}

void neighbor_stand_alone(struct neighbor *neighbor)
{
	note_two_way_change(neighbor);
	if (!timer_is_running(&neighbor->inactivity))
		neighbor_event(neighbor, NEIGHBOR_INACTIVITY_TIMER);
}

static enum neighbor_state tear_down(struct neighbor *neighbor)
{
	if (helper_end(neighbor, "it is down"))
		note_two_way_change(neighbor);
	clear_lists(neighbor);
	neighbor->auth_sequence = 0; /* D.3: one that is Down may count from the start */
	neighbor->hmac_form = HMAC_EITHER;
	neighbor->dr = neighbor->bdr = 0;
	if (neighbor->configured != NULL)
		neighbor->priority = neighbor->configured->eligible;
	/* In Down the timer frees the neighbour, once the caller is done with it. */
	timer_start(&neighbor_ospf(neighbor)->timers, &neighbor->inactivity, 0);
	return NEIGHBOR_DOWN;
}

#define IN(state) (1U << NEIGHBOR_##state)
#define FROM(state) (~0U << NEIGHBOR_##state) /* and every later one */
#define CHOSEN NEIGHBOR_STATE_COUNT	      /* by the action */

/* The summary list is a cursor that already stands at the start, so NegotiationDone has no work. */
static const struct rule {
	enum neighbor_event event;
	uint32_t states;
	enum neighbor_state (*action)(struct neighbor *neighbor);
	enum neighbor_state next;
} rules[] = {
	/* clang-format off */
	{ NEIGHBOR_START,             IN(DOWN),               attempt,        NEIGHBOR_ATTEMPT },
	{ NEIGHBOR_HELLO_RECEIVED,    IN(DOWN) | IN(ATTEMPT), watch,          NEIGHBOR_INIT },
	{ NEIGHBOR_HELLO_RECEIVED,    FROM(INIT),             watch,          CHOSEN },
	{ NEIGHBOR_TWO_WAY_RECEIVED,  IN(INIT),               try_adjacency,  CHOSEN },
	{ NEIGHBOR_NEGOTIATION_DONE,  IN(EXSTART),            NULL,           NEIGHBOR_EXCHANGE },
	{ NEIGHBOR_EXCHANGE_DONE,     IN(EXCHANGE),           load_or_finish, CHOSEN },
	{ NEIGHBOR_LOADING_DONE,      IN(LOADING),            NULL,           NEIGHBOR_FULL },
	{ NEIGHBOR_ADJ_OK,            IN(TWO_WAY),            try_adjacency,  CHOSEN },
	{ NEIGHBOR_ADJ_OK,            FROM(EXSTART),          keep_or_end,    CHOSEN },
	{ NEIGHBOR_SEQUENCE_MISMATCH, FROM(EXCHANGE),         negotiate,      NEIGHBOR_EXSTART },
	{ NEIGHBOR_BAD_REQUEST,       FROM(EXCHANGE),         negotiate,      NEIGHBOR_EXSTART },
	{ NEIGHBOR_ONE_WAY_RECEIVED,  FROM(TWO_WAY),          clear_lists,    NEIGHBOR_INIT },
	{ NEIGHBOR_KILL,              FROM(DOWN),             tear_down,      NEIGHBOR_DOWN },
	{ NEIGHBOR_LL_DOWN,           FROM(DOWN),             tear_down,      NEIGHBOR_DOWN },
	{ NEIGHBOR_INACTIVITY_TIMER,  FROM(DOWN),             tear_down,      NEIGHBOR_DOWN },
	/* clang-format on */
};

static const struct rule *find_rule(enum neighbor_state state, enum neighbor_event event)
{
	for (const struct rule *rule = rules; rule < rules + COUNT_OF(rules); rule++)
		if (rule->event == event && (rule->states & (1U << state)))
			return rule;
	return NULL;
}

static bool is_exchanging(enum neighbor_state state)
{
	return state == NEIGHBOR_EXCHANGE || state == NEIGHBOR_LOADING;
}

static void enter(struct neighbor *neighbor, enum neighbor_state state, enum neighbor_event cause)
{
	struct ospf *ospf = neighbor_ospf(neighbor);
	enum neighbor_state old = neighbor->state;

	neighbor->state = state;
	neighbor->state_since = ospf_now(ospf);
	ospf->counters.adjacencies_lost += old == NEIGHBOR_FULL;
	ospf->exchanging_count += is_exchanging(state) - is_exchanging(old);
	ospf_log(ospf, LEVEL_INFO, "neighbor %s (%s) on %s: %s -> %s (%s)",
		 ADDRESS_TEXT(neighbor->router_id), ADDRESS_TEXT(neighbor->address),
		 neighbor->interface->params.name, neighbor_state_names[old],
		 neighbor_state_names[state], event_names[cause]);
	if ((old >= NEIGHBOR_TWO_WAY) != (state >= NEIGHBOR_TWO_WAY)) {
		neighbor->up_since = state >= NEIGHBOR_TWO_WAY ? ospf_now(ospf) : 0;
		note_two_way_change(neighbor);
	}
	if (state == NEIGHBOR_DOWN && old >= NEIGHBOR_TWO_WAY)
		restart_note_trouble(ospf, "a neighbour is lost");
	if (old == NEIGHBOR_FULL || state == NEIGHBOR_FULL)
		event_raise(ospf, EVENT_OWN_LINKS_CHANGED);
	if (state == NEIGHBOR_FULL || (old < NEIGHBOR_TWO_WAY && state >= NEIGHBOR_TWO_WAY))
		problems_forget(neighbor, NULL);
}

void neighbor_event(struct neighbor *neighbor, enum neighbor_event event)
{
	const struct rule *rule = find_rule(neighbor->state, event);

	if (rule == NULL)
		return;

	enum neighbor_state chosen = rule->action != NULL ? rule->action(neighbor) : rule->next;
	enum neighbor_state next = rule->next == CHOSEN ? chosen : rule->next;

	if (next != neighbor->state)
		enter(neighbor, next, event);
}

static void on_inactivity(struct timer *timer)
{
	struct neighbor *neighbor = OWNER_OF(timer, struct neighbor, inactivity);

	/* RFC 3623 2.1: it may have lost its sequence number, so any will do from now on. */
	if (neighbor->is_helped)
		neighbor->auth_sequence = 0;
	else if (neighbor->state != NEIGHBOR_DOWN)
		neighbor_event(neighbor, NEIGHBOR_INACTIVITY_TIMER);
	else if (neighbor->configured == NULL)
		neighbor_destroy(neighbor);
}

struct neighbor *neighbor_create(struct interface *interface, router_id_t router_id, ipv4_t address)
{
	struct ospf *ospf = interface->ospf;

	if (ospf->neighbor_count == MAX_NEIGHBORS ||
	    interface->neighbors.count == MAX_NEIGHBORS_PER_INTERFACE)
		return NULL;

	struct neighbor *neighbor = memory_zeroed(1, sizeof(*neighbor));

	neighbor->interface = interface;
	neighbor->router_id = router_id;
	neighbor->address = address;
	neighbor->state_since = ospf_now(ospf);
	neighbor->inactivity.expire = on_inactivity;
	neighbor->exchange.sequence = random_next(&ospf->random) >> 1;
	description_init(neighbor);
	request_init(neighbor);
	retransmit_init(neighbor);
	vec_push(&interface->neighbors, neighbor);
	ospf->neighbor_count++;
	return neighbor;
}

static void adopt(struct interface *interface, const struct neighbor_params *params)
{
	struct neighbor *neighbor = interface_find_neighbor(interface, 0, params->address);
	bool is_new = neighbor == NULL;

	if (is_new && (neighbor = neighbor_create(interface, 0, params->address)) == NULL)
		return;
	neighbor->configured = params;
	if (neighbor->state < NEIGHBOR_INIT)
		neighbor->priority = params->eligible;
	if (is_new && interface->params.network == NETWORK_NBMA && interface_is_talking(interface))
		neighbor_event(neighbor, NEIGHBOR_START);
}

/* One that is no longer named lives as long as it sends Hellos. */
void neighbors_follow_params(struct interface *interface)
{
	if (interface->params.network != NETWORK_NBMA &&
	    interface->params.network != NETWORK_POINT_TO_MULTIPOINT)
		return;
	vec_each(neighbor, &interface->neighbors)
		(*neighbor)->configured = NULL;
	vec_each(params, &interface->params.neighbors)
		adopt(interface, params);
	vec_each(neighbor, &interface->neighbors)
		if ((*neighbor)->configured == NULL && (*neighbor)->state == NEIGHBOR_DOWN)
			timer_start(&interface->ospf->timers, &(*neighbor)->inactivity, 0);
}

void neighbor_destroy(struct neighbor *neighbor)
{
	struct interface *interface = neighbor->interface;

	clear_lists(neighbor);
	timer_stop(&interface->ospf->timers, &neighbor->inactivity);
	timer_stop(&interface->ospf->timers, &neighbor->grace);
	/* The order stays, or our LSAs would change for nothing. */
	vec_erase(&interface->neighbors, neighbor);
	interface->ospf->neighbor_count--;
	free(neighbor);
}

/*
 * The interface state machine (RFC 2328 9.1 to 9.3). An interface that comes up begins to send
 * Hellos. On a point-to-point link that is all. On a LAN, one that could be elected stays in
 * Waiting for up to a dead interval, so as not to unseat a DR that it has yet to hear. Then an
 * election makes it DR, Backup or neither (DR Other), and any change of neighbours brings another.
 */
#include "ospf/adjacency/interface.h"

#include "ospf/adjacency/election.h"
#include "ospf/adjacency/hello.h"
#include "ospf/adjacency/neighbor.h"
#include "ospf/flooding/ack.h"
#include "ospf/flooding/flood.h"
#include "ospf/origination/own_lsas.h"
#include "ospf/restart/restarter.h"
#include "ospf/state/departures.h"
#include "ospf/state/events.h"

static const char *const event_names[INTERFACE_EVENT_COUNT] = {
	[INTERFACE_UP] = "InterfaceUp",		 [INTERFACE_WAIT_TIMER] = "WaitTimer",
	[INTERFACE_BACKUP_SEEN] = "BackupSeen",	 [INTERFACE_NEIGHBOR_CHANGE] = "NeighborChange",
	[INTERFACE_LOOP_IND] = "LoopInd",	 [INTERFACE_UNLOOP_IND] = "UnloopInd",
	[INTERFACE_GOES_DOWN] = "InterfaceDown",
};

static enum interface_state elect(struct interface *interface)
{
	timer_stop(&interface->ospf->timers, &interface->wait_timer);
	return election_run(interface);
}

static enum interface_state start(struct interface *interface)
{
	const struct interface_params *params = &interface->params;

	if (params->passive)
		return interface_elects(interface) ? elect(interface) : INTERFACE_POINT_TO_POINT;
	hello_start(interface);
	if (!interface_elects(interface))
		return INTERFACE_POINT_TO_POINT;
	if (params->priority == 0)
		return INTERFACE_DR_OTHER;
	timer_start(&interface->ospf->timers, &interface->wait_timer,
		    SECONDS(params->timing.dead_interval));
	if (params->network == NETWORK_NBMA) {
		vec_each(neighbor, &interface->neighbors)
			if ((*neighbor)->priority > 0)
				neighbor_event(*neighbor, NEIGHBOR_START);
	}
	return INTERFACE_WAITING;
}

static void stop_timers(struct interface *interface)
{
	hello_stop(interface);
	flood_clear(interface);
	ack_clear(interface);
	timer_stop(&interface->ospf->timers, &interface->wait_timer);
	timer_stop(&interface->ospf->timers, &interface->event_timer);
	interface->scheduled_events = 0;
}

static enum interface_state reset(struct interface *interface)
{
	vec_each(neighbor, &interface->neighbors)
		neighbor_event(*neighbor, NEIGHBOR_KILL);
	stop_timers(interface);
	interface->dr = interface->bdr = 0;
	interface->send_mtu = interface->params.mtu;
	return INTERFACE_DOWN;
}

#define IN(state) (1U << INTERFACE_##state)
#define ANY_STATE (~0U)
#define CHOSEN INTERFACE_STATE_COUNT /* by the action */

static const struct rule {
	enum interface_event event;
	uint32_t states;
	enum interface_state (*action)(struct interface *interface);
	enum interface_state next;
} rules[] = {
	/* clang-format off */
	{ INTERFACE_UP,              IN(DOWN),                           start, CHOSEN },
	{ INTERFACE_BACKUP_SEEN,     IN(WAITING),                        elect, CHOSEN },
	{ INTERFACE_WAIT_TIMER,      IN(WAITING),                        elect, CHOSEN },
	{ INTERFACE_NEIGHBOR_CHANGE, IN(DR_OTHER) | IN(BACKUP) | IN(DR), elect, CHOSEN },
	{ INTERFACE_GOES_DOWN,       ANY_STATE,                          reset, INTERFACE_DOWN },
	{ INTERFACE_LOOP_IND,        ANY_STATE,                          reset, INTERFACE_LOOPBACK },
	{ INTERFACE_UNLOOP_IND,      IN(LOOPBACK),                       NULL,  INTERFACE_DOWN },
	/* clang-format on */
};

static const struct rule *find_rule(enum interface_state state, enum interface_event event)
{
	for (const struct rule *rule = rules; rule < rules + COUNT_OF(rules); rule++)
		if (rule->event == event && (rule->states & (1U << state)))
			return rule;
	return NULL;
}

/*
 * 9.4 steps 6 and 7: on NBMA a new DR or Backup greets those that cannot be elected; and each
 * neighbour is asked again whether it should be adjacent.
 */
static void follow_election(struct interface *interface, enum interface_state old_state)
{
	/*
	 * The first result is told at once, and before any description. A later one waits for the
	 * next Hello: a router that has not yet missed the old DR would take a Backup that calls
	 * itself DR for neither, and end their adjacency.
	 */
	if (old_state == INTERFACE_WAITING && ospf_departs(interface->ospf, DEPART_PROMPT_HELLO))
		hello_send_now(interface);
	vec_each(neighbor, &interface->neighbors) {
		if (interface->params.network == NETWORK_NBMA && old_state < INTERFACE_BACKUP &&
		    interface_is_dr_or_backup(interface) && (*neighbor)->priority == 0)
			neighbor_event(*neighbor, NEIGHBOR_START);
		neighbor_event(*neighbor, NEIGHBOR_ADJ_OK);
	}
}

void interface_event(struct interface *interface, enum interface_event event)
{
	const struct rule *rule = find_rule(interface->state, event);
	enum interface_state old_state = interface->state;
	ipv4_t old_dr = interface->dr, old_bdr = interface->bdr;

	if (rule == NULL)
		return;

	enum interface_state chosen = rule->action != NULL ? rule->action(interface) : rule->next;
	bool roles_changed;

	interface->state = rule->next == CHOSEN ? chosen : rule->next;
	roles_changed = interface->dr != old_dr || interface->bdr != old_bdr;
	if (interface->state != old_state)
		ospf_log(interface->ospf, LEVEL_INFO, "interface %s: %s -> %s (%s)",
			 interface->params.name, interface_state_names[old_state],
			 interface_state_names[interface->state], event_names[event]);
	/* After a graceful restart the roles may stand before the election does. */
	if ((roles_changed || old_state == INTERFACE_WAITING) && interface_is_talking(interface))
		follow_election(interface, old_state);
	if (interface->state == INTERFACE_DOWN && old_state != INTERFACE_DOWN)
		restart_note_trouble(interface->ospf, "a link has fallen");
	if (old_state == INTERFACE_DOWN && interface->state != old_state)
		own_lsas_flush_predecessors(interface);
	if (roles_changed || interface->state != old_state)
		event_raise(interface->ospf, EVENT_OWN_LINKS_CHANGED);
}

void interface_schedule(struct interface *interface, enum interface_event event)
{
	interface->scheduled_events |= 1U << event;
	timer_hasten(&interface->ospf->timers, &interface->event_timer, 0);
}

void interface_run_scheduled(struct interface *interface)
{
	uint32_t events = interface->scheduled_events;

	/* One election answers both: BackupSeen counts in Waiting, NeighborChange after. */
	interface->scheduled_events = 0;
	timer_stop(&interface->ospf->timers, &interface->event_timer);
	if (events & (1U << INTERFACE_NEIGHBOR_CHANGE))
		interface_event(interface, INTERFACE_NEIGHBOR_CHANGE);
	if (events & (1U << INTERFACE_BACKUP_SEEN))
		interface_event(interface, INTERFACE_BACKUP_SEEN);
}

static void on_event_timer(struct timer *timer)
{
	interface_run_scheduled(OWNER_OF(timer, struct interface, event_timer));
}

static void on_wait_timer(struct timer *timer)
{
	interface_event(OWNER_OF(timer, struct interface, wait_timer), INTERFACE_WAIT_TIMER);
}

void interface_init(struct interface *interface)
{
	interface->send_mtu = interface->params.mtu;
	interface->wait_timer.expire = on_wait_timer;
	interface->event_timer.expire = on_event_timer;
	interface_find_scopes(interface);
	hello_init(interface);
	flood_init(interface);
	ack_init(interface);
	neighbors_follow_params(interface);
	auth_init(&interface->auth, &interface->params.auth);
}

void interface_revise(struct interface *interface, const struct interface_params *params)
{
	const struct interface_params old = interface->params;
	const enum auth_type old_auth = interface->auth.type;

	interface->params = *params;
	interface->send_mtu = interface->neighbors.count > 0
				      ? LESSER(interface->send_mtu, params->mtu)
				      : params->mtu;
	/* The very same keys come again whenever another interface comes or goes. */
	if (params->auth.password != old.auth.password ||
	    params->auth.keys.items != old.auth.keys.items) {
		auth_free(&interface->auth);
		auth_init(&interface->auth, &interface->params.auth);
		interface->warned_of_keys = false;
	}
	vec_each(neighbor, &interface->neighbors) {
		if (interface->auth.type != old_auth)
			(*neighbor)->auth_sequence = 0;
		/* Until it follows, it refuses our Hellos, and its old dead interval runs on. */
		(*neighbor)->needs_hello |=
			params->timing.hello_interval != old.timing.hello_interval ||
			params->timing.dead_interval != old.timing.dead_interval;
		if ((*neighbor)->state >= NEIGHBOR_INIT &&
		    params->timing.dead_interval > old.timing.dead_interval)
			neighbor_event(*neighbor, NEIGHBOR_HELLO_RECEIVED);
	}
	neighbors_follow_params(interface);
	if (params->priority != old.priority)
		interface_schedule(interface, INTERFACE_NEIGHBOR_CHANGE);
	if (interface_is_talking(interface) &&
	    (params->priority != old.priority || params->poll_interval != old.poll_interval ||
	     memcmp(&params->timing, &old.timing, sizeof(old.timing)) != 0))
		hello_start(interface);
}

void interface_destroy(struct interface *interface)
{
	while (interface->neighbors.count > 0)
		neighbor_destroy(interface->neighbors.items[0]);
	vec_free(&interface->neighbors);
	stop_timers(interface);
	auth_free(&interface->auth);
	free(interface);
}

/*
 * The Hello protocol (RFC 2328 7.1, 9.5 and 10.5). Each router sends a Hello on each interface
 * every HelloInterval, and lists in it the routers whose Hellos it has heard. One that finds itself
 * in that list knows that the link works in both directions. A neighbour that is silent for
 * RouterDeadInterval, the dead interval, is down.
 *
 * A Hello also carries the settings on which neighbours must agree, and whom its sender takes for
 * the network's Designated Router (DR) and Backup; see election.c.
 */
#include "ospf/adjacency/hello.h"

#include "ospf/adjacency/neighbor.h"
#include "ospf/adjacency/point_to_point.h"
#include "ospf/adjacency/symptoms.h"
#include "ospf/restart/restarter.h"
#include "ospf/state/departures.h"
#include "ospf/state/output.h"
#include "ospf/state/problems.h"

static uint8_t area_type_bits(const struct area *area)
{
	return area->params.type == AREA_NSSA ? OPTION_NSSA : area_options(area);
}

static uint32_t own_mask(const struct interface *interface)
{
	uint32_t length = interface->params.address.length;

	return interface_has_one_peer(interface) && length == 32 ? 0 : mask_of(length);
}

static void send_hello(struct interface *interface, ipv4_t destination, bool is_farewell)
{
	const struct version *version = interface->ospf->version;
	struct output output = output_begin(interface, PACKET_HELLO, destination);
	struct hello hello = {
		.mask = own_mask(interface),
		.hello_interval = interface->params.timing.hello_interval,
		.dead_interval = interface->params.timing.dead_interval,
		.options = area_type_bits(interface->area),
	};

	if (!is_farewell) {
		const struct roles roles = restart_declared_roles(interface);

		hello.priority = (uint8_t)interface->params.priority;
		hello.dr = roles.dr;
		hello.bdr = roles.bdr;
	}
	version->write_hello(output_extend(&output, version->hello_size), &hello);
	vec_each(neighbor, &interface->neighbors)
		if ((*neighbor)->state >= NEIGHBOR_INIT && !is_farewell)
			put32(output_extend(&output, 4), (*neighbor)->router_id);
	output_send(&output);
}

/* The one address that reaches every neighbour, or 0 if each needs its own Hello. */
static ipv4_t common_destination(const struct interface *interface)
{
	switch (interface->params.network) {
	case NETWORK_VIRTUAL:
		return interface->virtual.peer_address;
	case NETWORK_NBMA:
		return 0;
	case NETWORK_POINT_TO_MULTIPOINT:
		/* With nobody configured, only a multicast can find them. */
		return interface->params.neighbors.count > 0
			       ? 0
			       : interface->ospf->version->all_spf_routers;
	default:
		return interface->ospf->version->all_spf_routers;
	}
}

void hello_send_to(const struct neighbor *neighbor)
{
	ipv4_t common = common_destination(neighbor->interface);

	send_hello(neighbor->interface, common != 0 ? common : neighbor->address, false);
}

/*
 * 9.5.1: a non-broadcast (NBMA) network has no multicast, so Hellos are rationed. The DR and the
 * Backup greet everyone. Routers that could be elected greet each other. The rest greet only the DR
 * and the Backup.
 */
static bool is_due_hellos(const struct neighbor *neighbor)
{
	const struct interface *interface = neighbor->interface;

	if (interface->params.network != NETWORK_NBMA || interface_is_dr_or_backup(interface))
		return true;
	return interface->params.priority > 0 ? neighbor->priority > 0
					      : neighbor_is_dr_or_backup(neighbor);
}

/* 9.5.1: on NBMA a neighbour that is Down is greeted only every PollInterval. */
static bool is_polled(const struct neighbor *neighbor)
{
	return neighbor->interface->params.network == NETWORK_NBMA &&
	       neighbor->state == NEIGHBOR_DOWN;
}

void hello_send_now(struct interface *interface)
{
	ipv4_t common = common_destination(interface);

	if (common != 0) {
		send_hello(interface, common, false);
		return;
	}
	vec_each(neighbor, &interface->neighbors)
		if (is_due_hellos(*neighbor) && !is_polled(*neighbor))
			hello_send_to(*neighbor);
}

void hello_send_farewell(struct interface *interface)
{
	ipv4_t common = common_destination(interface);

	if (common != 0) {
		send_hello(interface, common, true);
		return;
	}
	vec_each(neighbor, &interface->neighbors)
		if ((*neighbor)->state >= NEIGHBOR_INIT)
			send_hello(interface, (*neighbor)->address, true);
}

static void on_hello_timer(struct timer *timer)
{
	struct interface *interface = OWNER_OF(timer, struct interface, hello_timer);

	hello_send_now(interface);
	timer_start(&interface->ospf->timers, timer,
		    SECONDS(interface->params.timing.hello_interval));
}

static void on_poll_timer(struct timer *timer)
{
	struct interface *interface = OWNER_OF(timer, struct interface, poll_timer);

	vec_each(neighbor, &interface->neighbors)
		if (is_due_hellos(*neighbor) && is_polled(*neighbor))
			hello_send_to(*neighbor);
	timer_start(&interface->ospf->timers, timer, SECONDS(interface->params.poll_interval));
}

void hello_init(struct interface *interface)
{
	interface->hello_timer.expire = on_hello_timer;
	interface->poll_timer.expire = on_poll_timer;
}

void hello_start(struct interface *interface)
{
	struct timers *timers = &interface->ospf->timers;
	bool is_nbma = interface->params.network == NETWORK_NBMA;

	/* On NBMA the event Start sends the first. */
	timer_start(timers, &interface->hello_timer,
		    is_nbma ? SECONDS(interface->params.timing.hello_interval) : 0);
	if (is_nbma)
		timer_start(timers, &interface->poll_timer,
			    SECONDS(interface->params.poll_interval));
}

void hello_stop(struct interface *interface)
{
	timer_stop(&interface->ospf->timers, &interface->hello_timer);
	timer_stop(&interface->ospf->timers, &interface->poll_timer);
}

static const char *area_type_of(uint8_t options)
{
	if (options & OPTION_NSSA)
		return options & OPTION_EXTERNAL ? "invalid" : area_type_names[AREA_NSSA];
	return area_type_names[options & OPTION_EXTERNAL ? AREA_NORMAL : AREA_STUB];
}

/* 10.5, and RFC 3101 2.1: neighbours must agree on the mask, both intervals and the area's type. */
static enum ospf_drop check_settings(struct interface *interface, ipv4_t source,
				     const struct hello *hello)
{
	const struct timing_params *timing = &interface->params.timing;

	if (params_share_subnet(&interface->params) && hello->mask == 0) {
		symptoms_note_unnumbered_peer(interface, source);
		return OSPF_DROP_MASK;
	}
	if (params_share_subnet(&interface->params) && hello->mask != own_mask(interface))
		return problem_report(interface, source, OSPF_DROP_MASK,
				      ADDRESS_TEXT(own_mask(interface)), ADDRESS_TEXT(hello->mask));
	if (hello->hello_interval != timing->hello_interval)
		return problem_report_numbers(interface, source, OSPF_DROP_HELLO_INTERVAL,
					      timing->hello_interval, hello->hello_interval);
	if (hello->dead_interval != timing->dead_interval)
		return problem_report_numbers(interface, source, OSPF_DROP_DEAD_INTERVAL,
					      timing->dead_interval, hello->dead_interval);
	if ((hello->options & (OPTION_EXTERNAL | OPTION_NSSA)) != area_type_bits(interface->area))
		return problem_report(interface, source, OSPF_DROP_AREA_TYPE,
				      area_type_names[interface->area->params.type],
				      area_type_of(hello->options));
	return OSPF_ACCEPTED;
}

static void note_identity(struct neighbor *neighbor, router_id_t router_id)
{
	/* Another router at the same address shares no database with us. */
	if (neighbor->router_id != router_id && neighbor->state >= NEIGHBOR_INIT &&
	    ospf_departs(neighbor_ospf(neighbor), DEPART_NEW_ROUTER_ID))
		neighbor_event(neighbor, NEIGHBOR_KILL);
	neighbor->router_id = router_id;
	neighbor->heard_at = ospf_now(neighbor_ospf(neighbor));
}

/* Returns whether the election must be run again. */
static bool note_declarations(struct neighbor *neighbor, const struct hello *hello)
{
	if (neighbor->is_helped)
		return false;

	ipv4_t self = neighbor->address;
	bool changed = hello->priority != neighbor->priority ||
		       (hello->dr == self) != (neighbor->dr == self) ||
		       (hello->bdr == self) != (neighbor->bdr == self);

	neighbor->priority = hello->priority;
	neighbor->dr = hello->dr;
	neighbor->bdr = hello->bdr;
	return changed;
}

/* 9.5.1: a router that cannot be elected answers those that could be. */
static bool needs_reply(const struct neighbor *neighbor)
{
	const struct interface_params *params = &neighbor->interface->params;

	return params->network == NETWORK_NBMA && params->priority == 0 && neighbor->priority > 0 &&
	       !neighbor_is_dr_or_backup(neighbor);
}

/*
 * 10.5: Waiting ends when a neighbour calls itself Backup, or calls itself DR and names no Backup.
 * Our prompt Hellos can make us its Backup before it has said so, and that ends Waiting too.
 */
static bool shows_backup(const struct interface *interface, ipv4_t source,
			 const struct hello *hello)
{
	if (hello->dr != source)
		return hello->bdr == source;
	return hello->bdr == 0 || hello->bdr == source ||
	       (hello->bdr == interface_address(interface) &&
		ospf_departs(interface->ospf, DEPART_PROMPT_HELLO));
}

enum ospf_drop hello_receive(struct interface *interface, ipv4_t source,
			     const struct packet *packet, enum hmac_form form)
{
	struct hello hello = interface->ospf->version->read_hello(packet);
	enum ospf_drop verdict = check_settings(interface, source, &hello);

	if (verdict == OSPF_ACCEPTED)
		verdict = point_to_point_admit(interface, source, packet);
	if (verdict != OSPF_ACCEPTED)
		return verdict;

	struct neighbor *neighbor = interface_find_neighbor(interface, packet->router_id, source);

	if (neighbor == NULL)
		neighbor = neighbor_create(
			interface, packet->router_id,
			interface_is_virtual(interface) ? interface->virtual.peer_address : source);
	if (neighbor == NULL)
		return OSPF_DROP_NEIGHBOR_LIMIT;
	note_identity(neighbor, packet->router_id);

	bool lists_us = hello_lists(packet, interface->ospf->params.router_id);
	/* One that is new or has restarted is answered at once, and before any description. */
	bool is_new = neighbor->state < NEIGHBOR_INIT ||
		      (!lists_us && neighbor->state >= NEIGHBOR_TWO_WAY);
	bool declarations_changed = note_declarations(neighbor, &hello);

	/* One that does not know us yet may be another program under the old one's name. */
	if (!lists_us)
		neighbor->hmac_form = HMAC_EITHER;
	neighbor->hmac_form = GREATER(neighbor->hmac_form, form);
	neighbor_event(neighbor, NEIGHBOR_HELLO_RECEIVED);
	if ((is_new && ospf_departs(interface->ospf, DEPART_PROMPT_HELLO)) ||
	    neighbor->needs_hello || needs_reply(neighbor))
		hello_send_to(neighbor);
	neighbor->needs_hello = false;
	/* If its Hello lists us, the link is two-way. If not, it has no part in elections. */
	neighbor_event(neighbor, lists_us ? NEIGHBOR_TWO_WAY_RECEIVED : NEIGHBOR_ONE_WAY_RECEIVED);
	symptoms_examine(neighbor);
	if (!lists_us)
		return OSPF_ACCEPTED;
	/* A new priority, or a change in its being DR or Backup, calls for a new election. */
	if (declarations_changed)
		interface_schedule(interface, INTERFACE_NEIGHBOR_CHANGE);
	if (ospf_is_restarting(interface->ospf) ? restart_recall_roles(neighbor)
						: shows_backup(interface, source, &hello))
		interface_schedule(interface, INTERFACE_BACKUP_SEEN);
	return OSPF_ACCEPTED;
}

#include "ospf/adjacency/symptoms.h"

#include "ospf/routes/internal.h"
#include "ospf/routes/routing.h"
#include "ospf/state/problems.h"

/* MinLSInterval, and a retransmission. */
#define SECONDS_TO_ADVERTISE 10

static const char one_way[] = "one-way Hellos";
static const char other_network[] = "network type differs";
static const char unadvertised[] = "nothing advertises our unnumbered address";

static void note_network(struct interface *interface, ipv4_t source, enum network_type theirs)
{
	problem_note(interface, source, other_network,
		     network_type_names[interface->params.network], network_type_names[theirs]);
}

void symptoms_note_unnumbered_peer(struct interface *interface, ipv4_t source)
{
	note_network(interface, source, NETWORK_POINT_TO_POINT);
}

static bool has_stayed(const struct neighbor *neighbor, uint32_t seconds)
{
	return ospf_now(neighbor_ospf(neighbor)) - neighbor->state_since > SECONDS(seconds);
}

/*
 * Such a pair may become Full, and then has no route through each other (16.1 step 2b).
 * Only routers that elect a DR name one, and they do once their Wait timer has run out.
 */
static void examine_network_type(struct neighbor *neighbor)
{
	struct interface *interface = neighbor->interface;
	const struct timing_params *timing = &interface->params.timing;
	bool names_dr = neighbor->dr != 0 || neighbor->bdr != 0;

	if (names_dr || interface->dr == 0 || neighbor->state < NEIGHBOR_TWO_WAY)
		neighbor->hellos_without_dr = 0;
	else
		neighbor->hellos_without_dr++;
	if (names_dr && !interface_elects(interface) && !interface_is_virtual(interface))
		note_network(interface, neighbor->address, NETWORK_BROADCAST);
	else if (neighbor->hellos_without_dr > timing->dead_interval / timing->hello_interval + 2)
		note_network(interface, neighbor->address, NETWORK_POINT_TO_POINT);
	else
		problems_forget(neighbor, other_network);
}

/* An unnumbered link has no stub link (12.4.1.1). Its address is meant to be a loopback's too. */
static void examine_own_address(const struct neighbor *neighbor)
{
	struct interface *interface = neighbor->interface;
	struct route route;

	if (interface->params.network != NETWORK_POINT_TO_POINT ||
	    interface->params.address.length < 32 || interface_hides_prefix(interface) ||
	    neighbor->state != NEIGHBOR_FULL || !has_stayed(neighbor, SECONDS_TO_ADVERTISE) ||
	    !routing_is_settled(interface->ospf->routing))
		return;
	internal_lookup(interface->ospf->routing, interface_address(interface), &route);
	if (route.type == PATH_INTRA_AREA)
		problems_forget(neighbor, unadvertised);
	else
		problem_note(interface, neighbor->address, unadvertised,
			     ADDRESS_TEXT(interface_address(interface)), "no route to it");
}

void symptoms_examine(struct neighbor *neighbor)
{
	struct interface *interface = neighbor->interface;
	const struct interface_params *params = &interface->params;
	const struct exchange *exchange = &neighbor->exchange;

	if (neighbor->state == NEIGHBOR_INIT &&
	    has_stayed(neighbor, 2 * params->timing.hello_interval))
		problem_note(interface, neighbor->address, one_way, "hears them",
			     "does not hear us");
	/* 10.6: the end with the smaller MTU refuses, and the other is left waiting. */
	if ((neighbor->state == NEIGHBOR_EXSTART || neighbor->state == NEIGHBOR_EXCHANGE) &&
	    exchange->peer_mtu != 0 && exchange->peer_mtu < params->mtu &&
	    (exchange->last_received.flags & DD_INIT || neighbor->state == NEIGHBOR_EXSTART) &&
	    has_stayed(neighbor, params->timing.retransmit_interval))
		problem_report_numbers(interface, neighbor->address, OSPF_DROP_MTU, params->mtu,
				       exchange->peer_mtu);
	examine_network_type(neighbor);
	examine_own_address(neighbor);
	/* This Hello got past every check of settings. */
	for (enum ospf_drop reason = OSPF_DROP_AREA; reason <= OSPF_DROP_AREA_TYPE; reason++)
		if (ospf_drop_info[reason].problem != NULL)
			problems_forget(neighbor, ospf_drop_info[reason].problem);
}

/*
 * The departures from the RFCs that can change what packets do; docs/standards.md describes them.
 * A router makes them all. The simulator runs each beside the RFC's letter, and compares the loss.
 */
#pragma once

#include "ospf/state/instance.h"

enum departure {
	DEPART_PROMPT_HELLO,
	DEPART_NEW_ROUTER_ID,
	DEPART_ONE_PEER,
	DEPART_ONE_PEER_ADDRESS,
	DEPART_EMPTY_ANSWER,
	DEPART_KEEP_INITIAL_DD,
	DEPART_REPEAT_INITIAL_DD,
	DEPART_FULL_REQUESTS,
	DEPART_LINGERING_FLUSH,
	DEPART_REQUESTED_ARRIVAL,
	DEPART_PROMPT_RETURN,
	DEPART_WINDOW,
	DEPART_DOWN_ADDRESS,
	DEPART_EXPLICIT_ACK,
	DEPART_CURRENT_LINKS,
	DEPART_VIRTUAL_NEXT_HOPS,
	DEPART_LAST_RESORT_DEFAULT,
	DEPART_EARLY_RESTART_END,
	DEPARTURE_COUNT,
};

static inline bool ospf_departs(const struct ospf *ospf, enum departure departure)
{
	return !(ospf->params.to_the_letter >> departure & 1);
}

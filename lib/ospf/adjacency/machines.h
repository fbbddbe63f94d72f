/* The events of the two state machines (RFC 2328 9.2 and 10.2). */
#pragma once

#include "ospf/state/instance.h"

enum interface_event {
	INTERFACE_UP,
	INTERFACE_WAIT_TIMER,
	INTERFACE_BACKUP_SEEN,
	INTERFACE_NEIGHBOR_CHANGE,
	INTERFACE_LOOP_IND,
	INTERFACE_UNLOOP_IND,
	INTERFACE_GOES_DOWN,
	INTERFACE_EVENT_COUNT,
};

enum neighbor_event {
	NEIGHBOR_HELLO_RECEIVED,
	NEIGHBOR_START,
	NEIGHBOR_TWO_WAY_RECEIVED,
	NEIGHBOR_NEGOTIATION_DONE,
	NEIGHBOR_EXCHANGE_DONE,
	NEIGHBOR_BAD_REQUEST,
	NEIGHBOR_LOADING_DONE,
	NEIGHBOR_ADJ_OK,
	NEIGHBOR_SEQUENCE_MISMATCH,
	NEIGHBOR_ONE_WAY_RECEIVED,
	NEIGHBOR_KILL,
	NEIGHBOR_INACTIVITY_TIMER,
	NEIGHBOR_LL_DOWN,
	NEIGHBOR_EVENT_COUNT,
};

void interface_event(struct interface *interface, enum interface_event event);
void neighbor_event(struct neighbor *neighbor, enum neighbor_event event);

/* 10.3: the neighbour machine only schedules interface events, so neither machine recurses. */
void interface_schedule(struct interface *interface, enum interface_event event);
void interface_run_scheduled(struct interface *interface);

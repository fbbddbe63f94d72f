/*
 * OSPF version 2. Packets, link changes and the time go in; packets and routes come out through
 * the host's callbacks. There is no I/O, clock or global state in here.
 * Times are monotonic milliseconds.
 */
#pragma once

#include "ospf/state/instance.h"
#include "ospf/wire/router_info.h"

/* Interfaces begin with their links down. Returns NULL, after logging why, on failure. */
struct ospf *ospf_create(const struct ospf_params *params, const struct ospf_host *host,
			 uint64_t now);
void ospf_destroy(struct ospf *ospf);

/* Logs why, if these parameters cannot be used. */
bool ospf_accepts(const struct ospf *ospf, const struct ospf_params *params);
/*
 * Takes accepted parameters with the same router ID and limit, after which the old ones may go.
 * An interface whose address, area, area type, network type or passive setting changes begins
 * anew, with its link down. Any other keeps its neighbours.
 */
void ospf_reconfigure(struct ospf *ospf, const struct ospf_params *params, uint64_t now);

void ospf_receive(struct ospf *ospf, const struct ospf_datagram *datagram, uint64_t now);
void ospf_set_link(struct ospf *ospf, uint32_t index, bool is_up, uint64_t now);
/* Before a link is taken down on purpose: spares its neighbours their dead interval. */
void ospf_leave_link(struct ospf *ospf, uint32_t index);
void ospf_reset_neighbor(struct neighbor *neighbor, uint64_t now);

/* BFD has lost the way to it. */
void ospf_lose_neighbor(struct ospf *ospf, struct next_hop peer, uint64_t now);

/* While drained, others route around this router wherever they can (RFC 6987). */
void ospf_set_drained(struct ospf *ospf, bool is_drained, uint64_t now);
/* Whether all that we have to say has been said and acknowledged. */
bool ospf_has_told_all(const struct ospf *ospf);

/* Graceful restart (RFC 3623). A period of 0 takes the announcement back. */
void ospf_announce_restart(struct ospf *ospf, uint32_t grace_period, uint64_t now);
/* For the new instance, before its links come up. The host keeps the old routes meanwhile. */
void ospf_resume(struct ospf *ospf, const struct adjacency *adjacencies, uint32_t count,
		 uint64_t grace_ms);

/* Whether the host must still keep those of its old routes that have not been replaced. */
bool ospf_needs_old_routes(const struct ospf *ospf);

void ospf_resume_roles(struct ospf *ospf, uint32_t index, struct roles roles);
struct roles ospf_roles(const struct ospf *ospf, uint32_t index);

/* Announces an external route, or with NULL `params` withdraws it. `gateway` may be 0. */
void ospf_announce(struct ospf *ospf, struct prefix prefix, uint32_t gateway,
		   const struct external_params *params, uint64_t now);

/* Does one slice of what is due. Call it again at ospf_next_deadline(), which may be now. */
void ospf_advance(struct ospf *ospf, uint64_t now);
uint64_t ospf_next_deadline(const struct ospf *ospf);

/* Leaving: flush our LSAs, wait a little for acknowledgements, then end the adjacencies. */
void ospf_begin_stop(struct ospf *ospf, uint64_t now);
bool ospf_is_all_acknowledged(const struct ospf *ospf);
void ospf_say_farewell(struct ospf *ospf);

/* The name that a router gives itself (RFC 5642), if it does. */
bool ospf_hostname(const struct ospf *ospf, uint32_t router_id, char hostname[HOSTNAME_SIZE]);

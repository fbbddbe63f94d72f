/*
 * OSPF version 2. Packets, link changes and the time go in; packets and routes come out through
 * the daemon's callbacks. There is no I/O, clock or global state in here.
 * Times are monotonic milliseconds.
 */
#pragma once

#include "ospf/callbacks.h"
#include "ospf/params.h"

struct ospf;
struct ospf_neighbor_status;

/* DPDK memory that an instance with this limit of LSAs takes. */
size_t ospf_memory_needed(uint32_t lsa_limit);

/* Interfaces begin with their links down. Returns NULL, after logging why, on failure. */
struct ospf *ospf_create(const struct ospf_params *params, const struct ospf_callbacks *callbacks,
			 uint64_t now);
void ospf_destroy(struct ospf *ospf);

/* Whether libcrypto offers the algorithm of every key. If not, it logs where. */
bool ospf_can_use_keys(const struct ospf_params *params,
		       void (*log)(void *context, enum log_level level, const char *line),
		       void *context);
/* Whether the interface, if it has OSPF, would keep its neighbours under these parameters. */
bool ospf_would_keep(const struct ospf *ospf, interface_index_t index,
		     const struct ospf_params *params);
/*
 * Takes accepted parameters with the same router ID and limit, after which the old ones may go.
 * An interface whose address, area, area type, network type or passive setting changes begins
 * anew, with its link down. Any other keeps its neighbours. A loopback may change its address, and
 * any interface its further ones. The cost of that, and of one that comes or goes, does not grow
 * with the number of routes, unless an area gains its first interface or loses its last.
 */
void ospf_reconfigure(struct ospf *ospf, const struct ospf_params *params, uint64_t now);

void ospf_receive(struct ospf *ospf, const struct ospf_datagram *datagram, uint64_t now);
void ospf_set_link(struct ospf *ospf, interface_index_t index, bool is_up, uint64_t now);
/* Before a link is taken down on purpose: spares its neighbours their dead interval. */
void ospf_leave_link(struct ospf *ospf, interface_index_t index);
/* Has the adjacency begin again. The neighbour is one that ospf_next_neighbor() has given. */
void ospf_reset_neighbor(struct ospf *ospf, const struct ospf_neighbor_status *neighbor,
			 uint64_t now);

/* BFD has lost the path to it. */
void ospf_lose_neighbor(struct ospf *ospf, struct next_hop peer, uint64_t now);

/*
 * While drained, others route around this router wherever they can (RFC 6987). This ends the time
 * of `start_drained_seconds`, but does not overrule the parameter `drained`.
 */
void ospf_set_drained(struct ospf *ospf, bool is_drained, uint64_t now);
/* Whether all that we have to say has been said and acknowledged. */
bool ospf_has_told_all(const struct ospf *ospf);

/*
 * Redistributes a route from outside OSPF; NULL `params` withdraws it. `gateway` may be 0. A call
 * that changes nothing costs one look-up.
 */
void ospf_redistribute(struct ospf *ospf, struct prefix prefix, ipv4_t gateway,
		       const struct external_params *params, uint64_t now);

/* Has every shortest-path tree calculated from nothing. */
void ospf_recalculate(struct ospf *ospf);

/* Does one slice of what is due. Call it again at ospf_next_deadline(), which may be now. */
void ospf_advance(struct ospf *ospf, uint64_t now);
uint64_t ospf_next_deadline(const struct ospf *ospf);

/* Leaving: flush our LSAs, wait a little for acknowledgements, then end the adjacencies. */
void ospf_begin_stop(struct ospf *ospf, uint64_t now);
bool ospf_is_all_acknowledged(const struct ospf *ospf);
void ospf_say_farewell(struct ospf *ospf);

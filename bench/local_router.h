/* The protocol code in this process, between two speakers, with a host that only counts. */
#pragma once

#include "bench/speaker.h"
#include "ospf/ospf.h"

#define LOCAL_ROUTER_ID IPV4(10, 255, 0, 1)
#define LOCAL_PEER_ADDRESS(side) IPV4(10, 0, side, 2)

struct packet_queue {
	VEC(uint8_t) bytes; /* each packet after four bytes of length */
};

struct local_router {
	struct ospf *ospf;
	struct ospf_params params;
	struct speaker speakers[SIDES];
	struct packet_queue to_router[SIDES], to_speaker[SIDES];
	uint64_t now; /* virtual, so that no timer is waited for */
	uint32_t routes;
	uint64_t busy_ns; /* inside the protocol code */
};

/* Returns with both adjacencies Full, or NULL. */
struct local_router *local_router_create(const struct emulation *emulation, uint32_t offered);
void local_router_destroy(struct local_router *router);

/* One round of packets each way and one slice of work. Returns whether there was any. */
bool local_router_turn(struct local_router *router);

/* Takes turns for so much virtual time. */
void local_router_wait(struct local_router *router, uint64_t milliseconds);

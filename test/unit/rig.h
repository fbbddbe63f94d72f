/*
 * The real data plane and slow path on ring ports, polled by the test itself on virtual time.
 *
 *   west  10.0.0.1/24           north 10.0.2.1/24
 *   east  10.0.1.1/24, MTU 600  south 10.0.3.0/31     and the loopback 10.255.0.1
 *
 * Host 10.0.N.2 has a static ARP entry on the first three.
 */
#pragma once

#include "dataplane/dataplane.h"
#include "support/check.h"
#include "tables/tables.h"
#include "unit/statics.h"

#define WEST 0
#define EAST 1
#define NORTH 2
#define SOUTH 3
#define RIG_PORTS 4

#define OWN_MAC(port) (0x0002ULL | (uint64_t)(port) << 32 | 1ULL << 40)
#define HOST_MAC(port) (0x0002ULL | (uint64_t)(port) << 32 | 2ULL << 40)

struct frame {
	uint32_t length;
	uint8_t bytes[2048];
	/* What a NIC reports with it. */
	uint64_t flags;
	uint32_t packet_type, rss;
	uint16_t stripped_tag;
	uint32_t first_segment; /* the bytes after so many come in a second mbuf; 0 for none */
};

#define IP_OF(frame) ((frame).bytes + ETHER_SIZE)

struct rig {
	struct dataplane *dataplane;
	struct timers timers;
	struct ip_stack stack;
	struct interface_table interfaces;
	struct tables tables;
	struct rib rib;
	uint32_t ospf_packets, last_ospf_length;
};

struct rig *rig_create_with_blocks(enum fib_kind kind, uint32_t routes, uint32_t blocks);

static inline struct rig *rig_create(enum fib_kind kind, uint32_t routes)
{
	return rig_create_with_blocks(kind, routes, routes + 32);
}
/* Interface number `vlan`, with 10.0.VLAN.1/24 and its host. */
void rig_add_vlan(struct rig *rig, uint32_t port, uint32_t vlan);
void rig_set_link(struct rig *rig, uint32_t interface, bool is_up);
/* Fails if an mbuf is missing. */
void rig_destroy(struct rig *rig);

/*
 * For a stack and a RIB that lie elsewhere. The caller sets the stack's timers and hooks, and
 * brings the links up. There is one data plane at a time.
 */
void rig_equip(struct ip_stack *stack, struct tables *tables, struct rib *rib,
	       struct interface_table *interfaces, enum fib_kind kind, uint32_t routes,
	       uint32_t blocks);
void rig_dismantle(struct ip_stack *stack, struct tables *tables, struct rib *rib);
/* Runs the worker and the control side until both are idle. Returns whether there was work. */
bool rig_poll(struct ip_stack *stack);
void rig_discard_output(void);

/* Only puts it in the port's queue. Like a NIC, it loses the frame if there is no mbuf. */
void rig_enqueue(uint32_t port, const struct frame *frame);
/* These run the worker and the control side until both are idle. */
void rig_input(struct rig *rig, uint32_t port, struct frame frame);
void rig_wait(struct rig *rig, uint64_t milliseconds);

/* The next frame that left by the port; its length is 0 if there is none. */
struct frame rig_output(uint32_t port);
/* The same, though its IP header may be wrong. */
struct frame rig_unchecked_output(uint32_t port);
/* The port by which a UDP packet from the west leaves, or -1. */
int rig_egress(struct rig *rig, uint32_t destination, uint32_t source_port);

/* From the west's host to the router's port, with `size` counting bytes after the IP header. */
struct frame make_frame(const char *destination, uint8_t protocol, uint32_t size);
/* The same with given bytes, as many as fit. */
struct frame frame_around(const char *destination, uint8_t protocol, const uint8_t *payload,
			  size_t size);
/* From neigh number `neigh`, to all. */
struct frame make_arp(uint32_t operation, uint32_t neigh, uint32_t sender, uint32_t target);
void frame_add_options(struct frame *frame, const uint8_t *options, uint32_t size);
struct frame frame_tagged(struct frame frame, uint32_t vlan);
/* Changes a 16-bit field of the IP header, and mends the checksum. */
struct frame frame_with(struct frame frame, uint32_t offset, uint32_t value);

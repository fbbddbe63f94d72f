/* Ports and their interfaces, which the control lcore may change while workers run. */
#pragma once

#include "dataplane/dataplane.h"

/* A port begins paused. Returns false if DPDK has too little memory. */
bool port_prepare(struct dataplane *dataplane, uint32_t port, struct rte_mempool *mbufs);
void port_resume(struct dataplane *dataplane, uint32_t index, const struct port_device *device);
/* Returns when no worker touches the device any more. */
void port_pause(struct dataplane *dataplane, uint32_t index);

struct link_params {
	struct prefix address;
	struct mac mac;
	uint16_t mtu;
	uint16_t port; /* NO_PORT for a loopback or a kernel interface */
	uint16_t vlan; /* 0 for none */
	bool is_kernel;
};

/* The interface must be new or detached. It begins down. */
void port_attach_interface(struct dataplane *dataplane, uint32_t index,
			   const struct link_params *params);
/* It must be down. Returns when no worker touches it any more. */
void port_detach_interface(struct dataplane *dataplane, uint32_t index);
void port_set_receiving(struct dataplane *dataplane, uint32_t index, bool receives);
void port_set_link(struct dataplane *dataplane, uint32_t index, bool is_up);

enum precedence {
	PRECEDENCE_DATA,
	PRECEDENCE_ARP,
	PRECEDENCE_ROUTING,
};

/* Takes the mbuf, and counts it if it is lost. Frames of one precedence stay in order. */
void port_send(struct dataplane *dataplane, uint32_t index, struct rte_mbuf *frame,
	       enum precedence precedence);
bool port_is_congested(const struct dataplane *dataplane, interface_index_t interface);

/* A ring of mbufs with one reader. Freeing it frees them. */
struct rte_ring *frame_ring_create(const char *kind, uint32_t number, uint32_t size);
void frame_ring_free(struct rte_ring *ring);

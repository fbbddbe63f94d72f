/* IEEE 802.1Q tags. They come off as a frame arrives and go on as it leaves. */
#pragma once

#include "dataplane/dataplane.h"
#include "dataplane/headers.h"

#define VLAN_TAG_SIZE 4
#define VLAN_ID_MASK 0x0fff
#define VLAN_CONTROL_PRIORITY (6 << 13)

/* The VLAN that the frame's bytes name, or 0. */
static inline uint32_t vlan_of(const struct rte_mbuf *frame)
{
	const uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);

	return get16(ether + ETHER_TYPE_AT) == ETHER_TYPE_VLAN
		       ? get16(ether + ETHER_SIZE) & VLAN_ID_MASK
		       : 0;
}

/* Takes one tag off, unless the driver has, and returns its VLAN or 0. */
static inline uint32_t vlan_untag(struct rte_mbuf *frame)
{
	uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);
	uint32_t vlan = vlan_of(frame);

	if (frame->ol_flags & RTE_MBUF_F_RX_VLAN_STRIPPED) {
		frame->ol_flags &= ~RTE_MBUF_F_RX_VLAN_STRIPPED;
		return frame->vlan_tci & VLAN_ID_MASK;
	}
	if (get16(ether + ETHER_TYPE_AT) != ETHER_TYPE_VLAN ||
	    frame->data_len < ETHER_SIZE + VLAN_TAG_SIZE)
		return 0;
	memmove(ether + VLAN_TAG_SIZE, ether, ETHER_TYPE_AT);
	rte_pktmbuf_adj(frame, VLAN_TAG_SIZE);
	return vlan;
}

/* Every driver leaves the mbuf's headroom, or all of it but a header of its own. */
static inline void vlan_tag(struct rte_mbuf *frame, uint32_t control)
{
	uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *) - VLAN_TAG_SIZE;

	frame->data_off -= VLAN_TAG_SIZE;
	frame->data_len += VLAN_TAG_SIZE;
	frame->pkt_len += VLAN_TAG_SIZE;
	memmove(ether, ether + VLAN_TAG_SIZE, ETHER_TYPE_AT);
	put32(ether + ETHER_TYPE_AT, (uint32_t)ETHER_TYPE_VLAN << 16 | control);
}

static inline uint32_t vlan_interface(const struct port *port, uint32_t vlan)
{
	return atomic_load_explicit(&port->interfaces[vlan], memory_order_acquire);
}

static inline bool port_is_trunk(const struct port *port)
{
	return atomic_load_explicit(&port->vlan_count, memory_order_relaxed) > 0;
}

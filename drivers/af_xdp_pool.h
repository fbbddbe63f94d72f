/*
 * The mbufs of one af_xdp port. The driver hands the kernel the whole pool as its UMEM, and assumes
 * that the mbufs lie back to back and that none is larger than a page. A NIC without copying also
 * needs each within one page. So every mbuf is exactly a page.
 */
#pragma once

#include <rte_mbuf.h>

#define AF_XDP_MBUF_SIZE 4096U

/* For one thread at a time. NULL if DPDK's memory is short. */
struct af_xdp_pool *af_xdp_pool_take(uint32_t count, int node);
struct rte_mempool *af_xdp_pool_mbufs(const struct af_xdp_pool *pool);

/* After the port has started, and before it closes. No worker may be on it at either time. */
bool af_xdp_pool_watch(struct af_xdp_pool *pool, uint16_t port, uint16_t queues);
void af_xdp_pool_unwatch(struct af_xdp_pool *pool, uint16_t port);

/* Once the port has closed. Its frames may be anywhere, so the pool is kept for the next. */
void af_xdp_pool_give_back(struct af_xdp_pool *pool);

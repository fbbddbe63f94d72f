#include "drivers/af_xdp_pool.h"

#include <rte_ethdev.h>
#include <rte_malloc.h>

#include "base/vec.h"

#define MBUF_CACHE 256
/* In the `port` of an mbuf that has been given to the driver to send. */
#define SENT_MARK (RTE_MBUF_PORT_INVALID - 1)

struct af_xdp_pool {
	struct rte_mempool *mbufs;
	int node;
	bool is_taken;
	VEC(const struct rte_eth_rxtx_callback *) callbacks; /* by queue */
	struct af_xdp_pool *next;
};

static struct af_xdp_pool *pools;

static bool populate(struct rte_mempool *mbufs, int node)
{
	const size_t size = (size_t)mbufs->size * AF_XDP_MBUF_SIZE;
	char *space = rte_malloc_socket(NULL, size, AF_XDP_MBUF_SIZE, node);
	size_t page_size;

	if (space != NULL && rte_mempool_get_page_size(mbufs, &page_size) == 0 &&
	    rte_mempool_populate_virt(mbufs, space, size, page_size, NULL, NULL) ==
		    (int)mbufs->size)
		return true;
	rte_mempool_free(mbufs);
	rte_free(space);
	return false;
}

static struct rte_mempool *create_mbufs(uint32_t count, int node)
{
	static uint32_t number;
	const uint32_t size = AF_XDP_MBUF_SIZE -
			      RTE_ALIGN_CEIL(sizeof(struct rte_mempool_objhdr), RTE_MEMPOOL_ALIGN);
	struct rte_pktmbuf_pool_private room = { .mbuf_data_room_size =
							 size - sizeof(struct rte_mbuf) };
	char name[RTE_MEMPOOL_NAMESIZE];

	snprintf(name, sizeof(name), "umem%u", number++);

	struct rte_mempool *mbufs = rte_mempool_create_empty(
		name, count, size, MBUF_CACHE, sizeof(room), node, RTE_MEMPOOL_F_NO_SPREAD);

	if (mbufs == NULL)
		return NULL;
	rte_pktmbuf_pool_init(mbufs, &room);
	if (!populate(mbufs, node))
		return NULL;
	rte_mempool_obj_iter(mbufs, rte_pktmbuf_init, NULL);
	return mbufs;
}

struct af_xdp_pool *af_xdp_pool_take(uint32_t count, int node)
{
	struct af_xdp_pool *pool = pools;

	while (pool != NULL && (pool->is_taken || pool->mbufs->size < count || pool->node != node))
		pool = pool->next;
	if (pool == NULL) {
		struct rte_mempool *mbufs = create_mbufs(count, node);

		if (mbufs == NULL && node != SOCKET_ID_ANY)
			mbufs = create_mbufs(count, SOCKET_ID_ANY);
		if (mbufs == NULL)
			return NULL;
		pool = memory_zeroed(1, sizeof(*pool));
		*pool = (struct af_xdp_pool){ .mbufs = mbufs, .node = node, .next = pools };
		pools = pool;
	}
	pool->is_taken = true;
	return pool;
}

struct rte_mempool *af_xdp_pool_mbufs(const struct af_xdp_pool *pool)
{
	return pool->mbufs;
}

/* The driver copies a frame of another pool into a new mbuf, and keeps one of this pool. */
static uint16_t mark_sent(uint16_t port, uint16_t queue, struct rte_mbuf **frames, uint16_t count,
			  void *mbufs)
{
	(void)port, (void)queue;
	for (uint16_t i = 0; i < count; i++)
		if (frames[i]->pool == mbufs)
			frames[i]->port = SENT_MARK;
	return count;
}

bool af_xdp_pool_watch(struct af_xdp_pool *pool, uint16_t port, uint16_t queues)
{
	for (uint16_t queue = 0; queue < queues; queue++) {
		const struct rte_eth_rxtx_callback *callback =
			rte_eth_add_tx_callback(port, queue, mark_sent, pool->mbufs);

		if (callback == NULL)
			return false;
		vec_push(&pool->callbacks, callback);
	}
	return true;
}

void af_xdp_pool_unwatch(struct af_xdp_pool *pool, uint16_t port)
{
	for (uint32_t queue = 0; queue < pool->callbacks.count; queue++)
		if (rte_eth_remove_tx_callback(port, (uint16_t)queue,
					       pool->callbacks.items[queue]) == 0)
			rte_free((void *)pool->callbacks.items[queue]);
	vec_free(&pool->callbacks);
}

/* The driver gives a length only to the mbufs that it passes on as received. */
static bool was_last_with_driver(const struct rte_mbuf *frame)
{
	return frame->pkt_len == 0 || frame->port == SENT_MARK;
}

static void unmark(struct rte_mbuf *frame)
{
	if (frame != NULL && was_last_with_driver(frame)) {
		frame->pkt_len = 1;
		frame->port = RTE_MBUF_PORT_INVALID;
	}
}

/*
 * Nobody takes from the pool now, but workers may still return frames to it. Those go from a
 * cache to the ring and never back, so reading in that order misses none that was free.
 */
static void unmark_free(struct rte_mempool *mbufs)
{
	void **frames = memory_zeroed(mbufs->size, sizeof(void *));
	uint32_t count = 0;

	for (unsigned int lcore = 0; lcore < RTE_MAX_LCORE; lcore++) {
		const volatile struct rte_mempool_cache *cache =
			rte_mempool_default_cache(mbufs, lcore);

		for (uint32_t i = 0, length = cache->len; i < length; i++)
			unmark(cache->objs[i]);
	}
	while (rte_mempool_generic_get(mbufs, &frames[count], 1, NULL) == 0)
		unmark(frames[count++]);
	if (count > 0)
		rte_mempool_generic_put(mbufs, frames, count, NULL);
	free(frames);
}

static void free_if_lost(struct rte_mempool *mbufs, void *unused, void *frame, unsigned int index)
{
	(void)unused, (void)index;
	if (was_last_with_driver(frame))
		rte_mempool_generic_put(mbufs, &frame, 1, NULL);
}

/* The driver forgets the thousands of mbufs in the kernel's rings when it closes or fails. */
void af_xdp_pool_give_back(struct af_xdp_pool *pool)
{
	unmark_free(pool->mbufs);
	rte_mempool_obj_iter(pool->mbufs, free_if_lost, NULL);
	pool->is_taken = false;
}

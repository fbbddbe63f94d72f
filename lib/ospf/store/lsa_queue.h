/* LSAs that wait to be sent, each at most once. Changes of topology go before all others. */
#pragma once

#include "base/bitmap.h"
#include "base/fifo.h"
#include "ospf/store/lsdb.h"

struct lsa_queue {
	FIFO(uint32_t) topology, others;
	struct bitmap queued;
};

static inline void lsa_queue_push(struct lsa_queue *queue, const struct lsa *lsa)
{
	if (!bitmap_add(&queue->queued, lsa->slot))
		return;
	if (lsa->header.type <= LSA_NETWORK)
		fifo_push(&queue->topology, lsa->slot);
	else
		fifo_push(&queue->others, lsa->slot);
}

/* The next slot, or 0. Its LSA may have gone since it was queued. */
static inline uint32_t lsa_queue_front(const struct lsa_queue *queue)
{
	if (!fifo_is_empty(&queue->topology))
		return *fifo_front(&queue->topology);
	return fifo_is_empty(&queue->others) ? 0 : *fifo_front(&queue->others);
}

static inline void lsa_queue_pop(struct lsa_queue *queue)
{
	bitmap_remove(&queue->queued, fifo_is_empty(&queue->topology) ? fifo_pop(&queue->others)
								      : fifo_pop(&queue->topology));
}

static inline void lsa_queue_free(struct lsa_queue *queue)
{
	fifo_free(&queue->topology);
	fifo_free(&queue->others);
	bitmap_free(&queue->queued);
}

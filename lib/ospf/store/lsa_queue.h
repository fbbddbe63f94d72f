/* LSAs that wait for something, each at most once. Urgent ones go before all others. */
#pragma once

#include "base/bitmap.h"
#include "base/fifo.h"
#include "ospf/store/lsdb.h"

struct lsa_queue {
	FIFO(uint32_t) urgent, others;
	struct bitmap queued;
};

static inline void lsa_queue_push(struct lsa_queue *queue, const struct lsa *lsa, bool is_urgent)
{
	if (!bitmap_add(&queue->queued, lsa->slot))
		return;
	if (is_urgent)
		fifo_push(&queue->urgent, lsa->slot);
	else
		fifo_push(&queue->others, lsa->slot);
}

/* A slot some places behind the front, or 0. Its LSA may have gone since it was queued. */
static inline uint32_t lsa_queue_peek(const struct lsa_queue *queue, uint32_t place)
{
	if (place < fifo_count(&queue->urgent))
		return *fifo_at(&queue->urgent, queue->urgent.head + place);
	place -= fifo_count(&queue->urgent);
	return place < fifo_count(&queue->others)
		       ? *fifo_at(&queue->others, queue->others.head + place)
		       : 0;
}

static inline uint32_t lsa_queue_front(const struct lsa_queue *queue)
{
	return lsa_queue_peek(queue, 0);
}

static inline void lsa_queue_pop(struct lsa_queue *queue)
{
	bitmap_remove(&queue->queued, fifo_is_empty(&queue->urgent) ? fifo_pop(&queue->others)
								    : fifo_pop(&queue->urgent));
}

static inline void lsa_queue_free(struct lsa_queue *queue)
{
	fifo_free(&queue->urgent);
	fifo_free(&queue->others);
	bitmap_free(&queue->queued);
}

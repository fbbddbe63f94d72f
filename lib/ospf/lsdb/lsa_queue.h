/*
 * LSAs that wait for something, each at most once. Router- and network-LSAs leave first, then
 * summaries, then the rest.
 */
#pragma once

#include "base/bitmap.h"
#include "base/fifo.h"
#include "ospf/lsdb/lsdb.h"

enum lsa_rank {
	RANK_TOPOLOGY,
	RANK_SUMMARY,
	RANK_OTHER,
	RANK_COUNT
};

static inline enum lsa_rank lsa_rank_of(const struct lsa *lsa)
{
	if (kind_is_summary(lsa->header.kind))
		return RANK_SUMMARY;
	return lsa_is_topology(lsa) ? RANK_TOPOLOGY : RANK_OTHER;
}

struct lsa_queue {
	FIFO(slot_t) ranks[RANK_COUNT];
	struct bitmap queued;
};

static inline void lsa_queue_push(struct lsa_queue *queue, const struct lsa *lsa)
{
	const enum lsa_rank rank = lsa_rank_of(lsa);

	if (bitmap_add(&queue->queued, lsa->slot))
		fifo_push(&queue->ranks[rank], lsa->slot);
}

/* 0 if it is empty. Its LSA may have gone since it was queued. */
static inline slot_t lsa_queue_front(const struct lsa_queue *queue)
{
	for (int rank = 0; rank < RANK_COUNT; rank++)
		if (!fifo_is_empty(&queue->ranks[rank]))
			return *fifo_front(&queue->ranks[rank]);
	return 0;
}

static inline void lsa_queue_pop(struct lsa_queue *queue)
{
	int rank = 0;

	while (rank < RANK_OTHER && fifo_is_empty(&queue->ranks[rank]))
		rank++;
	bitmap_remove(&queue->queued, fifo_pop(&queue->ranks[rank]));
}

static inline void lsa_queue_free(struct lsa_queue *queue)
{
	for (int rank = 0; rank < RANK_COUNT; rank++)
		fifo_free(&queue->ranks[rank]);
	bitmap_free(&queue->queued);
}

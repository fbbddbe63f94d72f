/*
 * A neighbour's link state request list (RFC 2328 10): the LSAs that it has described and that we
 * lack, or hold in an older instance. They stay in the order described.
 */
#pragma once

#include "base/fifo.h"
#include "base/map.h"
#include "ospf/lsdb/lsa.h"

struct request_list {
	FIFO(struct lsa_header) entries; /* KIND_NONE marks one that has been satisfied */
	struct map positions;
	uint32_t asked_end; /* entries before this position are in the outstanding packet */
};

/* Replaces an earlier entry for the same LSA. */
void request_list_add(struct request_list *list, const struct lsa_header *header);

/* The instance wanted of the same LSA, or NULL. */
struct lsa_header *request_list_find(const struct request_list *list,
				     const struct lsa_header *header);
void request_list_remove(struct request_list *list, struct lsa_header *entry);
void request_list_clear(struct request_list *list);

static inline uint32_t request_list_count(const struct request_list *list)
{
	return list->positions.count;
}

static inline bool request_list_awaits_answer(const struct request_list *list)
{
	return (int32_t)(list->asked_end - list->entries.head) > 0;
}

#include "ospf/lsdb/request_list.h"

/* Keeps a position from being 0, which the map reserves. The queue's mask removes it. */
#define PRESENT 0x80000000U

static struct map_key key_of(const struct lsa_header *header)
{
	return (struct map_key){ header->id, header->adv_router, header->type };
}

struct lsa_header *request_list_find(const struct request_list *list,
				     const struct lsa_header *header)
{
	uint32_t position = map_get(&list->positions, key_of(header));

	return position == 0 ? NULL : fifo_at(&list->entries, position);
}

void request_list_add(struct request_list *list, const struct lsa_header *header)
{
	struct lsa_header *entry = request_list_find(list, header);

	if (entry != NULL) {
		*entry = *header;
		return;
	}
	map_put(&list->positions, key_of(header), list->entries.tail | PRESENT);
	fifo_push(&list->entries, *header);
}

void request_list_remove(struct request_list *list, struct lsa_header *entry)
{
	map_remove(&list->positions, key_of(entry));
	entry->kind = KIND_NONE;
	while (!fifo_is_empty(&list->entries) && fifo_front(&list->entries)->kind == KIND_NONE)
		list->entries.head++;
}

void request_list_clear(struct request_list *list)
{
	fifo_free(&list->entries);
	map_free(&list->positions);
	list->asked_end = 0;
}

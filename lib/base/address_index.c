#include "base/address_index.h"

struct node {
	ipv4_t address;
	uint32_t number;
	uint32_t children[2];
};

static struct node *node_at(const struct address_index *index, uint32_t node)
{
	return pool_at(&index->nodes, node);
}

void address_index_init(struct address_index *index)
{
	*index = (struct address_index){ .nodes = POOL_OF(struct node) };
}

void address_index_free(struct address_index *index)
{
	pool_free(&index->nodes);
}

/* The place that holds the pair's node, or that would. */
static uint32_t *place_of(struct address_index *index, uint32_t address, uint32_t number)
{
	uint32_t *place = &index->root;

	for (uint64_t bits = (uint64_t)address << 32 | number; *place != 0; bits <<= 1) {
		struct node *node = node_at(index, *place);

		if (node->address == address && node->number == number)
			break;
		place = &node->children[bits >> 63];
	}
	return place;
}

void address_index_add(struct address_index *index, uint32_t address, uint32_t number)
{
	const uint32_t node = pool_take(&index->nodes);

	*node_at(index, node) = (struct node){ .address = address, .number = number };
	*place_of(index, address, number) = node;
}

/* Any leaf below a node shares the bits that lead there, and so can take its place. */
void address_index_remove(struct address_index *index, uint32_t address, uint32_t number)
{
	uint32_t *place = place_of(index, address, number);
	struct node *removed = node_at(index, *place), *leaf = removed;

	while (leaf->children[0] != 0 || leaf->children[1] != 0) {
		place = &leaf->children[leaf->children[0] == 0];
		leaf = node_at(index, *place);
	}
	removed->address = leaf->address;
	removed->number = leaf->number;
	pool_give(&index->nodes, *place);
	*place = 0;
}

static void visit_all(const struct address_index *index, uint32_t top,
		      void (*visit)(void *context, uint32_t number), void *context)
{
	for (; top != 0; top = node_at(index, top)->children[1]) {
		visit(context, node_at(index, top)->number);
		visit_all(index, node_at(index, top)->children[0], visit, context);
	}
}

void address_index_visit(const struct address_index *index, struct prefix prefix,
			 void (*visit)(void *context, uint32_t number), void *context)
{
	uint32_t at = index->root;

	for (uint32_t depth = 0; at != 0 && depth < prefix.length; depth++) {
		const struct node *node = node_at(index, at);

		if (prefix_contains(prefix, node->address))
			visit(context, node->number);
		at = node->children[prefix.address >> (31 - depth) & 1];
	}
	visit_all(index, at, visit, context);
}

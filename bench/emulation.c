#include "bench/emulation.h"

#include "base/log.h"

#define PREFIX_MASK 0xfffffff0U
#define MAX_LINKS ((LSA_MAX_SIZE - LSA_HEADER_SIZE - ROUTER_BODY_SIZE) / ROUTER_LINK_SIZE - 2)

static uint8_t *begin_lsa(struct emulation *emulation, uint8_t type, uint32_t id, uint32_t router,
			  uint32_t body_size)
{
	const struct lsa_header header = { .age = 1,
					   .options = OPTION_EXTERNAL,
					   .type = type,
					   .id = id,
					   .adv_router = router,
					   .sequence = emulation->sequence,
					   .length = (uint16_t)(LSA_HEADER_SIZE + body_size) };

	vec_cover(&emulation->bytes, emulation->bytes.count + header.length - 1);
	vec_push(&emulation->offsets, emulation->bytes.count);
	lsa_header_write(emulation_lsa(emulation, emulation->count), &header);
	return emulation_lsa(emulation, emulation->count++) + LSA_HEADER_SIZE;
}

static void seal(const struct emulation *emulation, uint32_t index)
{
	fletcher_seal(emulation_lsa(emulation, index), emulation_lsa_size(emulation, index));
}

static void add_router(struct emulation *emulation, const struct emulation_plan *plan,
		       const struct arc *arcs, uint32_t count)
{
	uint32_t index = emulation->count, id = emulation_router_id(index);
	uint32_t links = count + 1 + (index < SIDES);
	uint8_t *body = begin_lsa(emulation, LSA_ROUTER, id, id,
				  ROUTER_BODY_SIZE + links * ROUTER_LINK_SIZE);

	router_body_write(body, index == SIDES ? ROUTER_ASBR : 0, links);
	for (uint32_t i = 0; i < count; i++)
		router_link_write(body, i,
				  &(struct router_link){ LINK_POINT_TO_POINT,
							 emulation_router_id(arcs[i].to), i + 1,
							 arcs[i].cost });
	if (index < SIDES)
		router_link_write(body, count,
				  &(struct router_link){ LINK_POINT_TO_POINT,
							 plan->tested_router_id,
							 plan->addresses[index], 10 });
	router_link_write(body, links - 1,
			  &(struct router_link){ LINK_STUB, emulation_target(index) & PREFIX_MASK,
						 PREFIX_MASK, 1 });
	seal(emulation, index);
}

static void add_external(struct emulation *emulation)
{
	uint32_t index = emulation->count;
	uint8_t *body = begin_lsa(emulation, LSA_EXTERNAL, emulation_target(index) & PREFIX_MASK,
				  emulation_router_id(SIDES), EXTERNAL_BODY_SIZE);

	prefix_body_write(
		LSA_EXTERNAL, body,
		&(struct prefix_body){ .mask = PREFIX_MASK, .metric = 20, .type2 = true });
	seal(emulation, index);
}

static int compare_arcs(const void *left, const void *right)
{
	const struct arc *a = left, *b = right;

	return a->from != b->from ? ORDER(a->from, b->from) : ORDER(a->to, b->to);
}

bool emulation_build(struct emulation *emulation, const struct emulation_plan *plan)
{
	struct topology *topology = plan->topology;

	*emulation = (struct emulation){ .first_external = SIDES + topology->count,
					 .sequence = plan->sequence };
	vec_push(&emulation->offsets, 0);
	vec_each(arc, &topology->arcs) {
		arc->from += SIDES;
		arc->to += SIDES;
	}
	topology_join(topology, 0, SIDES, plan->entry_costs[0]);
	topology_join(topology, 1, emulation->first_external - 1, plan->entry_costs[1]);
	qsort(topology->arcs.items, topology->arcs.count, sizeof(struct arc), compare_arcs);

	for (uint32_t first = 0, end = 0; emulation->count < emulation->first_external;
	     first = end) {
		while (end < topology->arcs.count &&
		       topology->arcs.items[end].from == emulation->count)
			end++;
		if (end - first > MAX_LINKS)
			return log_failure("router %u has %u links, and an LSA holds %d",
					   emulation->count - SIDES, end - first, MAX_LINKS);
		add_router(emulation, plan, topology->arcs.items + first, end - first);
	}
	for (uint32_t i = 0; i < plan->externals; i++)
		add_external(emulation);
	return true;
}

void emulation_free(struct emulation *emulation)
{
	vec_free(&emulation->bytes);
	vec_free(&emulation->offsets);
}

uint32_t emulation_find(const struct emulation *emulation, const struct lsa_header *header)
{
	uint32_t index;

	if (header->type == LSA_ROUTER) {
		index = header->id - emulation_router_id(0);
		return index < emulation->first_external ? index : NO_LSA;
	}
	index = emulation_index_of_target(header->id);
	if (header->type != LSA_EXTERNAL || header->adv_router != emulation_router_id(SIDES))
		return NO_LSA;
	return index >= emulation->first_external && index < emulation->count ? index : NO_LSA;
}

uint32_t emulation_link_count(const struct emulation *emulation, uint32_t index)
{
	return router_links(emulation_lsa(emulation, index) + LSA_HEADER_SIZE).left - 1;
}

uint32_t emulation_set_cost(struct emulation *emulation, uint32_t index, uint32_t link,
			    uint32_t cost)
{
	uint8_t *lsa = emulation_lsa(emulation, index), *body = lsa + LSA_HEADER_SIZE;
	struct lsa_header header = lsa_header_read(lsa);
	struct link_reader reader = router_links(body);
	struct router_link changed = { 0 };

	for (uint32_t i = 0; i <= link; i++)
		router_link_next(&reader, &changed);

	uint32_t old = changed.metric;

	changed.metric = cost;
	router_link_write(body, link, &changed);
	header.sequence++;
	lsa_header_write(lsa, &header);
	seal(emulation, index);
	return old;
}

void emulation_flush(struct emulation *emulation)
{
	for (uint32_t index = SIDES; index < emulation->count; index++)
		put16(emulation_lsa(emulation, index), MAX_AGE);
}

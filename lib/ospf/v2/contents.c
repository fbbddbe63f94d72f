#include "ospf/v2/contents.h"

#include "ospf/v2/grace.h"
#include "ospf/v2/router_info.h"

uint8_t contents_read_router_flags(const struct lsa *lsa)
{
	return lsa_body(lsa)[0];
}

/* A mask with holes names no prefix. */
static bool take_prefix(ipv4_t address, uint32_t mask, uint32_t metric, struct vertex_link *link)
{
	*link = (struct vertex_link){ .kind = LINK_TO_PREFIX,
				      .metric = metric,
				      .prefix = prefix_from_mask(address, mask) };
	return mask_is_contiguous(mask);
}

/* A.4.2: what Link ID and Link Data hold depends on the link's type. */
static bool take_link(const struct router_link *wire, struct vertex_link *link)
{
	*link = (struct vertex_link){ .metric = wire->metric, .to = wire->id };
	switch (wire->type) {
	case LINK_STUB:
		return take_prefix(wire->id, wire->data, wire->metric, link);
	case LINK_TRANSIT:
		link->kind = LINK_TO_NETWORK;
		link->address = wire->data;
		return true;
	case LINK_POINT_TO_POINT:
	case LINK_VIRTUAL:
		link->kind = wire->type == LINK_VIRTUAL ? LINK_TO_VIRTUAL_NEIGHBOR : LINK_TO_ROUTER;
		if (address_is_unicast(wire->data))
			link->address = wire->data;
		else
			link->interface_id = wire->data;
		return true;
	default:
		return false;
	}
}

static bool next_of_router(struct link_walk *walk)
{
	const struct link_reader all = router_links(lsa_body(walk->lsa));
	struct link_reader rest = { all.at + walk->offset, all.left - walk->taken };

	for (struct router_link wire; router_link_next(&rest, &wire);) {
		walk->taken++;
		walk->offset = (uint32_t)(rest.at - all.at);
		if (take_link(&wire, &walk->link))
			return true;
	}
	return false;
}

/*
 * A.4.3: a network reaches its routers at no cost. Its subnet comes last, unless a mask of all ones
 * hides it (RFC 6860 2.2.2).
 */
static bool next_of_network(struct link_walk *walk)
{
	const struct lsa *lsa = walk->lsa;
	const uint32_t count = network_router_count(&lsa->header), index = walk->taken++;

	if (index >= count)
		return index == count && get32(lsa_body(lsa)) != UINT32_MAX &&
		       take_prefix(address_named(lsa->header.id), get32(lsa_body(lsa)), 0,
				   &walk->link);
	walk->link =
		(struct vertex_link){ .kind = LINK_TO_ROUTER,
				      .to = ls_id_of_router(network_router(lsa_body(lsa), index)) };
	return true;
}

bool contents_next_link(struct link_walk *walk)
{
	if (walk->lsa == NULL)
		return false;
	return walk->lsa->header.type == LSA_ROUTER ? next_of_router(walk) : next_of_network(walk);
}

/* A.4.4 and A.4.5: the Link State ID is the destination, and may have host bits (appendix E). */
void contents_read_route(const struct lsa *lsa, struct lsa_route *route)
{
	const struct lsa_header *header = &lsa->header;
	const struct prefix_body body = prefix_body_read(header->type, lsa_body(lsa));

	if (header->type == LSA_ASBR_SUMMARY) {
		*route = (struct lsa_route){ .asbr = router_named(header->id),
					     .metric = body.metric };
		return;
	}
	*route = (struct lsa_route){
		.prefix = prefix_from_mask(header->id, body.mask),
		.has_odd_mask = !mask_is_contiguous(body.mask),
		.metric = body.metric,
		.is_type2 = body.type2,
		.propagates = header->type == LSA_NSSA && (header->options & OPTION_PROPAGATE),
		.forward = body.forward,
		.tag = body.tag,
	};
}

bool contents_read_hostname(const struct lsa *lsa, char hostname[HOSTNAME_SIZE])
{
	return router_info_hostname(lsa_body(lsa), lsa_body_size(lsa), hostname);
}

bool contents_read_grace(const struct lsa *lsa, struct grace *grace)
{
	if (!lsa_is_grace(&lsa->header))
		return false;
	*grace = grace_read(lsa_body(lsa), lsa_body_size(lsa));
	return true;
}

static struct router_link wire_link(const struct vertex_link *link)
{
	static const enum link_type types[] = {
		[LINK_TO_ROUTER] = LINK_POINT_TO_POINT,
		[LINK_TO_NETWORK] = LINK_TRANSIT,
		[LINK_TO_VIRTUAL_NEIGHBOR] = LINK_VIRTUAL,
	};

	if (link->kind == LINK_TO_PREFIX)
		return (struct router_link){ LINK_STUB, link->prefix.address,
					     mask_of(link->prefix.length), link->metric };
	return (struct router_link){ types[link->kind], link->to,
				     link->address != 0 ? link->address : link->interface_id,
				     link->metric };
}

uint32_t contents_write_router(uint8_t *body, uint8_t flags, const struct vertex_link *links,
			       uint32_t count)
{
	router_body_write(body, flags, count);
	for (uint32_t i = 0; i < count; i++) {
		const struct router_link wire = wire_link(&links[i]);

		router_link_write(body, i, &wire);
	}
	return ROUTER_BODY_SIZE + count * ROUTER_LINK_SIZE;
}

uint32_t contents_write_network(uint8_t *body, struct prefix subnet, const router_id_t *routers,
				uint32_t count)
{
	put32(body, mask_of(subnet.length));
	for (size_t i = 0; i < count; i++)
		put32(body + 4 + 4 * i, routers[i]);
	return 4 + 4 * count;
}

uint32_t contents_write_route(uint8_t *body, enum lsa_kind kind, const struct lsa_route *route,
			      uint8_t *options)
{
	const struct prefix_body fields = { mask_of(route->prefix.length), route->metric,
					    route->is_type2, route->forward, route->tag };

	if (route->propagates)
		*options |= OPTION_PROPAGATE;
	return prefix_body_write(kind_is_external(kind) ? LSA_EXTERNAL : LSA_SUMMARY, body,
				 &fields);
}

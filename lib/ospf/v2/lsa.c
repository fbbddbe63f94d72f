#include "ospf/v2/lsa.h"

#define TOS_METRIC_SIZE 4

static size_t link_size(const uint8_t *link)
{
	return ROUTER_LINK_SIZE + (size_t)link[9] * TOS_METRIC_SIZE;
}

static bool links_fit(const uint8_t *body, size_t size)
{
	size_t used = ROUTER_BODY_SIZE;

	if (size < used)
		return false;
	for (uint32_t left = get16(body + 2); left > 0; left--) {
		if (used + ROUTER_LINK_SIZE > size)
			return false;
		used += link_size(body + used);
	}
	return used <= size;
}

bool lsa_is_well_formed(const struct lsa_header *header, const uint8_t *body)
{
	size_t size = header->length - (size_t)LSA_HEADER_SIZE;

	if (size % 4 != 0 || header->length > LSA_MAX_SIZE)
		return false;
	switch (header->type) {
	case LSA_ROUTER:
		return header->id == ls_id_of_router(header->adv_router) && links_fit(body, size);
	case LSA_NETWORK:
		return size >= 4;
	case LSA_SUMMARY:
	case LSA_ASBR_SUMMARY:
		return size >= SUMMARY_BODY_SIZE;
	case LSA_EXTERNAL:
	case LSA_NSSA:
		return size >= EXTERNAL_BODY_SIZE;
	default:
		return true;
	}
}

bool router_link_next(struct link_reader *reader, struct router_link *link)
{
	if (reader->left == 0)
		return false;
	*link = (struct router_link){
		.id = get32(reader->at),
		.data = get32(reader->at + 4),
		.type = reader->at[8],
		.metric = get16(reader->at + 10),
	};
	reader->at += link_size(reader->at);
	reader->left--;
	return true;
}

void router_body_write(uint8_t *body, uint8_t flags, uint32_t link_count)
{
	body[0] = flags;
	body[1] = 0;
	put16(body + 2, link_count);
}

void router_link_write(uint8_t *body, uint32_t index, const struct router_link *link)
{
	uint8_t *at = body + ROUTER_BODY_SIZE + (size_t)index * ROUTER_LINK_SIZE;

	put32(at, link->id);
	put32(at + 4, link->data);
	at[8] = (uint8_t)link->type;
	at[9] = 0;
	put16(at + 10, link->metric);
}

uint32_t prefix_body_write(uint8_t type, uint8_t *body, const struct prefix_body *fields)
{
	put32(body, fields->mask);
	put32(body + 4, fields->metric | (fields->type2 ? EXTERNAL_TYPE2 : 0));
	if (!lsa_type_is_external(type))
		return SUMMARY_BODY_SIZE;
	put32(body + 8, fields->forward);
	put32(body + 12, fields->tag);
	return EXTERNAL_BODY_SIZE;
}

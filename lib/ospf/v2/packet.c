#include "ospf/v2/packet.h"

#define OSPF_VERSION 2

static const struct {
	uint32_t fixed, item;
} sizes[] = {
	[PACKET_HELLO] = { HELLO_SIZE, 4 },
	[PACKET_DESCRIPTION] = { DESCRIPTION_SIZE, LSA_HEADER_SIZE },
	[PACKET_REQUEST] = { 0, REQUEST_SIZE },
	[PACKET_UPDATE] = { UPDATE_SIZE, 0 },
	[PACKET_ACK] = { 0, LSA_HEADER_SIZE },
};

static bool lsas_fit(const uint8_t *at, uint32_t size, uint32_t count)
{
	for (; count > 0; count--) {
		uint32_t length = size < LSA_HEADER_SIZE ? 0 : lsa_header_read(at).length;

		if (length < LSA_HEADER_SIZE || length > size)
			return false;
		at += length;
		size -= length;
	}
	return size == 0;
}

enum ospf_drop packet_parse(const uint8_t *bytes, uint32_t length, struct packet *packet)
{
	if (length < PACKET_HEADER_SIZE)
		return OSPF_DROP_MALFORMED;
	if (bytes[0] != OSPF_VERSION)
		return OSPF_DROP_VERSION;
	if (bytes[1] < PACKET_HELLO || bytes[1] > PACKET_ACK)
		return OSPF_DROP_MALFORMED;

	uint32_t stated = get16(bytes + 2);
	uint32_t items_at = PACKET_HEADER_SIZE + sizes[bytes[1]].fixed;

	if (stated < items_at || stated > length)
		return OSPF_DROP_MALFORMED;
	*packet = (struct packet){
		.bytes = bytes,
		.length = stated,
		.trailer_length = length - stated,
		.type = bytes[1],
		.router_id = get32(bytes + 4),
		.area_id = get32(bytes + 8),
		.auth_type = get16(bytes + AUTH_TYPE_AT),
		.key_id = bytes[KEY_ID_AT],
		.auth_sequence = get32(bytes + AUTH_SEQUENCE_AT),
		.items = bytes + items_at,
	};

	uint32_t size = stated - items_at;
	bool fits;

	if (packet->type == PACKET_UPDATE) {
		packet->item_count = get32(bytes + PACKET_HEADER_SIZE);
		fits = lsas_fit(packet->items, size, packet->item_count);
	} else {
		packet->item_count = size / sizes[packet->type].item;
		fits = size % sizes[packet->type].item == 0;
	}
	return fits && packet->router_id != 0 ? OSPF_ACCEPTED : OSPF_DROP_MALFORMED;
}

void packet_header_write(uint8_t *bytes, enum packet_type type, uint32_t length,
			 router_id_t router_id, area_id_t area_id)
{
	memset(bytes, 0, PACKET_HEADER_SIZE);
	bytes[0] = OSPF_VERSION;
	bytes[1] = (uint8_t)type;
	put16(bytes + 2, length);
	put32(bytes + 4, router_id);
	put32(bytes + 8, area_id);
}

struct hello hello_read(const struct packet *packet)
{
	const uint8_t *body = packet->bytes + PACKET_HEADER_SIZE;

	return (struct hello){
		.mask = get32(body),
		.hello_interval = get16(body + 4),
		.options = body[6],
		.priority = body[7],
		.dead_interval = get32(body + 8),
		.dr = get32(body + 12),
		.bdr = get32(body + 16),
	};
}

void hello_write(uint8_t *body, const struct hello *hello)
{
	put32(body, hello->mask);
	put16(body + 4, hello->hello_interval);
	body[6] = hello->options;
	body[7] = hello->priority;
	put32(body + 8, hello->dead_interval);
	put32(body + 12, hello->dr);
	put32(body + 16, hello->bdr);
}

struct description description_read(const struct packet *packet)
{
	const uint8_t *body = packet->bytes + PACKET_HEADER_SIZE;

	return (struct description){
		.mtu = get16(body),
		.options = body[2],
		.flags = body[3] & (DD_INIT | DD_MORE | DD_MASTER),
		.sequence = get32(body + 4),
	};
}

void description_write(uint8_t *body, const struct description *description)
{
	put16(body, description->mtu);
	body[2] = description->options;
	body[3] = description->flags;
	put32(body + 4, description->sequence);
}

struct lsa_header request_read(const struct packet *packet, uint32_t index)
{
	const uint8_t *at = packet->items + (size_t)index * REQUEST_SIZE;

	return (struct lsa_header){
		.type = get32(at) > UINT8_MAX ? 0 : at[3],
		.kind = lsa_kind_of(get32(at)),
		.id = get32(at + 4),
		.adv_router = get32(at + 8),
	};
}

void request_write(uint8_t *at, const struct lsa_header *header)
{
	put32(at, header->type);
	put32(at + 4, header->id);
	put32(at + 8, header->adv_router);
}

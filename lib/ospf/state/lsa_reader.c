#include "ospf/state/lsa_reader.h"

void lsa_reader_begin(struct lsa_reader *reader, const struct interface *interface,
		      const struct packet *packet)
{
	reader->interface = interface;
	reader->packet = packet;
	reader->at = packet->items;
	reader->taken = 0;
}

static void read_batch(struct lsa_reader *reader)
{
	const struct version *version = reader->interface->ospf->version;
	const struct packet *packet = reader->packet;
	uint32_t count = LESSER(packet->item_count - reader->taken, LSDB_MAX_BULK);
	struct lsa_key keys[LSDB_MAX_BULK];
	struct lsa *found[LSDB_MAX_BULK];

	if (count == 0)
		return;
	for (uint32_t i = 0; i < count; i++) {
		struct lsa_header *header = &reader->batch[i].header;

		reader->batch[i].bytes = reader->at;
		if (packet->type == PACKET_REQUEST) {
			*header = version->read_request(packet, reader->taken + i);
			reader->at += REQUEST_SIZE;
		} else {
			version->read_lsa_header(reader->at, header);
			reader->at +=
				packet->type == PACKET_UPDATE ? header->length : LSA_HEADER_SIZE;
		}
		keys[i] = lsa_key_of(interface_scope(reader->interface, header->kind), header);
	}

	const uint64_t repeats = lsdb_find_bulk(&reader->interface->ospf->lsdb, keys, count, found);

	for (uint32_t i = 0; i < count; i++) {
		reader->batch[i].held = found[i];
		reader->batch[i].may_repeat = repeats >> i & 1;
	}
}

const struct named_lsa *lsa_reader_next(struct lsa_reader *reader)
{
	if (reader->taken == reader->packet->item_count)
		return NULL;
	if (reader->taken % LSDB_MAX_BULK == 0)
		read_batch(reader);
	return &reader->batch[reader->taken++ % LSDB_MAX_BULK];
}

#include "bench/speaker.h"

#include "base/clock.h"
#include "base/timer.h"

#define ROOM (SPEAKER_MTU - 20)
#define INITIAL_FLAGS (DD_INIT | DD_MORE | DD_MASTER)
#define REPEAT_MS 1000
#define RESEND_MS 5000

/* Together they fit the smallest socket buffer that a router is likely to have. */
#define PACKETS_PER_MARKER 16
#define MARKERS_OUT 4

/* The LSAs that markers ask for. */
#define MARKER 0
#define LAST_MARKER 1

static bool tally_add(struct tally *tally, uint32_t index)
{
	bool is_new = bitmap_add(&tally->members, index);

	tally->count += is_new;
	return is_new;
}

static void tally_clear(struct tally *tally)
{
	bitmap_free(&tally->members);
	tally->count = 0;
}

static void send_packet(struct speaker *speaker, enum packet_type type, uint32_t length)
{
	packet_header_write(speaker->packet, type, length, emulation_router_id(speaker->side), 0);
	auth_seal(&(struct auth){ .type = AUTH_NULL }, speaker->packet, length, (struct seal){ 0 });
	speaker->send(speaker->context, speaker->packet, length);
}

static void send_hello(struct speaker *speaker)
{
	uint32_t length = PACKET_HEADER_SIZE + HELLO_SIZE;

	hello_write(speaker->packet + PACKET_HEADER_SIZE,
		    &(struct hello){ .hello_interval = speaker->hello_interval,
				     .dead_interval = speaker->dead_interval,
				     .options = OPTION_EXTERNAL });
	put32(speaker->packet + length, speaker->peer_id);
	send_packet(speaker, PACKET_HELLO, length + (speaker->state != SPEAKER_DOWN ? 4 : 0));
	speaker->next_hello_at = speaker->now + SECONDS(speaker->hello_interval);
}

static void repeat_description(struct speaker *speaker)
{
	uint32_t length = PACKET_HEADER_SIZE + DESCRIPTION_SIZE;

	description_write(speaker->packet + PACKET_HEADER_SIZE, &speaker->last_description);
	for (uint32_t index = speaker->described_from; index < speaker->described_to;
	     index++, length += LSA_HEADER_SIZE)
		memcpy(speaker->packet + length, emulation_lsa(speaker->emulation, index),
		       LSA_HEADER_SIZE);
	send_packet(speaker, PACKET_DESCRIPTION, length);
	speaker->repeat_at = speaker->now + REPEAT_MS;
}

static void begin_exchange(struct speaker *speaker)
{
	speaker->restarts += speaker->state > SPEAKER_EXSTART;
	speaker->state = SPEAKER_EXSTART;
	speaker->is_master = true;
	speaker->described_from = speaker->described_to = 0;
	speaker->last_description =
		(struct description){ SPEAKER_MTU, OPTION_EXTERNAL, INITIAL_FLAGS,
				      speaker->last_description.sequence + 1 };
	repeat_description(speaker);
}

static void describe_more(struct speaker *speaker, uint32_t sequence)
{
	const uint32_t per_packet =
		(ROOM - PACKET_HEADER_SIZE - DESCRIPTION_SIZE) / LSA_HEADER_SIZE;

	speaker->described_from = speaker->described_to;
	speaker->described_to = LESSER(speaker->described_from + per_packet, speaker->offered);
	speaker->last_description.sequence = sequence;
	speaker->last_description.flags = (speaker->is_master ? DD_MASTER : 0) |
					  (speaker->described_to < speaker->offered ? DD_MORE : 0);
	repeat_description(speaker);
}

static void request_described(struct speaker *speaker, const struct packet *packet)
{
	for (uint32_t i = 0; i < packet->item_count; i++) {
		struct lsa_header header = packet_lsa_header(packet, i);

		request_write(speaker->packet + PACKET_HEADER_SIZE + (size_t)i * REQUEST_SIZE,
			      &header);
	}
	if (packet->item_count > 0)
		send_packet(speaker, PACKET_REQUEST,
			    PACKET_HEADER_SIZE + packet->item_count * REQUEST_SIZE);
}

static void take_claim(struct speaker *speaker, const struct description *received)
{
	if (speaker->state != SPEAKER_EXSTART)
		begin_exchange(speaker);
	else if (speaker->peer_id < emulation_router_id(speaker->side))
		repeat_description(speaker);
	if (speaker->peer_id > emulation_router_id(speaker->side)) {
		speaker->is_master = false;
		speaker->state = SPEAKER_EXCHANGE;
		speaker->exchange_began_us = clock_us();
		describe_more(speaker, received->sequence);
	}
}

static void take_description(struct speaker *speaker, const struct packet *packet)
{
	struct description received = description_read(packet);
	const struct description *sent = &speaker->last_description;

	if (received.flags & DD_INIT) {
		/* The answer to a claim that we repeated. */
		if (speaker->state == SPEAKER_EXCHANGE && !speaker->is_master &&
		    received.sequence == sent->sequence)
			repeat_description(speaker);
		else
			take_claim(speaker, &received);
		return;
	}
	if (received.sequence != sent->sequence + !speaker->is_master ||
	    speaker->state == SPEAKER_FULL) {
		if (!speaker->is_master)
			repeat_description(speaker);
		return;
	}
	if (speaker->state == SPEAKER_EXSTART)
		speaker->exchange_began_us = clock_us();
	speaker->state = SPEAKER_EXCHANGE;
	if (speaker->wants_all)
		request_described(speaker, packet);
	if (!speaker->is_master)
		describe_more(speaker, received.sequence);
	if (!((received.flags | sent->flags) & DD_MORE))
		speaker->state = SPEAKER_FULL;
	else if (speaker->is_master)
		describe_more(speaker, received.sequence + 1);
}

struct update {
	uint32_t length, count;
};

#define EMPTY_UPDATE ((struct update){ PACKET_HEADER_SIZE + UPDATE_SIZE, 0 })

static void send_update(struct speaker *speaker, struct update *update)
{
	put32(speaker->packet + PACKET_HEADER_SIZE, update->count);
	if (update->count > 0)
		send_packet(speaker, PACKET_UPDATE, update->length);
	*update = EMPTY_UPDATE;
}

/* Returns false, and adds nothing, if the packet is full. */
static bool add_lsa(struct speaker *speaker, struct update *update, uint32_t index)
{
	uint32_t size = emulation_lsa_size(speaker->emulation, index);

	if (update->count > 0 && update->length + size > ROOM)
		return false;
	memcpy(speaker->packet + update->length, emulation_lsa(speaker->emulation, index), size);
	update->length += size;
	update->count++;
	return true;
}

static void take_request(struct speaker *speaker, const struct packet *packet)
{
	struct update update = EMPTY_UPDATE;

	for (uint32_t i = 0; i < packet->item_count; i++) {
		struct lsa_header wanted = request_read(packet, i);
		uint32_t index = emulation_find(speaker->emulation, &wanted);

		if (index == NO_LSA)
			continue;
		while (!add_lsa(speaker, &update, index))
			send_update(speaker, &update);
		tally_add(&speaker->requested, index);
	}
	send_update(speaker, &update);
}

/* Its number, if this is the emulation's present instance. */
static uint32_t find_current(const struct speaker *speaker, const struct lsa_header *header)
{
	uint32_t index = emulation_find(speaker->emulation, header);

	if (index == NO_LSA)
		return NO_LSA;

	struct lsa_header ours = lsa_header_read(emulation_lsa(speaker->emulation, index));

	return ours.sequence == header->sequence &&
			       (ours.age == MAX_AGE) == (header->age == MAX_AGE)
		       ? index
		       : NO_LSA;
}

static bool take_marker(struct speaker *speaker, uint32_t index)
{
	if (index == LAST_MARKER && speaker->is_in_doubt) {
		speaker->is_in_doubt = false;
		speaker->markers_out = 0;
	} else if (index == MARKER && speaker->markers_out > 0) {
		speaker->markers_out--;
		speaker->marker_deadline = speaker->now + REPEAT_MS;
	} else {
		return false;
	}
	return true;
}

static void take_update(struct speaker *speaker, const struct packet *packet)
{
	const uint8_t *at = packet->items;
	uint32_t length = PACKET_HEADER_SIZE;

	for (uint32_t i = 0; i < packet->item_count; i++, length += LSA_HEADER_SIZE) {
		struct lsa_header header = lsa_header_read(at);
		uint32_t index = find_current(speaker, &header);

		if (!take_marker(speaker, emulation_find(speaker->emulation, &header)) &&
		    index != NO_LSA)
			speaker->heard_again +=
				!tally_add(&speaker->heard, index) && index >= SIDES;
		memcpy(speaker->packet + length, at, LSA_HEADER_SIZE);
		at += header.length;
	}
	send_packet(speaker, PACKET_ACK, length);
}

static void take_ack(struct speaker *speaker, const struct packet *packet)
{
	for (uint32_t i = 0; i < packet->item_count; i++) {
		struct lsa_header header = packet_lsa_header(packet, i);
		uint32_t index = find_current(speaker, &header);

		if (index >= speaker->flood_from && index < speaker->flood_to &&
		    tally_add(&speaker->acknowledged, index))
			speaker->resend_at = speaker->now + RESEND_MS;
	}
}

void speaker_receive(struct speaker *speaker, const uint8_t *bytes, uint32_t length)
{
	struct packet packet;

	if (packet_parse(bytes, length, &packet) != OSPF_ACCEPTED)
		return;
	speaker->peer_id = packet.router_id;
	if (speaker->emulation == NULL)
		return;
	if (speaker->state == SPEAKER_DOWN) {
		speaker->state = SPEAKER_EXSTART;
		send_hello(speaker);
		begin_exchange(speaker);
	}
	if (packet.type == PACKET_DESCRIPTION)
		take_description(speaker, &packet);
	else if (packet.type == PACKET_REQUEST)
		take_request(speaker, &packet);
	else if (packet.type == PACKET_UPDATE)
		take_update(speaker, &packet);
	else if (packet.type == PACKET_ACK)
		take_ack(speaker, &packet);
}

static void send_marker(struct speaker *speaker, uint32_t index)
{
	struct lsa_header header = lsa_header_read(emulation_lsa(speaker->emulation, index));

	request_write(speaker->packet + PACKET_HEADER_SIZE, &header);
	send_packet(speaker, PACKET_REQUEST, PACKET_HEADER_SIZE + REQUEST_SIZE);
	speaker->marker_deadline = speaker->now + REPEAT_MS;
}

void speaker_mark(struct speaker *speaker)
{
	send_marker(speaker, MARKER);
	speaker->markers_out++;
}

static void flood_some(struct speaker *speaker)
{
	for (int packets = 0; packets < PACKETS_PER_MARKER; packets++) {
		struct update update = EMPTY_UPDATE;

		while (speaker->flood_next < speaker->flood_to &&
		       (bitmap_has(&speaker->acknowledged.members, speaker->flood_next) ||
			add_lsa(speaker, &update, speaker->flood_next)))
			speaker->flood_next++;
		send_update(speaker, &update);
	}
	speaker_mark(speaker);
	speaker->resend_at = speaker->now + RESEND_MS;
}

void speaker_run(struct speaker *speaker, uint64_t now)
{
	speaker->now = now;
	if (now >= speaker->next_hello_at)
		send_hello(speaker);
	if (speaker->state != SPEAKER_FULL) {
		if (speaker->state != SPEAKER_DOWN && speaker->is_master &&
		    now >= speaker->repeat_at)
			repeat_description(speaker);
		return;
	}
	/* Markers may be lost or only late. The answer to this one settles all before it. */
	if ((speaker->markers_out > 0 || speaker->is_in_doubt) && now >= speaker->marker_deadline) {
		speaker->is_in_doubt = true;
		send_marker(speaker, LAST_MARKER);
	}
	if (speaker_is_read(speaker) && !speaker_is_acknowledged(speaker) &&
	    now >= speaker->resend_at) {
		speaker->resent +=
			speaker->flood_to - speaker->flood_from - speaker->acknowledged.count;
		speaker->flood_next = speaker->flood_from;
	}
	while (speaker->flood_next < speaker->flood_to && speaker->markers_out < MARKERS_OUT &&
	       !speaker->is_in_doubt)
		flood_some(speaker);
}

void speaker_flood(struct speaker *speaker, uint32_t first, uint32_t end)
{
	speaker->flood_from = speaker->flood_next = first;
	speaker->flood_to = end;
	tally_clear(&speaker->acknowledged);
}

void speaker_expect_from(struct speaker *speaker, uint32_t first)
{
	for (uint32_t index = 0; index < first; index++)
		tally_add(&speaker->heard, index);
}

void speaker_free(struct speaker *speaker)
{
	tally_clear(&speaker->requested);
	tally_clear(&speaker->acknowledged);
	tally_clear(&speaker->heard);
}

void speaker_leave(struct speaker *speaker)
{
	speaker->state = SPEAKER_DOWN;
	speaker->emulation = NULL;
	speaker->is_in_doubt = false;
	speaker->markers_out = speaker->restarts = speaker->resent = speaker->heard_again = 0;
	speaker_flood(speaker, 0, 0);
	speaker_free(speaker);
	send_hello(speaker);
}

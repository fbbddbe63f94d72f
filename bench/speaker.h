/*
 * An emulated neighbour on a point-to-point link of the backbone. It keeps no database: its LSAs
 * are numbers in an emulation, so that it costs far less than any router that it measures.
 *
 * Routers delay acknowledgements by different times, so those cannot pace a flood fairly. Instead
 * a request for LSA 0 follows every few packets, and its answer shows how far the router has read.
 */
#pragma once

#include "base/bitmap.h"
#include "bench/emulation.h"
#include "ospf/v2.h"

#define SPEAKER_MTU 1500

enum speaker_state {
	SPEAKER_DOWN,
	SPEAKER_EXSTART,
	SPEAKER_EXCHANGE,
	SPEAKER_FULL
};

/* A set of the emulation's LSAs. */
struct tally {
	struct bitmap members;
	uint32_t count;
};

struct speaker {
	/* Set by the owner. */
	uint32_t side;
	uint32_t hello_interval, dead_interval;
	void (*send)(void *context, const uint8_t *packet, uint32_t length);
	void *context;
	const struct emulation *emulation; /* without one it only listens */
	uint32_t offered;		   /* it describes the LSAs before this */
	bool wants_all;			   /* it requests what is described, as a router would */

	enum speaker_state state;
	uint32_t peer_id;
	uint32_t restarts; /* of an exchange that had begun */
	uint64_t now, next_hello_at, repeat_at;

	bool is_master;
	struct description last_description;
	uint32_t described_from, described_to;
	uint64_t exchange_began_us;

	uint32_t flood_from, flood_next, flood_to;
	uint32_t markers_out;
	bool is_in_doubt; /* a marker is overdue */
	uint64_t marker_deadline, resend_at;
	uint32_t resent;

	struct tally requested, acknowledged, heard;
	uint32_t heard_again;
	uint8_t packet[UINT16_MAX];
};

void speaker_free(struct speaker *speaker);

void speaker_receive(struct speaker *speaker, const uint8_t *bytes, uint32_t length);

/* Sends what is due. `now` is in milliseconds. */
void speaker_run(struct speaker *speaker, uint64_t now);

/* Floods the LSAs from `first` up to `end`, in place of any flood before. */
void speaker_flood(struct speaker *speaker, uint32_t first, uint32_t end);

/* Counts the LSAs before `first` as heard: the router may only have described them. */
void speaker_expect_from(struct speaker *speaker, uint32_t first);

/* Sends a marker, after which speaker_is_read() tells when the router has caught up. */
void speaker_mark(struct speaker *speaker);

static inline bool speaker_is_read(const struct speaker *speaker)
{
	return speaker->flood_next == speaker->flood_to && speaker->markers_out == 0 &&
	       !speaker->is_in_doubt;
}

static inline bool speaker_is_acknowledged(const struct speaker *speaker)
{
	return speaker->acknowledged.count == speaker->flood_to - speaker->flood_from;
}

/* Ends the adjacency, and forgets all that it has counted. */
void speaker_leave(struct speaker *speaker);

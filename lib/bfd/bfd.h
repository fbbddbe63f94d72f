/*
 * BFD in asynchronous mode over single hops (RFC 5880, 5881). Packets and the time go in; packets
 * and failures come out. Sections are RFC 5880's.
 */
#pragma once

#include "base/address.h"
#include "base/map.h"
#include "base/pool.h"
#include "base/timer.h"
#include "bfd/packet.h"

/* Every neighbour's, and as many that linger. */
#define MAX_BFD_SESSIONS 4096

struct bfd_params {
	uint32_t interval_ms, multiplier;
};

struct bfd_session {
	struct bfd *bfd; /* NULL in a free record */
	struct next_hop peer;
	struct bfd_params params;
	bool is_wanted;		 /* else it lingers, to let the peer know */
	bool knows_peer_by_link; /* RFC 5881 6: on a point-to-point link any source will do */
	uint32_t stamp;		 /* the caller's */
	uint64_t state_since, failures;

	/* 6.8.1. `ours` is what we send, and `theirs` what we last heard. */
	struct bfd_packet ours, theirs;
	/* 6.8.3: in force until the peer has confirmed those that we send. */
	uint32_t active_tx, active_rx;

	uint64_t sent_at;
	struct timer transmission, detection, end;
};

struct bfd {
	/* Set by the caller. No callback may call back. */
	struct timers *timers;
	uint64_t random;
	void *context;
	void (*send)(void *context, const struct bfd_session *session, const uint8_t *packet);
	/* `has_failed`: the path to the peer is lost, and nobody took the session down (RFC
	 * 5882 4.2). */
	void (*on_change)(void *context, const struct bfd_session *session, bool has_failed);

	struct pool sessions;
	struct map by_discriminator, by_peer;
};

void bfd_init(struct bfd *bfd);
void bfd_free(struct bfd *bfd);

/* Begins a session, or changes it. Returns NULL at the limit. */
struct bfd_session *bfd_want(struct bfd *bfd, struct next_hop peer, struct bfd_params params,
			     bool knows_peer_by_link);
/* A session that is up is taken down, and the peer told that this is no failure. */
void bfd_release(struct bfd_session *session);

/*
 * RFC 5882 4.3.2.2. Before a restart, the peer is told to wait long for our next packet. After it,
 * a new session takes up the old one's discriminators, and the peer never sees it down.
 */
void bfd_suspend(struct bfd_session *session);
void bfd_resume(struct bfd_session *session, uint32_t my_discriminator,
		uint32_t your_discriminator);

/* RFC 5881 4 */
static inline uint16_t bfd_source_port(const struct bfd_session *session)
{
	return (uint16_t)(session->ours.my_discriminator | 0xc000);
}

struct bfd_session *bfd_find(const struct bfd *bfd, struct next_hop peer);
/* Walks the sessions. A cursor starts at 0, and survives any change. */
struct bfd_session *bfd_next(const struct bfd *bfd, uint32_t *cursor);

enum bfd_verdict {
	BFD_ACCEPTED,
	BFD_MALFORMED,
	BFD_NO_SESSION,
};

/* The caller has checked the TTL. */
enum bfd_verdict bfd_receive(struct bfd *bfd, struct next_hop from, const uint8_t *bytes,
			     uint32_t length);

/* In milliseconds. */
uint32_t bfd_transmit_interval(const struct bfd_session *session);
uint64_t bfd_detection_time(const struct bfd_session *session);

#include "bfd/bfd.h"

#include "base/random.h"

#define SLOW_TX_US 1000000

#define LINGER_MS 5000
#define SUSPENDED_MULTIPLIER 30

static struct map_key peer_key(struct next_hop peer, bool is_by_link)
{
	return (struct map_key){ peer.interface, is_by_link ? 0 : peer.via, 0 };
}

static struct bfd_session *session_under(const struct bfd *bfd, const struct map *map,
					 struct map_key key)
{
	uint32_t index = map_get(map, key);

	return index != 0 ? pool_at(&bfd->sessions, index) : NULL;
}

struct bfd_session *bfd_find(const struct bfd *bfd, struct next_hop peer)
{
	struct bfd_session *session = session_under(bfd, &bfd->by_peer, peer_key(peer, false));

	return session != NULL ? session : session_under(bfd, &bfd->by_peer, peer_key(peer, true));
}

struct bfd_session *bfd_next(const struct bfd *bfd, uint32_t *cursor)
{
	while (++*cursor < bfd->sessions.end) {
		struct bfd_session *session = pool_at(&bfd->sessions, *cursor);

		if (session->bfd != NULL)
			return session;
	}
	return NULL;
}

uint32_t bfd_transmit_interval(const struct bfd_session *session)
{
	return (GREATER(session->active_tx, session->theirs.required_rx) - 1) / 1000 + 1;
}

/* 6.8.4 */
uint64_t bfd_detection_time(const struct bfd_session *session)
{
	return ((uint64_t)session->theirs.multiplier *
			GREATER(session->active_rx, session->theirs.desired_tx) +
		999) /
	       1000;
}

static void transmit(struct bfd_session *session, bool is_final)
{
	struct bfd_packet packet = session->ours;
	uint8_t bytes[BFD_PACKET_SIZE];

	packet.is_final = is_final;
	packet.polls &= !is_final;
	bfd_packet_write(bytes, &packet);
	session->bfd->send(session->bfd->context, session, bytes);
}

/* 6.8.7: 10 to 25% early, which also suits a multiplier of 1. */
static uint64_t time_to_next(struct bfd_session *session)
{
	uint64_t interval = bfd_transmit_interval(session), now = session->bfd->timers->now;
	uint64_t due =
		session->sent_at + interval * (75 + random_below(&session->bfd->random, 16)) / 100;

	return due > now ? due - now : 0;
}

static bool sends_periodically(const struct bfd_session *session)
{
	const struct bfd_packet *ours = &session->ours, *theirs = &session->theirs;
	bool is_on_demand = theirs->demands && ours->state == BFD_UP && theirs->state == BFD_UP;

	return theirs->required_rx != 0 && (!is_on_demand || ours->polls);
}

static void send_now(struct bfd_session *session)
{
	if (sends_periodically(session))
		transmit(session, false);
	session->sent_at = session->bfd->timers->now;
	timer_start(session->bfd->timers, &session->transmission,
		    GREATER(time_to_next(session), 1));
}

static void on_transmission(struct timer *timer)
{
	send_now(OWNER_OF(timer, struct bfd_session, transmission));
}

/* 6.8.3. A change waits for the last one's Final, so that no Final is taken for the wrong Poll. */
static void follow_params(struct bfd_session *session)
{
	struct bfd_packet *ours = &session->ours;
	const bool is_up = ours->state == BFD_UP;
	const uint32_t rx = session->params.interval_ms * 1000,
		       tx = is_up ? rx : GREATER(rx, SLOW_TX_US);

	ours->multiplier = (uint8_t)session->params.multiplier;
	if (is_up && (ours->polls || (ours->desired_tx == tx && ours->required_rx == rx)))
		return;
	ours->polls = is_up;
	ours->desired_tx = tx;
	ours->required_rx = rx;
	session->active_tx = is_up ? LESSER(session->active_tx, tx) : tx;
	session->active_rx = is_up ? GREATER(session->active_rx, rx) : rx;
}

static void enter(struct bfd_session *session, enum bfd_state state, enum bfd_diagnostic diagnostic)
{
	struct bfd *bfd = session->bfd;
	bool has_failed = session->ours.state == BFD_UP && state == BFD_DOWN &&
			  session->theirs.state != BFD_ADMIN_DOWN;

	session->ours.state = state;
	session->ours.diagnostic = diagnostic;
	session->state_since = bfd->timers->now;
	session->failures += has_failed;
	follow_params(session);
	send_now(session);
	bfd->on_change(bfd->context, session, has_failed);
}

static void on_detection(struct timer *timer)
{
	struct bfd_session *session = OWNER_OF(timer, struct bfd_session, detection);

	session->ours.your_discriminator = 0;
	/* A peer that has gone must not keep us silent. */
	session->theirs.required_rx = 1;
	if (session->ours.state >= BFD_INIT)
		enter(session, BFD_DOWN, BFD_TIME_EXPIRED);
}

static void destroy(struct bfd_session *session)
{
	struct bfd *bfd = session->bfd;
	const struct map_key key = peer_key(session->peer, session->knows_peer_by_link);
	const uint32_t index = map_get(&bfd->by_peer, key);

	timer_stop(bfd->timers, &session->transmission);
	timer_stop(bfd->timers, &session->detection);
	timer_stop(bfd->timers, &session->end);
	map_remove(&bfd->by_peer, key);
	map_remove(&bfd->by_discriminator, (struct map_key){ .a = session->ours.my_discriminator });
	pool_give(&bfd->sessions, index);
}

static void on_end(struct timer *timer)
{
	destroy(OWNER_OF(timer, struct bfd_session, end));
}

static struct bfd_session *create(struct bfd *bfd, struct next_hop peer, bool knows_peer_by_link)
{
	const uint32_t index = pool_take(&bfd->sessions);
	struct bfd_session *session = pool_at(&bfd->sessions, index);
	struct map_key key = { 0 };

	while (key.a == 0 || map_get(&bfd->by_discriminator, key) != 0)
		key.a = random_next(&bfd->random);
	*session = (struct bfd_session){
		.bfd = bfd,
		.peer = peer,
		.knows_peer_by_link = knows_peer_by_link,

		.state_since = bfd->timers->now,
		.ours = { .state = BFD_DOWN, .my_discriminator = key.a },
		.theirs = { .state = BFD_DOWN, .required_rx = 1 },
		.transmission.expire = on_transmission,
		.detection.expire = on_detection,
		.end.expire = on_end,
	};
	map_put(&bfd->by_discriminator, key, index);
	map_put(&bfd->by_peer, peer_key(peer, knows_peer_by_link), index);
	timer_start(bfd->timers, &session->transmission, 0);
	return session;
}

struct bfd_session *bfd_want(struct bfd *bfd, struct next_hop peer, struct bfd_params params,
			     bool knows_peer_by_link)
{
	struct bfd_session *session = bfd_find(bfd, peer);

	if (session != NULL && session->knows_peer_by_link != knows_peer_by_link) {
		destroy(session);
		session = NULL;
	}
	if (session == NULL && bfd->sessions.count == MAX_BFD_SESSIONS)
		return NULL;
	if (session == NULL)
		session = create(bfd, peer, knows_peer_by_link);
	session->peer = peer;
	session->params = params;
	session->is_wanted = true;
	timer_stop(bfd->timers, &session->end);
	follow_params(session);
	if (session->ours.state == BFD_ADMIN_DOWN)
		enter(session, BFD_DOWN, BFD_NO_DIAGNOSTIC);
	return session;
}

/* One that has failed goes on saying Down: a peer that still hears us must act on that. */
void bfd_release(struct bfd_session *session)
{
	if (!session->is_wanted)
		return;
	session->is_wanted = false;
	timer_start(session->bfd->timers, &session->end, LINGER_MS);
	if (session->ours.state >= BFD_INIT)
		enter(session, BFD_ADMIN_DOWN, BFD_TAKEN_DOWN);
}

void bfd_suspend(struct bfd_session *session)
{
	if (session->ours.state != BFD_UP)
		return;
	session->ours.multiplier = SUSPENDED_MULTIPLIER;
	session->ours.desired_tx = GREATER(session->ours.desired_tx, SLOW_TX_US);
	session->ours.polls = true;
	/* No answer is awaited, so it is said more than once. */
	for (int count = 0; count < 3; count++)
		transmit(session, false);
}

void bfd_resume(struct bfd_session *session, uint32_t my_discriminator, uint32_t your_discriminator)
{
	struct bfd *bfd = session->bfd;
	const struct map_key old = { .a = session->ours.my_discriminator },
			     key = { .a = my_discriminator };

	if (my_discriminator == 0 || your_discriminator == 0 ||
	    map_get(&bfd->by_discriminator, key) != 0)
		return;
	map_put(&bfd->by_discriminator, key, map_get(&bfd->by_discriminator, old));
	map_remove(&bfd->by_discriminator, old);
	session->ours.my_discriminator = my_discriminator;
	session->ours.your_discriminator = your_discriminator;
	session->ours.state = session->theirs.state = BFD_UP;
	follow_params(session);
	timer_start(bfd->timers, &session->detection, SECONDS(SUSPENDED_MULTIPLIER));
}

/* 6.8.6 */
static void follow_peer(struct bfd_session *session)
{
	const enum bfd_state ours = session->ours.state, theirs = session->theirs.state;

	if (ours != BFD_DOWN &&
	    (theirs == BFD_ADMIN_DOWN || (ours == BFD_UP && theirs == BFD_DOWN)))
		enter(session, BFD_DOWN, BFD_PEER_SAID_DOWN);
	else if (ours == BFD_DOWN && theirs == BFD_DOWN)
		enter(session, BFD_INIT, session->ours.diagnostic);
	else if ((ours == BFD_DOWN && theirs == BFD_INIT) ||
		 (ours == BFD_INIT && theirs >= BFD_INIT))
		enter(session, BFD_UP, BFD_NO_DIAGNOSTIC);
}

enum bfd_verdict bfd_receive(struct bfd *bfd, struct next_hop from, const uint8_t *bytes,
			     uint32_t length)
{
	struct bfd_packet packet;

	if (!bfd_packet_read(bytes, length, &packet))
		return BFD_MALFORMED;

	struct bfd_session *session = bfd_find(bfd, from);

	if (session == NULL || (packet.your_discriminator != 0 &&
				packet.your_discriminator != session->ours.my_discriminator))
		return BFD_NO_SESSION;

	const uint32_t interval = bfd_transmit_interval(session);

	session->theirs = packet;
	session->ours.your_discriminator = packet.my_discriminator;
	if (packet.is_final && session->ours.polls) {
		session->ours.polls = false;
		session->active_tx = session->ours.desired_tx;
		session->active_rx = session->ours.required_rx;
	} else if (!packet.is_final) {
		follow_params(session);
	}
	if (session->is_wanted)
		follow_peer(session);
	if (packet.polls && session->is_wanted)
		transmit(session, true);
	if (bfd_transmit_interval(session) < interval)
		timer_hasten(bfd->timers, &session->transmission, time_to_next(session));
	timer_start(bfd->timers, &session->detection, bfd_detection_time(session));
	return BFD_ACCEPTED;
}

void bfd_init(struct bfd *bfd)
{
	bfd->sessions = POOL_OF(struct bfd_session);
}

void bfd_free(struct bfd *bfd)
{
	uint32_t cursor = 0;

	for (struct bfd_session *session; (session = bfd_next(bfd, &cursor)) != NULL;)
		destroy(session);
	pool_free(&bfd->sessions);
	map_free(&bfd->by_discriminator);
	map_free(&bfd->by_peer);
}

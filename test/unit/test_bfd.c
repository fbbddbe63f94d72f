/* Two ends of a BFD session on virtual time. */
#include "bfd/bfd.h"
#include "support/check.h"

struct end {
	struct bfd bfd;
	struct bfd_session *session;
	struct end *other;
	bool is_mute;
	VEC(struct flying { uint8_t bytes[BFD_PACKET_SIZE]; }) inbox;
	uint64_t failed_at, last_sent_at, shortest_gap, longest_gap;
};

struct pair {
	struct timers timers;
	struct end a, b;
};

static const struct next_hop peer = { 1, IPV4(10, 0, 0, 9) };

static void send_packet(void *context, const struct bfd_session *session, const uint8_t *bytes)
{
	struct end *end = context;
	const uint64_t now = session->bfd->timers->now;
	struct bfd_packet packet;
	struct flying copy;

	CHECK(bfd_packet_read(bytes, BFD_PACKET_SIZE, &packet));
	CHECK(!(packet.polls && packet.is_final));
	CHECK(packet.state == BFD_UP || packet.desired_tx >= 1000000);
	if (!packet.is_final) {
		end->shortest_gap = LESSER(end->shortest_gap, now - end->last_sent_at);
		end->longest_gap = GREATER(end->longest_gap, now - end->last_sent_at);
		end->last_sent_at = now;
	}
	memcpy(copy.bytes, bytes, BFD_PACKET_SIZE);
	if (!end->is_mute)
		vec_push(&end->other->inbox, copy);
}

static void on_change(void *context, const struct bfd_session *session, bool has_failed)
{
	if (has_failed)
		((struct end *)context)->failed_at = session->bfd->timers->now;
}

static void want(struct end *end, uint32_t interval_ms, uint32_t multiplier)
{
	end->session =
		bfd_want(&end->bfd, peer, (struct bfd_params){ interval_ms, multiplier }, false);
}

static void run(struct pair *pair, uint64_t milliseconds)
{
	pair->a.shortest_gap = pair->b.shortest_gap = NEVER;
	pair->a.longest_gap = pair->b.longest_gap = 0;
	for (; milliseconds > 0; milliseconds--) {
		timers_run(&pair->timers, pair->timers.now + 1);
		for (struct end *end = &pair->a; end <= &pair->b; end++) {
			vec_each(packet, &end->inbox)
				bfd_receive(&end->bfd, peer, packet->bytes, BFD_PACKET_SIZE);
			end->inbox.count = 0;
		}
	}
}

static void begin(struct pair *pair)
{
	*pair = (struct pair){ .a.other = &pair->b, .b.other = &pair->a };
	for (struct end *end = &pair->a; end <= &pair->b; end++) {
		end->bfd = (struct bfd){ .timers = &pair->timers,
					 .random = hash_mix(end == &pair->a ? 1 : 2),
					 .context = end,
					 .send = send_packet,
					 .on_change = on_change };
		bfd_init(&end->bfd);
		want(end, 100, 3);
	}
	run(pair, 3000);
	CHECK_EQUAL(pair->a.session->ours.state, BFD_UP);
	CHECK_EQUAL(pair->b.session->ours.state, BFD_UP);
}

static void finish(struct pair *pair)
{
	for (struct end *end = &pair->a; end <= &pair->b; end++) {
		bfd_free(&end->bfd);
		vec_free(&end->inbox);
	}
	timers_free(&pair->timers);
}

TEST(silence_in_one_direction_fails_both_ends_in_the_detection_time)
{
	struct pair pair;

	begin(&pair);
	run(&pair, 20000);
	CHECK(pair.a.shortest_gap >= 75);
	CHECK(pair.a.longest_gap <= 100);
	CHECK(pair.a.shortest_gap < pair.a.longest_gap);
	pair.b.is_mute = true;

	const uint64_t last_heard = pair.b.last_sent_at;

	run(&pair, 1000);
	CHECK(pair.a.failed_at >= last_heard + 300);
	CHECK(pair.a.failed_at <= last_heard + 301);
	CHECK_EQUAL(pair.b.failed_at, pair.a.failed_at);
	CHECK_EQUAL(pair.a.session->ours.your_discriminator, 0);
	pair.b.is_mute = false;
	run(&pair, 3000);
	CHECK_EQUAL(pair.a.session->ours.state, BFD_UP);
	CHECK_EQUAL(bfd_detection_time(pair.a.session), 300);
	finish(&pair);
}

TEST(timers_change_under_a_session_that_stays_up)
{
	static const uint32_t intervals[] = { 5000, 10, 300, 20 };
	struct pair pair;

	begin(&pair);
	for (size_t i = 0; i < COUNT_OF(intervals); i++) {
		want(&pair.a, intervals[i], 1 + (uint32_t)i);
		run(&pair, 20000);
		CHECK_EQUAL(bfd_transmit_interval(pair.b.session), GREATER(intervals[i], 100));
		CHECK_EQUAL(bfd_detection_time(pair.b.session),
			    (1 + i) * GREATER(intervals[i], 100));
	}
	CHECK_EQUAL(pair.a.failed_at, 0);
	CHECK_EQUAL(pair.b.failed_at, 0);
	finish(&pair);
}

TEST(a_session_that_is_taken_down_is_no_failure_and_goes)
{
	struct pair pair;

	begin(&pair);
	bfd_release(pair.a.session);
	run(&pair, 10000);
	CHECK_EQUAL(pair.b.session->ours.state, BFD_DOWN);
	CHECK_EQUAL(pair.b.failed_at, 0);
	CHECK(bfd_find(&pair.a.bfd, peer) == NULL);
	CHECK(pair.b.shortest_gap <= 1000);
	finish(&pair);
}

TEST(a_session_goes_on_across_a_restart)
{
	struct pair pair;

	begin(&pair);

	const struct bfd_packet old = pair.a.session->ours;

	bfd_suspend(pair.a.session);
	bfd_free(&pair.a.bfd);
	bfd_init(&pair.a.bfd);
	run(&pair, 20000);
	want(&pair.a, 100, 3);
	bfd_resume(pair.a.session, old.my_discriminator, old.your_discriminator);
	run(&pair, 3000);
	CHECK_EQUAL(pair.b.failed_at, 0);
	CHECK(pair.b.session->state_since < 3000);
	CHECK_EQUAL(bfd_detection_time(pair.a.session), 300);
	CHECK_EQUAL(bfd_detection_time(pair.b.session), 300);
	finish(&pair);
}

TEST(packets_that_fail_a_check_change_nothing)
{
	/* The version; the A and M bits; the multiplier; the length, twice; each discriminator. */
	static const uint8_t faults[][2] = { { 0, 0x40 }, { 1, 0x44 }, { 1, 0x41 }, { 2, 0 },
					     { 3, 23 },	  { 3, 25 },   { 7, 0 },    { 11, 1 } };
	struct pair pair;
	uint8_t bytes[BFD_PACKET_SIZE];

	begin(&pair);
	for (size_t i = 0; i <= COUNT_OF(faults); i++) {
		CHECK(pair.a.session->ours.state == BFD_UP);
		bfd_packet_write(bytes, &(struct bfd_packet){ .state = BFD_DOWN,
							      .multiplier = 3,
							      .my_discriminator = 1 });
		if (i < COUNT_OF(faults))
			bytes[faults[i][0]] = faults[i][1];
		CHECK_EQUAL(bfd_receive(&pair.a.bfd, (struct next_hop){ 2, peer.via }, bytes,
					sizeof(bytes)) == BFD_ACCEPTED,
			    false);
		CHECK_EQUAL(bfd_receive(&pair.a.bfd, peer, bytes, sizeof(bytes)) == BFD_ACCEPTED,
			    i == COUNT_OF(faults));
	}
	CHECK(pair.a.session->ours.state == BFD_DOWN);
	finish(&pair);
}

TEST(a_session_past_the_limit_is_refused_until_one_goes)
{
	const struct bfd_params params = { 100, 3 };
	struct pair pair;

	begin(&pair);
	pair.a.is_mute = true;
	for (uint32_t i = 1; i <= MAX_BFD_SESSIONS; i++)
		CHECK_EQUAL(bfd_want(&pair.a.bfd, (struct next_hop){ 2, i }, params, false) != NULL,
			    i < MAX_BFD_SESSIONS);
	bfd_release(pair.a.session);
	run(&pair, 10000);
	CHECK(bfd_want(&pair.a.bfd, (struct next_hop){ 3, 1 }, params, false) != NULL);
	finish(&pair);
}

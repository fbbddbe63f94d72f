/* The control loop, on real descriptors. */
#include <sys/eventfd.h>
#include <unistd.h>

#include "loop/loop.h"
#include "support/check.h"

#define DESCRIPTORS 300

struct probe {
	int fds[DESCRIPTORS];
	uint32_t count, ready_count, last_ready;
	bool keeps_awake;
	char *order, name;
	struct timer timer;
};

static uint64_t prepare(void *context, struct loop *loop)
{
	const struct probe *probe = context;

	for (uint32_t i = 0; i < probe->count; i++)
		loop_watch(loop, probe->fds[i], POLLIN);
	return NEVER;
}

static bool may_sleep(void *context)
{
	return !((struct probe *)context)->keeps_awake;
}

static void run(void *context, const struct pollfd *waits)
{
	struct probe *probe = context;

	probe->order[strlen(probe->order)] = probe->name;
	probe->ready_count = 0;
	for (uint32_t i = 0; i < probe->count; i++) {
		if (waits[i].revents != 0) {
			probe->ready_count++;
			probe->last_ready = i;
		}
	}
}

static void expire(struct timer *timer)
{
	char *order = OWNER_OF(timer, struct probe, timer)->order;

	order[strlen(order)] = 'T';
}

static void add(struct loop *loop, struct probe *probe, bool precedes_timers)
{
	for (uint32_t i = 0; i < probe->count; i++)
		probe->fds[i] = eventfd(0, EFD_CLOEXEC);
	probe->timer.expire = expire;
	loop_add(loop, (struct loop_task){ .context = probe,
					   .prepare = prepare,
					   .may_sleep = may_sleep,
					   .run = run,
					   .precedes_timers = precedes_timers });
}

TEST(each_task_gets_its_own_of_many_descriptors)
{
	struct loop loop = { 0 };
	char order[16] = "";
	struct probe probes[] = { { .count = 3, .order = order, .name = 'a' },
				  { .count = DESCRIPTORS, .order = order, .name = 'b' } };

	add(&loop, &probes[0], false);
	add(&loop, &probes[1], false);
	CHECK_EQUAL(eventfd_write(probes[1].fds[DESCRIPTORS - 1], 1), 0);
	for (uint32_t turn = 0; turn < 2; turn++) {
		loop_turn(&loop);
		CHECK_EQUAL(probes[0].ready_count, 0);
		CHECK_EQUAL(probes[1].ready_count, 1);
		CHECK_EQUAL(probes[1].last_ready, DESCRIPTORS - 1);
		close(probes[0].fds[--probes[0].count]);
	}
	close(probes[0].fds[0]);
	for (uint32_t i = 0; i < DESCRIPTORS; i++)
		close(probes[1].fds[i]);
	loop_free(&loop);
}

TEST(a_turn_sleeps_until_a_timer_unless_a_task_has_work)
{
	struct loop loop = { 0 };
	char order[16] = "";
	struct probe late = { .order = order, .name = 'l' },
		     early = { .order = order, .name = 'e' };

	add(&loop, &late, false);
	add(&loop, &early, true);
	loop_read_clock(&loop);
	timer_start(&loop.timers, &early.timer, 5);
	loop_turn(&loop);
	CHECK_TEXT(order, "eTl");
	timer_start(&loop.timers, &early.timer, SECONDS(60));
	late.keeps_awake = true;
	loop_turn(&loop);
	CHECK_TEXT(order, "eTlel");
	loop_free(&loop);
}

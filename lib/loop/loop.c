#include "loop/loop.h"

#include <limits.h>

#include "base/clock.h"

void loop_add(struct loop *loop, struct loop_task task)
{
	vec_push(&loop->tasks, task);
}

void loop_watch(struct loop *loop, int fd, short events)
{
	vec_push(&loop->waits, (struct pollfd){ .fd = fd, .events = events });
}

void loop_read_clock(struct loop *loop)
{
	loop->timers.now = clock_ms();
}

/* Returns the first deadline. */
static uint64_t prepare_tasks(struct loop *loop)
{
	uint64_t first = timers_next_deadline(&loop->timers);

	loop->waits.count = 0;
	vec_reserve(&loop->waits, 1);
	vec_each(task, &loop->tasks) {
		task->first_wait = loop->waits.count;

		const uint64_t deadline = task->prepare(task->context, loop);

		first = LESSER(first, deadline);
	}
	return first;
}

/* In milliseconds. */
static int time_to_sleep(const struct loop *loop, uint64_t deadline)
{
	if (loop->never_sleeps || deadline <= loop->timers.now)
		return 0;
	vec_each(task, &loop->tasks)
		if (task->may_sleep != NULL && !task->may_sleep(task->context))
			return 0;
	return (int)LESSER(deadline - loop->timers.now, INT_MAX);
}

static void run_tasks(const struct loop *loop, bool before_timers)
{
	vec_each(task, &loop->tasks)
		if (task->precedes_timers == before_timers)
			task->run(task->context, loop->waits.items + task->first_wait);
}

uint64_t loop_turn(struct loop *loop)
{
	const int timeout = time_to_sleep(loop, prepare_tasks(loop));

	poll(loop->waits.items, loop->waits.count, timeout);
	loop_read_clock(loop);

	const uint64_t started = clock_us();

	run_tasks(loop, true);
	timers_run(&loop->timers, loop->timers.now);
	run_tasks(loop, false);
	return clock_us() - started;
}

void loop_free(struct loop *loop)
{
	timers_free(&loop->timers);
	vec_free(&loop->tasks);
	vec_free(&loop->waits);
}

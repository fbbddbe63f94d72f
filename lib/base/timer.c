#include "base/timer.h"

static bool is_before(const struct timer *a, const struct timer *b)
{
	return a->deadline != b->deadline ? a->deadline < b->deadline : a->serial < b->serial;
}

static void put(struct timers *timers, uint32_t at, struct timer *timer)
{
	timers->heap.items[at] = timer;
	timer->place = at + 1;
}

/* Moves the hole at `at` to where `timer` belongs. */
static void settle(struct timers *timers, uint32_t at, struct timer *timer)
{
	struct timer **heap = timers->heap.items;

	while (at > 0 && is_before(timer, heap[(at - 1) / 2])) {
		put(timers, at, heap[(at - 1) / 2]);
		at = (at - 1) / 2;
	}
	for (uint32_t child; (child = at * 2 + 1) < timers->heap.count; at = child) {
		if (child + 1 < timers->heap.count && is_before(heap[child + 1], heap[child]))
			child++;
		if (!is_before(heap[child], timer))
			break;
		put(timers, at, heap[child]);
	}
	put(timers, at, timer);
}

void timer_start(struct timers *timers, struct timer *timer, uint64_t delay)
{
	if (!timer_is_running(timer)) {
		vec_push(&timers->heap, timer);
		timer->place = timers->heap.count;
	}
	timer->deadline = timers->now + delay;
	timer->serial = timers->next_serial++;
	settle(timers, timer->place - 1, timer);
}

void timer_stop(struct timers *timers, struct timer *timer)
{
	if (!timer_is_running(timer))
		return;

	struct timer *last = timers->heap.items[--timers->heap.count];

	if (last != timer)
		settle(timers, timer->place - 1, last);
	timer->place = 0;
}

void timers_run(struct timers *timers, uint64_t now)
{
	uint64_t first_new = timers->next_serial;

	timers->now = now;
	while (timers->heap.count > 0) {
		struct timer *timer = timers->heap.items[0];

		if (timer->deadline > now || timer->serial >= first_new)
			break;
		timer_stop(timers, timer);
		timer->expire(timer);
	}
}

uint64_t timers_next_deadline(const struct timers *timers)
{
	return timers->heap.count == 0 ? NEVER : timers->heap.items[0]->deadline;
}

void timers_free(struct timers *timers)
{
	vec_free(&timers->heap);
}

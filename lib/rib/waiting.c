#include "rib/waiting.h"

#include "base/log.h"
#include "rib/selection.h"

#define ADMISSIONS_PER_SLICE 1024

void waiting_add(struct rib *rib, uint32_t index)
{
	route_table_at(&rib->routes, index)->is_waiting = true;
	bitmap_add(&rib->waiting.routes, index);
	rib->waiting.count++;
	rib->waiting.kernel_count += rib_at(rib, index)->source == RIB_KERNEL;
}

void waiting_remove(struct rib *rib, uint32_t index)
{
	route_table_at(&rib->routes, index)->is_waiting = false;
	bitmap_remove(&rib->waiting.routes, index);
	rib->waiting.count--;
	rib->waiting.kernel_count -= rib_at(rib, index)->source == RIB_KERNEL;
}

void waiting_complain(struct rib *rib, struct prefix prefix, const char *advice)
{
	if (rib->forwarder.on_waiting != NULL)
		rib->forwarder.on_waiting(rib->forwarder.context);
	if (rate_limit_allow(&rib->waiting.complaints, rib->timers->now))
		log_line(LEVEL_ERROR, "no room in the forwarding table for %s; %s",
			 PREFIX_TEXT(prefix), advice);
}

void waiting_admit_soon(struct rib *rib)
{
	rib->waiting.left_to_try = rib->waiting.count;
	if (rib->waiting.count > 0)
		timer_hasten(rib->timers, &rib->waiting.admission, 0);
}

void waiting_retry_later(struct rib *rib)
{
	timer_hasten(rib->timers, &rib->waiting.retry, SECONDS(1));
}

static void retry(struct timer *timer)
{
	waiting_admit_soon(OWNER_OF(timer, struct rib, waiting.retry));
}

/* Without this, each withdrawal of BGP's would have all that is over the limit tried again. */
static bool is_hopeless(const struct rib *rib)
{
	return rib->installed_count >= rib->limit &&
	       rib->waiting.kernel_count == rib->waiting.count;
}

/* Some wait for a block and some for the limit, so one that fails says nothing of the next. */
static void admit_some(struct timer *timer)
{
	struct rib *rib = OWNER_OF(timer, struct rib, waiting.admission);

	for (uint32_t budget = ADMISSIONS_PER_SLICE;
	     rib->waiting.count > 0 && rib->waiting.left_to_try > 0 && !is_hopeless(rib);
	     budget--) {
		if (budget == 0) {
			timer_start(rib->timers, timer, 1);
			return;
		}

		uint32_t index = bitmap_next(&rib->waiting.routes, rib->waiting.cursor + 1);

		if (index == BITMAP_END)
			index = bitmap_next(&rib->waiting.routes, 0);
		rib->waiting.cursor = index;
		rib->waiting.left_to_try--;
		selection_review(rib, rib_prefix(rib_at(rib, index)));
	}
}

void waiting_init(struct rib *rib)
{
	rib->waiting.complaints = (struct rate_limit){ .per_second = 1, .burst = 1 };
	rib->waiting.admission.expire = admit_some;
	rib->waiting.retry.expire = retry;
}

void waiting_free(struct rib *rib)
{
	timer_stop(rib->timers, &rib->waiting.admission);
	timer_stop(rib->timers, &rib->waiting.retry);
	bitmap_free(&rib->waiting.routes);
}

#include "router/redistribution.h"

#include "base/clock.h"
#include "base/random.h"
#include "router/route_policy.h"
#include "router/router.h"

/* More than any source changes in a turn, so the queue stays short. */
#define PREFIXES_PER_SLICE 2048
#define LONGEST_YIELD_MS 1000

/*
 * Two routers that each prefer the other's route to their own would withdraw together, announce
 * together, and so on for ever. So each waits a random moment, and the later one keeps its route.
 */
static void update(struct router *router, struct prefix prefix, bool may_wait)
{
	struct redistribution *state = &router->redistribution;
	const struct announcement announcement = route_policy_announcement(router, prefix);

	if (announcement.is_wanted && announcement.gateway != 0)
		bitmap_add(&state->with_gateways, announcement.group);
	if (!announcement.is_displaced || !may_wait) {
		ospf_redistribute(router->ospf, prefix, announcement.gateway,
				  announcement.is_wanted ? &announcement.params : NULL,
				  router_now(router));
		return;
	}
	fifo_push(&state->displaced, prefix);
	if (!timer_is_running(&state->yielding))
		timer_start(&router->loop.timers, &state->yielding,
			    random_below(&state->random, LONGEST_YIELD_MS));
}

static void begin_next_source(struct redistribution *state)
{
	state->source =
		state->unreviewed != 0 ? (uint32_t)__builtin_ctz(state->unreviewed) : RIB_SOURCES;
	state->unreviewed &= ~(1U << state->source);
}

static void review_next(struct router *router)
{
	struct redistribution *state = &router->redistribution;

	state->cursor = rib_next_of(&router->rib, state->source, state->cursor);
	if (state->cursor != 0)
		update(router, rib_prefix(rib_at(&router->rib, state->cursor)), true);
	else
		begin_next_source(state);
}

static void review(struct router *router, uint32_t sources)
{
	struct redistribution *state = &router->redistribution;

	state->unreviewed |= sources;
	if (state->source == RIB_SOURCES)
		begin_next_source(state);
	timer_hasten(&router->loop.timers, &state->timer, 0);
}

static void listen_to(struct router *router, uint32_t sources);

static void update_some(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, redistribution.timer);
	struct redistribution *state = &router->redistribution;

	for (int count = 0; count < PREFIXES_PER_SLICE; count++) {
		if (!fifo_is_empty(&state->changed)) {
			update(router, fifo_pop(&state->changed), true);
		} else if (state->due > 0) {
			state->due--;
			update(router, fifo_pop(&state->displaced), false);
		} else if (state->source != RIB_SOURCES) {
			review_next(router);
		} else {
			timer_stop(&router->loop.timers, timer);
			if (state->heard != state->demanded)
				listen_to(router, state->demanded);
			return;
		}
	}
	timer_start(&router->loop.timers, timer, 0);
}

static void yield(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, redistribution.yielding);

	router->redistribution.due = fifo_count(&router->redistribution.displaced);
	timer_hasten(&router->loop.timers, &router->redistribution.timer, 0);
}

static void note_prefix(void *context, struct prefix prefix)
{
	struct router *router = OWNER_OF(context, struct router, redistribution);

	fifo_push(&router->redistribution.changed, prefix);
	timer_hasten(&router->loop.timers, &router->redistribution.timer, 0);
}

/* The RIB tells of a prefix only when its routes come and go, and not when their next hops move. */
static void note_group(void *context, uint32_t id, const struct rib_group *group)
{
	struct router *router = OWNER_OF(context, struct router, redistribution);
	struct redistribution *state = context;
	const bool was_named = bitmap_remove(&state->with_gateways, id);

	if (group != NULL && group->users > 0 &&
	    (was_named || (state->by_interface >> group->source & 1)))
		review(router, 1U << group->source);
}

void redistribution_note_kernel_links(struct router *router)
{
	review(router, router->redistribution.by_interface & 1U << RIB_KERNEL);
}

static void listen_to(struct router *router, uint32_t sources)
{
	router->redistribution.heard = sources;
	rib_listen(&router->rib, (struct rib_listener){ &router->redistribution, sources,
							note_prefix, note_group, NULL });
}

/* What the settings ask of the sources. */
struct demand {
	uint32_t sources, by_interface;
	uint64_t kernel_digest;
};

static void add_demand(struct demand *demand, uint32_t sources, struct filter_use use,
		       struct external_params params)
{
	demand->sources |= sources;
	if (use.filter != NULL && use.filter->matches_interfaces)
		demand->by_interface |= sources & ~(1U << RIB_CONNECTED);
	if (sources >> RIB_KERNEL & 1)
		demand->kernel_digest = hash_mix(demand->kernel_digest +
						 (use.filter != NULL ? use.filter->digest : 1)) ^
					external_params_digest(&params);
}

/* Static routes are all set again anyway. The kernel's may be a million, so they need a reason. */
void redistribution_follow_config(struct router *router)
{
	const struct redistribution_config *config = &router->config->redistribution;
	struct redistribution *state = &router->redistribution;
	struct demand demand = { .sources = 1U << RIB_STATIC };

	if (state->timer.expire == NULL)
		*state = (struct redistribution){
			.timer.expire = update_some,
			.yielding.expire = yield,
			.source = RIB_SOURCES,
			.random = hash_mix(calendar_ns() ^ router->config->ospf.router_id)
		};
	vec_each(entry, &config->entries)
		add_demand(&demand, 1U << redistributed_rib_source(entry->from), entry->filter,
			   entry->route);
	review(router,
	       1U << RIB_CONNECTED | (uint32_t)(demand.kernel_digest != state->kernel_digest)
					     << RIB_KERNEL);
	state->kernel_digest = demand.kernel_digest;
	if (config->has_default_route)
		add_demand(&demand, 1U << RIB_STATIC | 1U << RIB_KERNEL,
			   config->default_route.filter, config->default_route.route);
	state->by_interface = demand.by_interface;
	note_prefix(state, prefix_of(0, 0));
	state->demanded = demand.sources;
	listen_to(router, state->heard | demand.sources);
}

void redistribution_finish(struct router *router)
{
	while (!redistribution_is_settled(&router->redistribution))
		update_some(&router->redistribution.timer);
}

void redistribution_free(struct redistribution *redistribution)
{
	fifo_free(&redistribution->changed);
	fifo_free(&redistribution->displaced);
	bitmap_free(&redistribution->with_gateways);
}

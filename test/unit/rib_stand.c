#include "unit/rib_stand.h"

#include "support/check.h"

static void set_group(void *context, uint32_t group, enum rib_kind kind, uint32_t set)
{
	struct stand *stand = context;

	vec_cover(&stand->groups, group);
	stand->groups.items[group].exists = true;
	stand->groups.items[group].kind = kind;
	stand->groups.items[group].set = set;
}

static void release_group(void *context, uint32_t group)
{
	struct listed_group *listed = &((struct stand *)context)->groups.items[group];

	CHECK(listed->exists);
	CHECK_EQUAL(listed->routes, 0);
	listed->exists = false;
}

static void remove_route(void *context, struct prefix prefix)
{
	struct stand *stand = context;
	const uint32_t group = map_get(&stand->routes, prefix_key(prefix));

	stand->route_calls++;
	if (group != 0)
		stand->groups.items[group].routes--;
	map_remove(&stand->routes, prefix_key(prefix));
}

static const char *set_route(void *context, struct prefix prefix, uint32_t group)
{
	struct stand *stand = context;

	CHECK(stand->groups.items[group].exists);
	remove_route(stand, prefix);
	if (stand->routes.count >= stand->room)
		return "make room";
	stand->groups.items[group].routes++;
	map_put(&stand->routes, prefix_key(prefix), group);
	return NULL;
}

static void count_waiting(void *context)
{
	((struct stand *)context)->waits++;
}

static void ignore_line(void *context, enum log_level level, const char *line)
{
	(void)context, (void)level, (void)line;
}

struct stand *stand_begin(uint32_t limit)
{
	struct stand *stand = memory_zeroed(1, sizeof(*stand));
	const struct rib_forwarder forwarder = { stand,	    set_group,	  release_group,
						 set_route, remove_route, count_waiting };

	stand->room = UINT32_MAX;
	stand->usual = log_listen((struct log_listener){ ignore_line, NULL, true });
	rib_init(&stand->rib, &forwarder, &stand->interfaces, &stand->timers, limit);
	for (uint32_t link = 0; link < LINKS; link++) {
		interfaces_add(&stand->interfaces, link,
			       (struct prefix){ IPV4(10, 0, link, 1), 24 }, false);
		stand->interfaces.at[link].is_up = true;
		rib_set_group(&stand->rib, RIB_OSPF, link + 1, &HOP(link), 1);
		rib_set_group(&stand->rib, RIB_RESTORED, link + 1, &HOP(link), 1);
	}
	return stand;
}

void stand_end(struct stand *stand)
{
	log_listen(stand->usual);
	rib_free(&stand->rib);
	timers_free(&stand->timers);
	map_free(&stand->routes);
	vec_free(&stand->groups);
	free(stand);
}

void pass_time(struct stand *stand, uint64_t milliseconds)
{
	const uint64_t until = stand->timers.now + milliseconds;

	while (timers_next_deadline(&stand->timers) <= until)
		timers_run(&stand->timers, timers_next_deadline(&stand->timers));
	stand->timers.now = until;
}

int link_for(const struct stand *stand, struct prefix prefix)
{
	const uint32_t group = map_get(&stand->routes, prefix_key(prefix));

	if (group == 0)
		return NOWHERE;
	return (int)hops_of(&stand->rib.sets, stand->groups.items[group].set)->hops[0].interface;
}

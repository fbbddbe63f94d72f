#include "tables/tables.h"

#include "dataplane/ports.h"
#include "ip/arp.h"

static void publish(struct tables *tables, struct table_group *group)
{
	struct groups *groups = &tables->stack->dataplane->groups;

	if (group->number == 0)
		group->number = group_create(groups);
	if (group->number >= FIRST_FREE_GROUP)
		group_set(groups, group->number,
			  group->is_blackhole ? ACTION_BLACKHOLE
					      : paths_action(&tables->paths, group->set));
}

static void retry_if_partial(struct tables *tables)
{
	if (tables->paths.partial_count > 0)
		timer_hasten(tables->stack->timers, &tables->retry, SECONDS(1));
}

/* Tries again to give every group all its next hops. */
static void retry(struct timer *timer)
{
	struct tables *tables = OWNER_OF(timer, struct tables, retry);

	if (paths_complete(&tables->paths))
		vec_each(group, &tables->groups)
			if (group->set != 0)
				publish(tables, group);
	retry_if_partial(tables);
}

static void set_group(void *context, uint32_t id, enum rib_kind kind, uint32_t set)
{
	static const uint32_t fixed_groups[RIB_KINDS] = {
		[RIB_OWN_ADDRESS] = GROUP_LOCAL,
		[RIB_BROADCAST] = GROUP_BROADCAST,
	};
	struct tables *tables = context;

	vec_cover(&tables->groups, id);

	struct table_group *group = &tables->groups.items[id];
	const uint32_t old = group->set;

	if (fixed_groups[kind] != 0) {
		group->number = fixed_groups[kind];
		return;
	}
	group->is_blackhole = kind == RIB_BLACKHOLE;
	paths_hold(&tables->paths, set);
	group->set = set;
	publish(tables, group);
	paths_release(&tables->paths, old);
	retry_if_partial(tables);
}

static void release_group(void *context, uint32_t id)
{
	struct tables *tables = context;
	struct table_group *group = &tables->groups.items[id];

	if (group->number >= FIRST_FREE_GROUP)
		group_retire(&tables->stack->dataplane->groups, group->number);
	paths_release(&tables->paths, group->set);
	*group = (struct table_group){ 0 };
}

static const char *set_route(void *context, struct prefix prefix, uint32_t id)
{
	struct tables *tables = context;
	struct dataplane *dataplane = tables->stack->dataplane;
	struct table_group *group = &tables->groups.items[id];

	if (group->number == 0)
		publish(tables, group);
	if (group->number == 0)
		return "raise limits.routes";
	if (prefix.length == 0)
		groups_set_default(&dataplane->groups, group->number);
	else if (!fib_set(&dataplane->fib, prefix, group->number))
		return "raise limits.split_blocks";
	return NULL;
}

static void remove_route(void *context, struct prefix prefix)
{
	struct dataplane *dataplane = ((struct tables *)context)->stack->dataplane;

	if (prefix.length == 0)
		groups_set_default(&dataplane->groups, GROUP_UNREACHABLE);
	else
		fib_remove(&dataplane->fib, prefix);
}

static void count_waiting(void *context)
{
	ip_drop(((struct tables *)context)->stack, DROP_ROUTE_LIMIT);
}

void tables_set_link(struct tables *tables, interface_index_t interface, bool is_up)
{
	port_set_link(tables->stack->dataplane, interface, is_up);
	paths_note_link(&tables->paths, interface);
	arp_note_link(tables->stack, interface, is_up);
}

struct rib_forwarder tables_init(struct tables *tables, struct ip_stack *stack,
				 const struct rib *rib)
{
	*tables = (struct tables){
		.stack = stack,
		.paths = { .stack = stack, .sets = &rib->sets },
		.retry = { .expire = retry },
	};
	return (struct rib_forwarder){
		.context = tables,
		.set_group = set_group,
		.release_group = release_group,
		.set_route = set_route,
		.remove_route = remove_route,
		.on_waiting = count_waiting,
	};
}

void tables_free(struct tables *tables)
{
	timer_stop(tables->stack->timers, &tables->retry);
	vec_free(&tables->paths.by_set);
	vec_free(&tables->groups);
}

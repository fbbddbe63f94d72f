#include "ospf/status.h"

#include "ospf/flooding/overload.h"
#include "ospf/state/problems.h"

struct ospf_status ospf_status(const struct ospf *ospf)
{
	return (struct ospf_status){
		.router_id = ospf->params.router_id,
		.is_abr = ospf_is_abr(ospf),
		.is_drained = ospf->is_drained,
		.undrains_by_itself = !ospf->is_drained_by_command,
		.is_drained_by_setting = ospf->params.drained,
		.is_restarting = ospf->restart.stage != RESTART_NONE,
		.awaits_adjacencies = ospf_is_restarting(ospf),
		.is_overloaded = overload_is_current(ospf),
		.lsa_count = ospf->lsdb.records.count,
		.lsa_limit = ospf->lsdb.limit,
		.neighbor_count = ospf->neighbor_count,
	};
}

const struct ospf_counters *ospf_counters(const struct ospf *ospf)
{
	return &ospf->counters;
}

static bool hostname_in(const struct ospf *ospf, uint32_t scope, router_id_t router_id,
			char hostname[HOSTNAME_SIZE])
{
	const struct lsa_key key =
		ospf_lsa_key(ospf, scope, scope == SCOPE_AS ? KIND_OPAQUE_AS : KIND_OPAQUE_AREA,
			     ospf->version->router_info_id, router_id);
	const struct lsa *lsa = lsdb_find(&ospf->lsdb, &key);

	return lsa != NULL && !lsa_is_flushed(lsa) && ospf->version->read_hostname(lsa, hostname);
}

bool ospf_hostname(const struct ospf *ospf, router_id_t router_id, char hostname[HOSTNAME_SIZE])
{
	vec_each(area, &ospf->areas)
		if (hostname_in(ospf, area_scope(*area), router_id, hostname))
			return true;
	return hostname_in(ospf, SCOPE_AS, router_id, hostname);
}

static router_id_t router_at(const struct interface *interface, ipv4_t address)
{
	const struct neighbor *neighbor = interface_find_neighbor(interface, 0, address);

	if (address == 0)
		return 0;
	if (address == interface_address(interface))
		return interface->ospf->params.router_id;
	return neighbor != NULL ? neighbor->router_id : 0;
}

static struct ospf_interface_status interface_status(const struct interface *interface)
{
	return (struct ospf_interface_status){
		.params = &interface->params,
		.state = interface->state,
		.dr = interface->dr,
		.bdr = interface->bdr,
		.dr_router_id = router_at(interface, interface->dr),
		.bdr_router_id = router_at(interface, interface->bdr),
	};
}

bool ospf_next_interface(const struct ospf *ospf, uint32_t *cursor,
			 struct ospf_interface_status *status)
{
	if (*cursor >= ospf->interfaces.count)
		return false;
	*status = interface_status(ospf->interfaces.items[(*cursor)++]);
	return true;
}

bool ospf_find_interface(const struct ospf *ospf, interface_index_t index,
			 struct ospf_interface_status *status)
{
	const struct interface *interface = ospf_interface(ospf, index);

	if (interface != NULL)
		*status = interface_status(interface);
	return interface != NULL;
}

static const char *role_of(const struct neighbor *neighbor)
{
	const struct interface *interface = neighbor->interface;

	if (!interface_elects(interface) || neighbor->state < NEIGHBOR_TWO_WAY ||
	    interface->dr == 0)
		return NULL;
	if (neighbor->address == interface->dr)
		return interface_state_names[INTERFACE_DR];
	return interface_state_names[neighbor->address == interface->bdr ? INTERFACE_BACKUP
									 : INTERFACE_DR_OTHER];
}

static struct ospf_neighbor_status neighbor_status(const struct neighbor *neighbor)
{
	const uint64_t now = ospf_now(neighbor_ospf(neighbor));

	return (struct ospf_neighbor_status){
		.interface = &neighbor->interface->params,
		.router_id = neighbor->router_id,
		.address = neighbor->address,
		.state = neighbor->state,
		.role = role_of(neighbor),
		.is_helped = neighbor->is_helped,
		.priority = neighbor->priority,
		.up_for = now - neighbor->up_since,
		.in_state_for = now - neighbor->state_since,
		.dead_in = GREATER(neighbor->inactivity.deadline, now) - now,
		.unacknowledged = neighbor->retransmission.count,
		.requested = request_list_count(&neighbor->requests),
	};
}

bool ospf_next_neighbor(const struct ospf *ospf, struct ospf_neighbor_cursor *cursor,
			struct ospf_neighbor_status *status)
{
	for (; cursor->interface < ospf->interfaces.count;
	     cursor->interface++, cursor->neighbor = 0) {
		const struct interface *interface = ospf->interfaces.items[cursor->interface];

		if (cursor->neighbor < interface->neighbors.count) {
			*status = neighbor_status(interface->neighbors.items[cursor->neighbor++]);
			return true;
		}
	}
	return false;
}

bool ospf_next_problem(const struct ospf *ospf, uint32_t *cursor, struct ospf_problem *problem)
{
	while (*cursor < ospf->problems.count) {
		const struct problem *kept = &ospf->problems.items[(*cursor)++];

		if (problem_is_current(kept)) {
			*problem = (struct ospf_problem){ &kept->interface->params,
							  kept->source,
							  kept->reason,
							  kept->ours,
							  kept->theirs,
							  kept->count };
			return true;
		}
	}
	return false;
}

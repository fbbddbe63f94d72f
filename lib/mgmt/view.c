#include "mgmt/view.h"

#include "tables/tables.h"

bool view_is_overloaded(const struct view *view)
{
	return ospf_status(view->ospf).is_overloaded || view->rib->waiting.count > 0 ||
	       view->tables->paths.partial_count > 0;
}

const char *view_interface_name(const struct view *view, uint32_t index)
{
	const struct interface_config *interface = view->config->by_index[index];

	return interface != NULL ? interface->name : "(removed)";
}

json_t *json_area(struct ospf_scope scope)
{
	return scope.is_area ? json_address(scope.area_id) : json_null();
}

json_t *json_hostname(const struct view *view, router_id_t router_id)
{
	char hostname[HOSTNAME_SIZE];

	return ospf_hostname(view->ospf, router_id, hostname) ? json_string(hostname) : json_null();
}

struct traffic view_traffic(const struct view *view, uint32_t worker, interface_index_t interface)
{
	const struct traffic now = dataplane_worker_traffic(view->dataplane, worker, interface);
	const struct traffic *mark = &view->marks.traffic[worker][interface];

	return (struct traffic){ now.received - mark->received, now.sent - mark->sent,
				 now.received_bytes - mark->received_bytes,
				 now.sent_bytes - mark->sent_bytes };
}

void view_clear_traffic(struct view *view, interface_index_t interface)
{
	for (uint32_t i = 0; i < dataplane_worker_count(view->dataplane); i++)
		view->marks.traffic[i][interface] =
			dataplane_worker_traffic(view->dataplane, i, interface);
}

void view_clear_counters(struct view *view)
{
	for (enum drop drop = 0; drop < DROP_COUNT; drop++)
		view->marks.drops[drop] = dataplane_drops(view->dataplane, drop);
	for (enum punt punt = 0; punt < PUNT_COUNT; punt++)
		view->marks.punted[punt] = dataplane_punted(view->dataplane, punt);
	vec_each(interface, &view->config->interfaces)
		view_clear_traffic(view, interface->ospf.index);
	view->marks.ospf = *ospf_counters(view->ospf);
	view->longest_turn_us = 0;
}

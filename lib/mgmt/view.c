#include "mgmt/view.h"

#include "linux/link_counters.h"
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

uint32_t view_worker_count(const struct view *view)
{
	return view->dataplane != NULL ? dataplane_worker_count(view->dataplane) : 0;
}

uint64_t view_drops(const struct view *view, enum drop drop)
{
	return view->drops[drop] +
	       (view->dataplane != NULL ? dataplane_drops(view->dataplane, drop) : 0);
}

uint64_t view_punted(const struct view *view, enum punt punt)
{
	return view->dataplane != NULL ? dataplane_punted(view->dataplane, punt) : 0;
}

struct counting {
	struct map indices; /* by the name of the device, plus one */
	struct traffic *traffic;
};

static struct map_key device_key(const char *name)
{
	const uint64_t hash = hash_text(name, strlen(name));

	return (struct map_key){ .a = (uint32_t)hash, .b = (uint32_t)(hash >> 32) };
}

static void take_counters(void *context, const char *name, struct link_counters counters)
{
	const struct counting *counting = context;
	const uint32_t index = map_get(&counting->indices, device_key(name));

	if (index != 0)
		counting->traffic[index - 1] =
			(struct traffic){ counters.rx_packets, counters.tx_packets,
					  counters.rx_bytes, counters.tx_bytes };
}

void view_total_traffic(const struct view *view, struct traffic traffic[MAX_INTERFACES])
{
	struct counting counting = { .traffic = traffic };

	memset(traffic, 0, MAX_INTERFACES * sizeof(*traffic));
	each_interface(interface, view->config) {
		const uint32_t index = interface->ospf.index;

		if (!interface_is_kernel(interface))
			traffic[index] = dataplane_traffic(view->dataplane, index);
		else if (interface->ifindex != 0)
			map_put(&counting.indices, device_key(interface->device), index + 1);
	}
	if (counting.indices.count > 0)
		link_counters_read(take_counters, &counting);
	map_free(&counting.indices);
}

/* Some of Linux's drivers begin again at zero. */
static struct traffic since(struct traffic now, const struct traffic *mark)
{
	if (now.received < mark->received || now.sent < mark->sent)
		return now;
	return (struct traffic){ now.received - mark->received, now.sent - mark->sent,
				 now.received_bytes - mark->received_bytes,
				 now.sent_bytes - mark->sent_bytes };
}

struct traffic view_traffic(const struct view *view, uint32_t worker, interface_index_t interface)
{
	return since(dataplane_worker_traffic(view->dataplane, worker, interface),
		     &view->marks.traffic[worker][interface]);
}

void view_all_traffic(const struct view *view, struct traffic traffic[MAX_INTERFACES])
{
	view_total_traffic(view, traffic);
	each_interface(interface, view->config) {
		const uint32_t index = interface->ospf.index;

		if (interface_is_kernel(interface))
			traffic[index] = since(traffic[index], &view->marks.kernel_traffic[index]);
		else
			for (uint32_t worker = 0; worker < view_worker_count(view); worker++)
				traffic[index] =
					since(traffic[index], &view->marks.traffic[worker][index]);
	}
}

static void mark_workers(struct view *view, interface_index_t interface)
{
	for (uint32_t i = 0; i < view_worker_count(view); i++)
		view->marks.traffic[i][interface] =
			dataplane_worker_traffic(view->dataplane, i, interface);
}

void view_clear_traffic(struct view *view, interface_index_t interface)
{
	mark_workers(view, interface);
	view->marks.kernel_traffic[interface] = (struct traffic){ 0 };
}

void view_clear_counters(struct view *view)
{
	for (enum drop drop = 0; drop < DROP_COUNT; drop++)
		view->marks.drops[drop] = view_drops(view, drop);
	for (enum punt punt = 0; punt < PUNT_COUNT; punt++)
		view->marks.punted[punt] = view_punted(view, punt);
	each_interface(interface, view->config)
		mark_workers(view, interface->ospf.index);
	mark_workers(view, TAP_INTERFACE);
	view_total_traffic(view, view->marks.kernel_traffic);
	view->marks.ospf = *ospf_counters(view->ospf);
	view->longest_turn_us = 0;
}

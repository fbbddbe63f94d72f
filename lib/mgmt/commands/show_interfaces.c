/* Interfaces, and their traffic by worker. */
#include "mgmt/commands.h"

#include "dataplane/dataplane.h"

static json_t *ospf_fields(const struct ospf_interface_status *interface)
{
	if (interface == NULL)
		return JSON_FIELDS({ "state", json_null() }, { "area", json_null() },
				   { "network", json_null() }, { "passive", json_null() },
				   { "cost", json_null() }, { "dr", json_null() },
				   { "bdr", json_null() }, { "dr_id", json_null() },
				   { "bdr_id", json_null() });

	const struct interface_params *params = interface->params;
	const char *network = params->network == NETWORK_VIRTUAL
				      ? "virtual"
				      : network_type_names[params->network];

	return JSON_FIELDS({ "state", json_text(interface_state_names[interface->state]) },
			   { "area", json_address(params->area) },
			   { "network", json_text(params->loopback ? "loopback" : network) },
			   { "passive", json_boolean(params->passive) },
			   { "cost", json_count(params->loopback ? 0 : params->cost) },
			   { "dr", json_address_or_null(interface->dr) },
			   { "bdr", json_address_or_null(interface->bdr) },
			   { "dr_id", json_address_or_null(interface->dr_router_id) },
			   { "bdr_id", json_address_or_null(interface->bdr_router_id) });
}

struct link_facts {
	const char *name, *device;
	struct prefix address;
	bool is_up, is_shut;
	uint64_t mac;
	uint32_t mtu, vlan;
	const struct port_device *port; /* NULL unless it is open */
	struct traffic traffic;
};

static json_t *json_offloads(const struct port_device *port)
{
	json_t *names = json_array();

	if (port != NULL && port->checks_checksums)
		json_array_append_new(names, json_string("checksum"));
	if (port != NULL && port->has_control_queue)
		json_array_append_new(names, json_string("control-queue"));
	return names;
}

/* Whether the request names no interface, or this one. */
static bool is_wanted(const struct reply *reply, const char *name)
{
	const char *wanted = argument_text(reply, "NAME");

	return wanted == NULL || strcmp(wanted, name) == 0;
}

/* A passive interface wins its own election, which means nothing to a reader. */
static void word_for_reading(json_t *row, const struct ospf_interface_status *interface)
{
	if (interface == NULL || !interface->params->passive || interface->params->loopback ||
	    interface->state == INTERFACE_DOWN)
		return;
	json_object_update_new(row, JSON_FIELDS({ "state", json_text("Passive") },
						{ "dr", json_null() }, { "dr_id", json_null() }));
}

/* A table has no room for a virtual device's arguments. */
static json_t *json_device(const struct reply *reply, const char *device)
{
	if (device == NULL || !reply_is_for_reading(reply) || argument_text(reply, "NAME") != NULL)
		return json_text(device);
	return json_stringn(device, strcspn(device, ","));
}

static void add_interface(struct reply *reply, uint32_t order, struct link_facts link,
			  const struct ospf_interface_status *interface)
{
	json_t *row = JSON_FIELDS(
		{ "name", json_text(link.name) },
		{ "address", link.address.address != 0 ? json_prefix(link.address) : json_null() },
		{ "link", json_text(link.is_up ? "up" : "down") },
		{ "enabled", json_boolean(!link.is_shut) },
		{ "device", json_device(reply, link.device) }, { "mac", json_mac(link.mac) },
		{ "mtu", json_count(link.mtu) },
		{ "vlan", link.vlan != 0 ? json_count(link.vlan) : json_null() },
		{ "queues", json_count(link.port != NULL ? link.port->queues : 0) },
		{ "offloads", json_offloads(link.port) },
		{ "rx_packets", json_count(link.traffic.received) },
		{ "tx_packets", json_count(link.traffic.sent) },
		{ "rx_bytes", json_count(link.traffic.received_bytes) },
		{ "tx_bytes", json_count(link.traffic.sent_bytes) });

	json_object_update_new(row, ospf_fields(interface));
	if (reply_is_for_reading(reply))
		word_for_reading(row, interface);
	reply_row(reply, order, 0, row);
}

static bool names_a_virtual_link(const struct reply *reply)
{
	struct ospf_interface_status ospf;

	for (uint32_t cursor = 0; ospf_next_interface(reply->view->ospf, &cursor, &ospf);)
		if (ospf.params->network == NETWORK_VIRTUAL && is_wanted(reply, ospf.params->name))
			return true;
	return false;
}

void show_interfaces(struct reply *reply)
{
	const struct view *view = reply->view;
	struct ospf_interface_status ospf;

	if (!names_a_virtual_link(reply) && !argument_interface(reply, "NAME", &(uint32_t){ 0 }))
		return;
	if (argument_text(reply, "NAME") != NULL)
		reply_style(reply, "records");
	else
		reply_columns(
			reply,
			"name device vlan address link enabled mtu area network state cost dr bdr "
			"rx_packets tx_packets rx_bytes tx_bytes");
	vec_each(config, &view->config->interfaces) {
		if (!is_wanted(reply, config->name))
			continue;

		const uint32_t i = config->ospf.index;
		struct link_facts link = {
			.name = config->name,
			.device = config->device,
			.address = config->address,
			.is_up = view->interfaces->at[i].is_up,
			.is_shut = view->interfaces->at[i].is_shut,
			.mac = view->dataplane->interfaces[i].mac,
			.mtu = view->dataplane->interfaces[i].mtu,
			.vlan = config->vlan,
			.port = config->port != NO_PORT &&
						(view->dataplane->running_ports >> config->port & 1)
					? &view->dataplane->ports[config->port].device
					: NULL,
		};

		for (uint32_t worker = 0; worker < view->dataplane->params.worker_count; worker++)
			link.traffic = traffic_sum(link.traffic, view_traffic(view, worker, i));
		add_interface(reply, (uint32_t)(config - view->config->interfaces.items), link,
			      ospf_find_interface(view->ospf, i, &ospf) ? &ospf : NULL);
	}
	for (uint32_t cursor = 0; ospf_next_interface(view->ospf, &cursor, &ospf);) {
		const struct interface_params *params = ospf.params;
		struct link_facts link = {
			.name = params->name,
			.address = params->address,
			.is_up = ospf.state != INTERFACE_DOWN,
			.mtu = params->mtu,
		};

		if (params->network == NETWORK_VIRTUAL && is_wanted(reply, params->name))
			add_interface(reply, params->index, link, &ospf);
	}
}

void show_workers(struct reply *reply)
{
	const struct dataplane *dataplane = reply->view->dataplane;

	reply_columns(reply, "worker interface rx_packets tx_packets");
	for (uint32_t i = 0; i < dataplane->params.worker_count; i++) {
		vec_each(interface, &reply->view->config->interfaces) {
			struct traffic traffic =
				view_traffic(reply->view, i, interface->ospf.index);

			if (traffic.received + traffic.sent > 0)
				reply_row(
					reply, i, interface->ospf.index,
					JSON_FIELDS({ "worker", json_count(i) },
						    { "interface", json_text(interface->name) },
						    { "rx_packets", json_count(traffic.received) },
						    { "tx_packets", json_count(traffic.sent) }));
		}
	}
}

/* Interfaces, and their traffic by worker. */
#include "mgmt/commands.h"

#include "dataplane/dataplane.h"
#include "linux/link_table.h"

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
	const struct interface_config *config; /* NULL for a virtual link */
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

static json_t *json_addresses(const struct link_facts *link)
{
	json_t *list = json_array();

	if (link->address.address != 0)
		json_array_append_new(list, json_prefix(link->address));
	if (link->config != NULL)
		vec_each(further, &link->config->addresses)
			json_array_append_new(list, json_prefix(*further));
	return list;
}

static void add_interface(struct reply *reply, uint32_t order, struct link_facts link,
			  const struct ospf_interface_status *interface)
{
	json_t *row = JSON_FIELDS(
		{ "name", json_text(link.name) },
		{ "address", link.address.address != 0 ? json_prefix(link.address) : json_null() },
		{ "addresses", json_addresses(&link) },
		{ "link", json_text(link.is_up ? "up" : "down") },
		{ "enabled", json_boolean(!link.is_shut) },
		{ "device", json_device(reply, link.device) },
		{ "kernel", json_boolean(link.config != NULL && interface_is_kernel(link.config)) },
		{ "mac", json_mac(link.mac) }, { "mtu", json_count(link.mtu) },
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
	reply_row(reply, order, link.config != NULL ? link.config->ifindex : 0, row);
}

static bool names_a_virtual_link(const struct reply *reply)
{
	struct ospf_interface_status ospf;

	for (uint32_t cursor = 0; ospf_next_interface(reply->view->ospf, &cursor, &ospf);)
		if (ospf.params->network == NETWORK_VIRTUAL && is_wanted(reply, ospf.params->name))
			return true;
	return false;
}

static struct link_facts facts_of(const struct view *view, const struct interface_config *config)
{
	const uint32_t index = config->ospf.index;
	struct link_facts link = {
		.name = config->name,
		.device = config->device,
		.config = config,
		.address = config->address,
		.is_up = view->interfaces->at[index].is_up,
		.is_shut = view->interfaces->at[index].is_shut,
		.vlan = config->vlan,
	};

	if (interface_is_kernel(config)) {
		const struct known_link *known = link_table_find(view->links, config->ifindex);

		link.mac = known != NULL && known->facts.is_ethernet
				   ? mac_pack(known->facts.mac.bytes)
				   : 0;
		link.mtu = known != NULL ? known->facts.mtu : 0;
		return link;
	}
	link.mac = view->dataplane->interfaces[index].mac;
	link.mtu = view->dataplane->interfaces[index].mtu;
	if (config->port != NO_PORT && (view->dataplane->running_ports >> config->port & 1))
		link.port = &view->dataplane->ports[config->port].device;
	return link;
}

void show_interfaces(struct reply *reply)
{
	const struct view *view = reply->view;
	struct ospf_interface_status ospf;
	struct traffic traffic[MAX_INTERFACES];

	if (!names_a_virtual_link(reply) && !argument_interface(reply, "NAME", &(uint32_t){ 0 }))
		return;
	if (argument_text(reply, "NAME") != NULL)
		reply_style(reply, "records");
	else
		reply_columns(
			reply,
			"name device vlan address link enabled mtu area network state cost dr bdr "
			"rx_packets tx_packets rx_bytes tx_bytes");
	view_all_traffic(view, traffic);
	each_interface(config, view->config) {
		if (!is_wanted(reply, config->name))
			continue;

		struct link_facts link = facts_of(view, config);

		link.traffic = traffic[config->ospf.index];
		add_interface(reply, config->place, link,
			      ospf_find_interface(view->ospf, config->ospf.index, &ospf) ? &ospf
											 : NULL);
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

static void add_worker(struct reply *reply, uint32_t worker, uint32_t index, const char *name)
{
	const struct traffic traffic = view_traffic(reply->view, worker, index);

	if (traffic.received + traffic.sent > 0)
		reply_row(reply, worker, index,
			  JSON_FIELDS({ "worker", json_count(worker) },
				      { "interface", json_text(name) },
				      { "rx_packets", json_count(traffic.received) },
				      { "tx_packets", json_count(traffic.sent) }));
}

void show_workers(struct reply *reply)
{
	const struct view *view = reply->view;

	reply_columns(reply, "worker interface rx_packets tx_packets");
	for (uint32_t worker = 0; worker < view_worker_count(view); worker++) {
		each_interface(interface, view->config)
			add_worker(reply, worker, interface->ospf.index, interface->name);
		add_worker(reply, worker, TAP_INTERFACE, view->config->host_interface);
	}
	if (view->dataplane == NULL)
		reply_summary(reply, "There are no workers, since every interface is Linux's.");
}

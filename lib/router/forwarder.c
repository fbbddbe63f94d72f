#include "router/forwarder.h"

#include "base/clock.h"
#include "base/log.h"
#include "dataplane/params.h"
#include "dataplane/ports.h"
#include "drivers/linux_keeper.h"
#include "ospf/ospf.h"
#include "rib/configured.h"
#include "router/sizes.h"
#include "router/wiring.h"

#define PUNTS_PER_TURN 32

enum {
	WAIT_DOORBELL,
	WAIT_NETLINK,
	WAIT_LINK_EVENT,
};

static bool prepare_ports(struct forwarder *forwarder, const struct wiring_plan *plan)
{
	bool ok = true;

	each_bit(port, plan->new_ports)
		ok &= port_prepare(forwarder->dataplane, port, plan->devices[port].mbufs);
	return ok;
}

bool forwarder_has_vectors(const struct config *config)
{
	return vectors_are_available(config->vectors) ||
	       log_failure("this CPU has no %s; leave dataplane.vectors out",
			   vector_names[config->vectors]);
}

static bool start_dpdk(struct forwarder *forwarder, const struct config *config,
		       struct wiring_plan *plan)
{
	struct dataplane_params params = sizes_of_dataplane(config);

	if (!forwarder_has_vectors(config))
		return false;
	sizes_add_needs(config, plan->devices, &plan->needs);
	if (!eal_start(&config->eal, &plan->needs))
		return false;
	forwarder->can_share_memory = plan->needs.is_memory_shared || rte_eal_has_hugepages();
	if (sizes_create_pools(config, plan->devices))
		forwarder->dataplane = dataplane_create(&params);
	forwarder->devices.dataplane = forwarder->dataplane;
	forwarder->first_pool = plan->devices[0].mbufs;
	return (forwarder->dataplane != NULL && prepare_ports(forwarder, plan)) ||
	       log_failure("DPDK has too little memory for the tables; lower limits");
}

bool forwarder_can_follow(const struct forwarder *forwarder, const struct config *config,
			  const struct wiring_plan *plan)
{
	if (config_has_bypass_interfaces(config) && forwarder->dataplane == NULL)
		return log_failure(
			"spated started with only kernel interfaces, so it has no workers; the "
			"first bypass interface needs a restart: run spatectl restart");
	if (config_has_bypass_interfaces(config) && config_has_kernel_interfaces(config) &&
	    config->host_interface == NULL)
		return log_failure(
			"traffic between the two kinds of interface crosses host_interface, "
			"and adding that needs a restart: run spatectl restart");
	return !plan->needs.is_memory_shared || forwarder->can_share_memory ||
	       log_failure("without hugepages, adding the first virtio-user or zero-copy memif "
			   "device needs a restart");
}

bool forwarder_provide(struct forwarder *forwarder, struct wiring_plan *plan)
{
	bool ok = true;

	each_bit(port, plan->new_ports)
		ok = ok && sizes_find_pool(&plan->devices[port], port, forwarder->first_pool);
	return (ok && prepare_ports(forwarder, plan)) ||
	       log_failure("DPDK has no memory left for another device; that needs a restart");
}

static void on_mac(void *forwarder, uint32_t port)
{
	wiring_admit(forwarder, port);
}

static bool can_carry(const struct device_slot *slot)
{
	return slot->is_up && (slot->linux_mtu == 0 || slot->linux_mtu >= SMALLEST_LINK_MTU);
}

static bool has_link(const struct forwarder *forwarder, const struct interface_config *interface)
{
	if (interface_is_kernel(interface))
		return forwarder->has_carrier[interface->ospf.index];
	return interface->port == NO_PORT || can_carry(&forwarder->devices.slots[interface->port]);
}

void forwarder_review_link(struct forwarder *forwarder, uint32_t index)
{
	const bool is_up = !forwarder->interfaces->at[index].is_shut &&
			   has_link(forwarder, forwarder->config->by_index[index]);

	if (is_up != forwarder->interfaces->at[index].is_up)
		forwarder->hooks.on_link(forwarder->hooks.context, index, is_up);
}

void forwarder_set_link(struct forwarder *forwarder, uint32_t index, bool is_up)
{
	forwarder->interfaces->at[index].is_up = is_up;
	if (forwarder->dataplane != NULL)
		tables_set_link(&forwarder->tables, index, is_up);
	rib_note_link(forwarder->rib, index);
}

void forwarder_shut(struct forwarder *forwarder, uint32_t index, bool is_shut)
{
	forwarder->interfaces->at[index].is_shut = is_shut;
	if (forwarder->dataplane != NULL)
		port_set_receiving(forwarder->dataplane, index, !is_shut);
	forwarder_review_link(forwarder, index);
}

static void on_port_link(void *context, uint32_t port)
{
	struct forwarder *forwarder = context;

	vec_each(interface, &forwarder->config->interfaces)
		if (interface->port == port)
			forwarder_review_link(forwarder, interface->ospf.index);
}

static void on_mtu(void *context, uint32_t port)
{
	struct forwarder *forwarder = context;

	if (wiring_follow_mtu(forwarder, port) && forwarder->hooks.on_mtu != NULL)
		forwarder->hooks.on_mtu(forwarder->hooks.context);
	on_port_link(forwarder, port);
}

static void list_device_problems(struct forwarder *forwarder,
				 const struct interface_config *interface)
{
	const char *why = devices_why_missing(&forwarder->devices, interface->port);
	const uint32_t linux_mtu = forwarder->devices.slots[interface->port].linux_mtu;
	const uint32_t needed_mtu = GREATER(interface->mtu, SMALLEST_LINK_MTU);
	const interface_index_t index = interface->ospf.index;
	char ours[64], theirs[128];

	if (forwarder->stack.timers->now < forwarder->stack.arp_conflicts[index].until)
		local_problems_add(&forwarder->problems, interface->name,
				   interface->address.address, "another host has our address",
				   ADDRESS_TEXT(forwarder->stack.arp_conflicts[index].address),
				   MAC_TEXT(&forwarder->stack.arp_conflicts[index].mac));
	if (why != NULL) {
		/* Without the advice, which the log has. */
		snprintf(theirs, sizeof(theirs), "%.*s", (int)strcspn(why, ";"), why);
		local_problems_add(&forwarder->problems, interface->name,
				   interface->address.address, "device is absent",
				   interface->device, theirs);
	} else if (linux_mtu != 0 && linux_mtu < needed_mtu) {
		snprintf(ours, sizeof(ours), "%u", needed_mtu);
		snprintf(theirs, sizeof(theirs), "%u", linux_mtu);
		local_problems_add(&forwarder->problems, interface->name,
				   interface->address.address, "device MTU too small", ours,
				   theirs);
	}
}

/* A fault in a Linux interface's settings is listed once, under the first interface on it. */
static void list_linux_problem(struct forwarder *forwarder, const struct local_problem *problem)
{
	vec_each(interface, &forwarder->config->interfaces) {
		if (interface->device == NULL || strcmp(interface->device, problem->interface) != 0)
			continue;
		local_problems_add(&forwarder->problems, interface->name,
				   interface->address.address, problem->reason, problem->ours,
				   problem->theirs);
		return;
	}
}

static void on_poll(void *context)
{
	struct forwarder *forwarder = context;
	struct local_problems in_linux = { 0 };

	forwarder->problems.list.count = 0;
	vec_each(interface, &forwarder->config->interfaces)
		if (interface->port != NO_PORT)
			list_device_problems(forwarder, interface);
	linux_keeper_list_problems(&in_linux);
	vec_each(problem, &in_linux.list)
		list_linux_problem(forwarder, problem);
	vec_free(&in_linux.list);
	if (forwarder->hooks.on_poll != NULL)
		forwarder->hooks.on_poll(forwarder->hooks.context);
}

bool forwarder_follow(struct forwarder *forwarder, const struct config *config,
		      const struct wiring_plan *plan)
{
	if (forwarder->dataplane != NULL)
		dataplane_set_punt_rates(forwarder->dataplane, config->punt_rates);
	ip_stack_limit_errors(&forwarder->stack, config->icmp_errors_per_second);
	rib_set_limit(forwarder->rib, config->route_limit - config->static_routes.count);
	return wiring_apply(forwarder, config, plan);
}

/* The database needs DPDK's heap. What an earlier process has changed in Linux is needed no more.
 */
static bool start_without_ports(const struct config *config)
{
	linux_keeper_restore_all();
	return eal_start_without_ports(&config->eal, ospf_memory_needed(config->ospf.lsa_limit));
}

static bool start(struct forwarder *forwarder, struct config *config, struct wiring_plan *plan)
{
	if (!wiring_plan(forwarder, config, plan) ||
	    !(config_has_bypass_interfaces(config)
		      ? start_dpdk(forwarder, config, plan) && linux_keeper_start()
		      : start_without_ports(config)))
		return false;
	forwarder->timers->now = clock_ms();
	forwarder->stack = (struct ip_stack){
		.dataplane = forwarder->dataplane,
		.timers = forwarder->timers,
		.on_ospf = forwarder->hooks.on_ospf,
		.context = forwarder->hooks.context,
	};
	ip_stack_init(&forwarder->stack, config->icmp_errors_per_second);
	if (!forwarder_follow(forwarder, config, plan))
		return false;
	each_bit(port, plan->new_ports)
		if (!devices_open_now(&forwarder->devices, port))
			return false;
	return true;
}

struct rib_forwarder forwarder_init(struct forwarder *forwarder, struct timers *timers,
				    struct interface_table *interfaces, struct rib *rib)
{
	forwarder->timers = timers;
	forwarder->interfaces = interfaces;
	forwarder->rib = rib;
	return tables_init(&forwarder->tables, &forwarder->stack, rib);
}

bool forwarder_start(struct forwarder *forwarder, struct config *config,
		     const struct forwarder_hooks *hooks)
{
	static const struct config nothing;
	struct devices *devices = &forwarder->devices;
	struct wiring_plan plan = { 0 };

	forwarder->config = &nothing;
	forwarder->hooks = *hooks;
	devices->timers = forwarder->timers;
	devices->context = forwarder;
	devices->on_mac = on_mac;
	devices->on_mtu = on_mtu;
	devices->on_poll = on_poll;
	devices->on_link = on_port_link;

	bool ok = devices_init(devices, config_has_bypass_interfaces(config)) &&
		  start(forwarder, config, &plan);

	forwarder->is_resuming = false;
	wiring_plan_free(&plan);
	return ok;
}

/* The tables go with the process: freeing them would make DPDK zero every page first. */
void forwarder_stop(struct forwarder *forwarder)
{
	if (forwarder->dataplane != NULL)
		dataplane_stop(forwarder->dataplane);
	devices_close(&forwarder->devices);
	linux_keeper_stop();
}

static void serve_punts(struct forwarder *forwarder)
{
	struct rte_mbuf *frames[PUNTS_PER_TURN];

	for (int punt = 0; punt < PUNT_COUNT; punt++) {
		uint32_t count = rte_ring_sc_dequeue_burst(forwarder->dataplane->punts[punt],
							   (void **)frames, PUNTS_PER_TURN, NULL);

		for (uint32_t i = 0; i < count; i++)
			ip_stack_receive(&forwarder->stack, punted_interface(frames[i]),
					 punted_flow(frames[i]),
					 rte_pktmbuf_mtod(frames[i], uint8_t *),
					 frames[i]->data_len);
		rte_pktmbuf_free_bulk(frames, count);
	}
}

static uint64_t prepare(void *context, struct loop *loop)
{
	const struct forwarder *forwarder = context;

	loop_watch(loop, forwarder->dataplane->doorbell.fd, POLLIN);
	loop_watch(loop, forwarder->devices.links.netlink_fd, POLLIN);
	loop_watch(loop, forwarder->devices.links.event_fd, POLLIN);
	return dataplane_has_punts(forwarder->dataplane) ? 0 : NEVER;
}

static bool may_sleep(void *context)
{
	struct dataplane *dataplane = ((struct forwarder *)context)->dataplane;

	doorbell_arm(&dataplane->doorbell);
	return !dataplane_has_punts(dataplane);
}

static void run(void *context, const struct pollfd *waits)
{
	struct forwarder *forwarder = context;

	doorbell_disarm(&forwarder->dataplane->doorbell, waits[WAIT_DOORBELL].revents != 0);
	if (waits[WAIT_NETLINK].revents != 0 || waits[WAIT_LINK_EVENT].revents != 0)
		link_watch_read(&forwarder->devices.links);
	serve_punts(forwarder);
}

/* Packets go before timers, so that a Hello that has arrived keeps its sender alive. */
struct loop_task forwarder_task(struct forwarder *forwarder)
{
	return (struct loop_task){ .context = forwarder,
				   .prepare = prepare,
				   .may_sleep = may_sleep,
				   .run = run,
				   .precedes_timers = true };
}

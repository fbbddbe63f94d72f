/* Setting a DPDK port up, and closing it. */
#include <rte_dev.h>
#include <rte_ethdev.h>
#include <sys/eventfd.h>

#include "drivers/ethdev_calls.h"
#include "drivers/nic_monitor.h"

#define DESCRIPTORS 1024

#define SPREAD_BY \
	(RTE_ETH_RSS_NONFRAG_IPV4_TCP | RTE_ETH_RSS_NONFRAG_IPV4_UDP | RTE_ETH_RSS_IPV4 | \
	 RTE_ETH_RSS_FRAG_IPV4 | RTE_ETH_RSS_NONFRAG_IPV4_OTHER)

uint32_t ethdev_mbufs_needed(const struct device *device)
{
	return device->queues * 2U * DESCRIPTORS;
}

static int on_link_event(uint16_t port, enum rte_eth_event_type type, void *fd, void *result)
{
	(void)port, (void)type, (void)result;
	return eventfd_write((int)(intptr_t)fd, 1);
}

static uint16_t queue_count(const struct device *device)
{
	return device->queues + device->has_control_queue;
}

static bool is_driven_by(const struct rte_eth_dev_info *info, const char *driver)
{
	return strstr(info->driver_name, driver) != NULL;
}

/*
 * With link interrupts on, DPDK answers from what the last one left and never asks the NIC. They
 * get lost on emulated NICs and on uio, so a NIC is polled instead. But ENA learns of its link
 * only by interrupt.
 */
static bool wants_link_interrupts(const struct device *device, const struct rte_eth_dev_info *info)
{
	return (*info->dev_flags & RTE_ETH_DEV_INTR_LSC) &&
	       (!device->family->is_hardware || is_driven_by(info, "net_ena"));
}

static void note_habits(struct device *device, const struct rte_eth_dev_info *info)
{
	struct ethdev_state *state = &device->ethdev;

	/* With a VLAN filter, mlx4 and mlx5 pass no untagged unicast. Without, they pass all. */
	state->passes_every_vlan = !device->family->is_hardware || is_driven_by(info, "mlx") ||
				   !(info->rx_offload_capa & RTE_ETH_RX_OFFLOAD_VLAN_FILTER);
	state->has_crc_counter = is_driven_by(info, "mlx5") &&
				 rte_eth_xstats_get_id_by_name(device->port, "rx_phy_crc_errors",
							       &state->crc_counter) == 0;
}

/* Without RSS a NIC fills only its first queue, and may send from no other. */
static uint16_t most_queues(const struct device *device, const struct rte_eth_dev_info *info)
{
	const uint16_t offered = LESSER(info->max_rx_queues, info->max_tx_queues);
	const uint16_t most = GREATER(offered - device->has_control_queue, 1);

	if (!device->family->is_hardware)
		return LESSER(device->queues, most);
	return info->flow_type_rss_offloads & SPREAD_BY ? LESSER(device->workers, most) : 1;
}

/* Takes from what the device offers. Tags are left in frames, which costs a worker little. */
static int configure(struct device *device, const struct rte_eth_dev_info *info)
{
	/* Some drivers refuse RSS on a single queue. */
	const uint64_t spread_by =
		device->queues > 1 ? info->flow_type_rss_offloads & SPREAD_BY : 0;
	const uint64_t offered = device->family->is_hardware ? info->rx_offload_capa : 0;
	struct rte_eth_conf conf = {
		.rxmode.mtu = device->family->has_no_mtu ? 0 : GREATER(device->mtu, DEFAULT_MTU),
		.rxmode.mq_mode = spread_by != 0 ? RTE_ETH_MQ_RX_RSS : RTE_ETH_MQ_RX_NONE,
		.rx_adv_conf.rss_conf.rss_hf = spread_by,
		.intr_conf.lsc = wants_link_interrupts(device, info),
		.intr_conf.rmv =
			device->family->is_hardware && (*info->dev_flags & RTE_ETH_DEV_INTR_RMV),
	};

	device->checks_checksums = offered & RTE_ETH_RX_OFFLOAD_IPV4_CKSUM;
	conf.rxmode.offloads = device->checks_checksums ? RTE_ETH_RX_OFFLOAD_IPV4_CKSUM : 0;
	return rte_eth_dev_configure(device->port, queue_count(device), queue_count(device), &conf);
}

static int set_up_queues(const struct device *device)
{
	unsigned int node = (unsigned int)device->mbufs->socket_id;
	uint16_t rx = DESCRIPTORS, tx = DESCRIPTORS;
	int error = rte_eth_dev_adjust_nb_rx_tx_desc(device->port, &rx, &tx);

	for (uint16_t queue = 0; error == 0 && queue < queue_count(device); queue++) {
		error = rte_eth_rx_queue_setup(device->port, queue, rx, node, NULL, device->mbufs);
		if (error == 0)
			error = rte_eth_tx_queue_setup(device->port, queue, tx, node, NULL);
	}
	return error;
}

/* Returns 0 or a negative errno. */
static int try_start(struct device *device, const struct rte_eth_dev_info *info,
		     bool *is_configured)
{
	int error = configure(device, info);

	*is_configured = error == 0;
	if (error != 0)
		return error;
	/* Not earlier: a VF that is configured with more queues may reset itself for them. */
	if (!device->family->is_hardware)
		rte_eth_dev_callback_register(device->port, RTE_ETH_EVENT_INTR_LSC, on_link_event,
					      (void *)(intptr_t)device->link_event_fd);
	else if (device->ethdev.monitor == NULL)
		device->ethdev.monitor = nic_monitor_create(device);
	error = set_up_queues(device);
	return error != 0 ? error : rte_eth_dev_start(device->port);
}

/* vmxnet3, ixgbevf and mana take only a power of two, and say so only by refusing. */
static bool start_with_most_queues(struct device *device, const struct rte_eth_dev_info *info)
{
	bool is_configured;
	int error;

	device->queues = most_queues(device, info);
	while ((error = try_start(device, info, &is_configured)) != 0 &&
	       device->family->is_hardware && device->queues > 1)
		device->queues = (uint16_t)rte_align32prevpow2(device->queues - 1U);
	if (!is_configured)
		return device_failure(device, "it refuses its settings, with MTU %u: %s",
				      GREATER(device->mtu, DEFAULT_MTU), rte_strerror(-error));
	if (error != 0 && !device->dials)
		return device_failure(device, "it did not start: %s", rte_strerror(-error));
	if (device->family->is_hardware && device->queues < device->workers)
		ethdev_warning(device, "only %u of the %u workers can have a queue on it",
			       device->queues, device->workers);
	return error == 0;
}

static void set_address(struct device *device)
{
	struct rte_ether_addr native;

	rte_eth_macaddr_get(device->port, &native);
	memcpy(device->mac.bytes, native.addr_bytes, MAC_LENGTH);
	if (device->ifindex == 0 && !mac_is_zero(&device->wanted_mac)) {
		memcpy(native.addr_bytes, device->wanted_mac.bytes, MAC_LENGTH);
		if (rte_eth_dev_default_mac_addr_set(device->port, &native) == 0)
			device->mac = device->wanted_mac;
	}
}

bool ethdev_start(struct device *device)
{
	struct rte_eth_dev_info info;
	int error = rte_eth_dev_info_get(device->port, &info);

	device->ethdev = (struct ethdev_state){ .parent = error == 0 ? info.device : NULL };
	if (error != 0)
		return device_failure(device, "it does not answer: %s", rte_strerror(-error));
	if (!start_with_most_queues(device, &info))
		return false;
	note_habits(device, &info);
	set_address(device);
	error = device->ethdev.monitor != NULL ? nic_monitor_start(device->ethdev.monitor) : 0;
	return error == 0 || device_failure(device, "no thread to watch it: %s", strerror(-error));
}

void ethdev_close(struct device *device)
{
	nic_monitor_destroy(device->ethdev.monitor);
	rte_eth_dev_callback_unregister(device->port, RTE_ETH_EVENT_INTR_LSC, on_link_event,
					(void *)(intptr_t)device->link_event_fd);
	rte_eth_dev_stop(device->port);
	rte_eth_dev_close(device->port);
	/* It can then be probed anew, which resets a NIC and frees a virtual device's name. */
	if (device->ethdev.parent != NULL)
		rte_dev_remove(device->ethdev.parent);
	device->ethdev = (struct ethdev_state){ 0 };
}

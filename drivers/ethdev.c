/* Setting a DPDK port up, and closing it. */
#include <rte_dev.h>
#include <rte_ethdev.h>
#include <sys/eventfd.h>

#include "base/log.h"
#include "drivers/device.h"

#define DESCRIPTORS 1024

#define SPREAD_BY_PORTS (RTE_ETH_RSS_NONFRAG_IPV4_TCP | RTE_ETH_RSS_NONFRAG_IPV4_UDP)
#define SPREAD_BY \
	(SPREAD_BY_PORTS | RTE_ETH_RSS_IPV4 | RTE_ETH_RSS_FRAG_IPV4 | \
	 RTE_ETH_RSS_NONFRAG_IPV4_OTHER)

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

/* Takes from what the device offers. Tags are left in frames, which costs a worker little. */
static void negotiate(struct device *device, const struct rte_eth_dev_info *info,
		      struct rte_eth_conf *conf)
{
	const uint64_t spread_by = info->flow_type_rss_offloads & SPREAD_BY;
	const uint64_t offered = device->family->is_hardware ? info->rx_offload_capa : 0;
	const uint16_t most = LESSER(info->max_rx_queues, info->max_tx_queues);

	device->queues = LESSER(device->queues, GREATER(most - device->has_control_queue, 1));
	device->checks_checksums = offered & RTE_ETH_RX_OFFLOAD_IPV4_CKSUM;
	/* A hash of the addresses alone would put all flows between two hosts on one path. */
	device->hashes_flows = (offered & RTE_ETH_RX_OFFLOAD_RSS_HASH) &&
			       (spread_by & SPREAD_BY_PORTS) == SPREAD_BY_PORTS;
	conf->rxmode.offloads = (device->checks_checksums ? RTE_ETH_RX_OFFLOAD_IPV4_CKSUM : 0) |
				(device->hashes_flows ? RTE_ETH_RX_OFFLOAD_RSS_HASH : 0);
	if (spread_by != 0 && (device->queues > 1 || device->hashes_flows)) {
		conf->rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
		conf->rx_adv_conf.rss_conf.rss_hf = spread_by;
	}
}

static int configure(struct device *device)
{
	struct rte_eth_dev_info info;
	int error = rte_eth_dev_info_get(device->port, &info);

	if (error != 0)
		return error;

	struct rte_eth_conf conf = {
		.rxmode.mtu = device->family->has_no_mtu ? 0 : GREATER(device->mtu, DEFAULT_MTU),
		.intr_conf.lsc = (*info.dev_flags & RTE_ETH_DEV_INTR_LSC) != 0,
	};

	negotiate(device, &info, &conf);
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

bool ethdev_start(struct device *device)
{
	struct rte_ether_addr native;
	int error = configure(device);

	device->ethdev = (struct ethdev_state){ 0 };
	if (error != 0)
		return device_failure(device, "it refuses its settings, with MTU %u: %s",
				      GREATER(device->mtu, DEFAULT_MTU), rte_strerror(-error));
	rte_eth_dev_callback_register(device->port, RTE_ETH_EVENT_INTR_LSC, on_link_event,
				      (void *)(intptr_t)device->link_event_fd);
	if ((error = set_up_queues(device)) != 0 || (error = rte_eth_dev_start(device->port)) != 0)
		return device->dials ? false
				     : device_failure(device, "it did not start: %s",
						      rte_strerror(-error));
	rte_eth_macaddr_get(device->port, &native);
	memcpy(device->mac.bytes, native.addr_bytes, MAC_LENGTH);
	if (device->ifindex == 0 && !mac_is_zero(&device->wanted_mac)) {
		memcpy(native.addr_bytes, device->wanted_mac.bytes, MAC_LENGTH);
		if (rte_eth_dev_default_mac_addr_set(device->port, &native) == 0)
			device->mac = device->wanted_mac;
	}
	return true;
}

void ethdev_close(struct device *device)
{
	struct rte_eth_dev_info info;
	const bool is_known = rte_eth_dev_info_get(device->port, &info) == 0;

	rte_eth_dev_callback_unregister(device->port, RTE_ETH_EVENT_INTR_LSC, on_link_event,
					(void *)(intptr_t)device->link_event_fd);
	rte_eth_dev_stop(device->port);
	rte_eth_dev_close(device->port);
	/* This frees a virtual device's name for the next attempt. */
	if (is_known && !device->family->is_hardware)
		rte_dev_remove(info.device);
}

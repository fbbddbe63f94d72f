#include "drivers/device.h"

#include <net/if.h>
#include <rte_dev.h>
#include <rte_ethdev.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/log.h"
#include "drivers/driver_sockets.h"
#include "drivers/linux_interface.h"

#define DESCRIPTORS 1024

#define SPREAD_BY_PORTS (RTE_ETH_RSS_NONFRAG_IPV4_TCP | RTE_ETH_RSS_NONFRAG_IPV4_UDP)
#define SPREAD_BY \
	(SPREAD_BY_PORTS | RTE_ETH_RSS_IPV4 | RTE_ETH_RSS_FRAG_IPV4 | \
	 RTE_ETH_RSS_NONFRAG_IPV4_OTHER)

uint32_t device_frame_room(const struct device *device)
{
	/* With headers, tags and what a driver stores in front, in sizes that tile whole pages. */
	uint32_t needed = device->mtu + 384;

	return needed <= 2048 ? 2048 : RTE_ALIGN_CEIL(needed, 4096);
}

uint32_t device_mbufs_needed(const struct device *device)
{
	return device->family->mbufs_needed != NULL ? device->family->mbufs_needed(device)
						    : device->queues * 2U * DESCRIPTORS;
}

bool device_find_port(struct device *device, const char *arguments)
{
	char name[RTE_ETH_NAME_MAX_LEN];

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(arguments, ","), arguments);
	device->is_attached = rte_eth_dev_get_port_by_name(name, &device->port) == 0;
	return device->is_attached;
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

static bool start(struct device *device)
{
	struct rte_ether_addr native;
	int error = configure(device);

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
	return device->family->adjust == NULL || device->family->adjust(device);
}

bool device_open(struct device *device)
{
	device->filter_fd = -1;
	device->missed = device->starved = device->wake_count = 0;
	/* DPDK's own arguments may name the same drivers, whose sockets we must leave alone. */
	driver_sockets_gather(device->family->has_sockets ? device : NULL);

	const bool is_open = device->family->attach(device) && start(device);

	driver_sockets_gather(NULL);
	if (!is_open)
		device_close(device);
	return is_open;
}

void device_close(struct device *device)
{
	struct rte_eth_dev_info info;

	if (!device->is_attached)
		return;
	rte_eth_dev_info_get(device->port, &info);
	rte_eth_dev_callback_unregister(device->port, RTE_ETH_EVENT_INTR_LSC, on_link_event,
					(void *)(intptr_t)device->link_event_fd);
	rte_eth_dev_stop(device->port);
	rte_eth_dev_close(device->port);
	/* This frees a virtual device's name for the next attempt. */
	if (!device->family->is_hardware)
		rte_dev_remove(info.device);
	close(device->filter_fd);
	device->is_attached = false;
}

/* Workers check the destination themselves, so a device that cannot filter may pass everything. */
void device_admit(struct device *device, struct mac mac, uint16_t vlan)
{
	bool is_foreign = memcmp(&mac, &device->mac, sizeof(mac)) != 0;
	int offloads = rte_eth_dev_get_vlan_offload(device->port);

	if (device->ifindex != 0) {
		linux_interface_admit(device, mac, vlan);
		return;
	}
	if (is_foreign || rte_eth_allmulticast_enable(device->port) != 0)
		rte_eth_promiscuous_enable(device->port);
	/* Some devices drop every VLAN that they have not been told of. */
	if (vlan != 0 && device->family->is_hardware &&
	    rte_eth_dev_set_vlan_offload(device->port, offloads | RTE_ETH_VLAN_FILTER_OFFLOAD) ==
		    0 &&
	    rte_eth_dev_vlan_filter(device->port, vlan, true) != 0)
		rte_eth_promiscuous_enable(device->port);
}

bool device_is_lost(const struct device *device)
{
	return device->dials ||
	       (device->ifindex != 0 && if_nametoindex(device->name) != device->ifindex);
}

struct device_losses device_take_losses(struct device *device)
{
	struct device_losses losses = { 0 };
	struct rte_eth_stats stats;

	if (rte_eth_stats_get(device->port, &stats) == 0) {
		losses.missed = stats.imissed + stats.ierrors - device->missed;
		losses.starved = stats.rx_nombuf - device->starved;
		device->missed += losses.missed;
		device->starved += losses.starved;
	}
	if (device->family->take_missed != NULL)
		losses.missed += device->family->take_missed(device);
	return losses;
}

#include "drivers/device.h"

#include <net/if.h>
#include <rte_ethdev.h>
#include <sys/eventfd.h>

#include "base/log.h"

#define DESCRIPTORS 1024

static bool starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static const struct device_family *family_of(const char *name)
{
	if (if_nametoindex(name) != 0 && strlen(name) < IF_NAMESIZE)
		return &af_packet_family;
	if (device_is_pci_address(name))
		return &pci_family;
	if (starts_with(name, "net_pcap") || starts_with(name, "eth_pcap"))
		return &pcap_family;
	if (strchr(name, ',') != NULL || starts_with(name, "net_") || starts_with(name, "eth_"))
		return &vdev_family;
	return &af_packet_family;
}

bool device_prepare(struct device *device, struct eal_needs *needs)
{
	device->family = family_of(device->name);
	device->wake_fd = -1;
	if (device->family->prepare != NULL && !device->family->prepare(device, needs))
		return false;
	if (device->mtu == 0)
		device->mtu = DEFAULT_MTU;
	return true;
}

uint32_t device_frame_room(const struct device *device)
{
	/* With headers, tags and what a driver stores in front, in sizes that tile whole pages. */
	uint32_t needed = device->mtu + 128;

	return needed <= 2048 ? 2048 : RTE_ALIGN_CEIL(needed, 4096);
}

uint32_t device_mbufs_needed(const struct device *device, uint32_t queues)
{
	return queues * 2 * DESCRIPTORS +
	       (device->family->extra_mbufs != NULL ? device->family->extra_mbufs(device) : 0);
}

bool device_find_port(struct device *device, const char *arguments)
{
	char name[RTE_ETH_NAME_MAX_LEN];

	snprintf(name, sizeof(name), "%.*s", (int)strcspn(arguments, ","), arguments);
	return rte_eth_dev_get_port_by_name(name, &device->port) == 0;
}

static int on_link_event(uint16_t port, enum rte_eth_event_type type, void *fd, void *result)
{
	(void)port, (void)type, (void)result;
	return eventfd_write((int)(intptr_t)fd, 1);
}

/* Several queues are of use only where the device can spread flows over them. */
static int configure(struct device *device, uint32_t queues, const struct rte_eth_dev_info *info)
{
	struct rte_eth_conf conf = {
		.rxmode.mtu = RTE_MAX(device->mtu, (uint32_t)DEFAULT_MTU),
		.intr_conf.lsc = (*info->dev_flags & RTE_ETH_DEV_INTR_LSC) != 0,
	};
	uint64_t spread_by =
		info->flow_type_rss_offloads & (RTE_ETH_RSS_IP | RTE_ETH_RSS_TCP | RTE_ETH_RSS_UDP);

	if (device->family->adjust != NULL)
		conf.rxmode.mtu = 0;
	queues = LESSER(queues, LESSER(info->max_rx_queues, info->max_tx_queues));
	device->queues = (uint16_t)(spread_by != 0 ? GREATER(queues, 1) : 1);
	if (device->queues > 1) {
		conf.rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
		conf.rx_adv_conf.rss_conf.rss_hf = spread_by;
	}
	return rte_eth_dev_configure(device->port, device->queues, device->queues, &conf);
}

static int set_up_queues(const struct device *device, struct rte_mempool *mbufs)
{
	unsigned int node = (unsigned int)rte_eth_dev_socket_id(device->port);
	uint16_t rx = DESCRIPTORS, tx = DESCRIPTORS;
	int error = rte_eth_dev_adjust_nb_rx_tx_desc(device->port, &rx, &tx);

	for (uint16_t queue = 0; error == 0 && queue < device->queues; queue++) {
		error = rte_eth_rx_queue_setup(device->port, queue, rx, node, NULL, mbufs);
		if (error == 0)
			error = rte_eth_tx_queue_setup(device->port, queue, tx, node, NULL);
	}
	return error;
}

/* Workers check the destination themselves, so a device that cannot filter may pass everything. */
static void open_filters(const struct device *device, const struct rte_ether_addr *native)
{
	struct rte_ether_addr wanted;

	memcpy(wanted.addr_bytes, device->mac.bytes, MAC_LENGTH);
	if ((!rte_is_same_ether_addr(&wanted, native) &&
	     rte_eth_dev_default_mac_addr_set(device->port, &wanted) != 0) ||
	    rte_eth_allmulticast_enable(device->port) != 0)
		rte_eth_promiscuous_enable(device->port);
}

bool device_start(struct device *device, uint32_t queues, struct rte_mempool *mbufs,
		  int link_event_fd)
{
	struct rte_eth_dev_info info;
	struct rte_ether_addr native;
	int error;

	if (!device->family->attach(device))
		return false;
	if ((error = rte_eth_dev_info_get(device->port, &info)) != 0 ||
	    (error = configure(device, queues, &info)) != 0)
		return device_failure(device, "it refuses its settings, with MTU %u: %s",
				      device->mtu, rte_strerror(-error));
	rte_eth_dev_callback_register(device->port, RTE_ETH_EVENT_INTR_LSC, on_link_event,
				      (void *)(intptr_t)link_event_fd);
	if ((error = set_up_queues(device, mbufs)) != 0 ||
	    (error = rte_eth_dev_start(device->port)) != 0)
		return device_failure(device, "it did not start: %s", rte_strerror(-error));
	device->is_started = true;

	rte_eth_macaddr_get(device->port, &native);
	if (mac_is_zero(&device->mac))
		memcpy(device->mac.bytes, native.addr_bytes, MAC_LENGTH);
	if (device->family->adjust != NULL)
		return device->family->adjust(device);
	open_filters(device, &native);
	return true;
}

void device_stop(struct device *device)
{
	if (!device->is_started)
		return;
	rte_eth_dev_stop(device->port);
	rte_eth_dev_close(device->port);
	device->is_started = false;
}

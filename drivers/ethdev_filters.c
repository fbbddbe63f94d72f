/*
 * Which frames a DPDK port passes. Workers check the destination themselves, so it may pass more
 * than it must. An untrusted virtual function (VF) reports success for all-multicast and for
 * promiscuous mode, and gets neither. So each address is registered too.
 */
#include <rte_ethdev.h>

#include "drivers/ethdev_calls.h"

static void add_groups(uint16_t port)
{
	/* AllSPFRouters and AllDRouters (RFC 2328 A.1). */
	struct rte_ether_addr groups[] = { { { 0x01, 0x00, 0x5e, 0, 0, 5 } },
					   { { 0x01, 0x00, 0x5e, 0, 0, 6 } } };
	/* The list comes first, since bnxt leaves all-multicast when it is given one. */
	const bool is_listed = rte_eth_dev_set_mc_addr_list(port, groups, COUNT_OF(groups)) == 0;

	if (rte_eth_allmulticast_enable(port) != 0 && !is_listed)
		rte_eth_promiscuous_enable(port);
}

static void add_address(const struct device *device, struct mac mac)
{
	struct rte_ether_addr address;

	memcpy(address.addr_bytes, mac.bytes, MAC_LENGTH);

	const bool is_nic = device->family->is_hardware;
	const bool is_listed = is_nic && rte_eth_dev_mac_addr_add(device->port, &address, 0) == 0;

	if (rte_eth_promiscuous_enable(device->port) != 0 && is_nic && !is_listed)
		ethdev_warning(
			device,
			"it takes no frames for %s; leave mac out, or trust the VF on its host",
			MAC_TEXT(&mac));
}

static bool set_vlan_filtering(uint16_t port, bool is_on)
{
	const int others = rte_eth_dev_get_vlan_offload(port) & ~RTE_ETH_VLAN_FILTER_OFFLOAD;

	return rte_eth_dev_set_vlan_offload(
		       port, others | (is_on ? RTE_ETH_VLAN_FILTER_OFFLOAD : 0)) == 0;
}

/* VFs and virtio drop every VLAN that they have not been told of. */
static void add_vlan(struct device *device, uint16_t vlan)
{
	if (!set_vlan_filtering(device->port, true))
		return;
	/* A tag that holds only a priority. */
	rte_eth_dev_vlan_filter(device->port, 0, true);
	if (rte_eth_dev_vlan_filter(device->port, vlan, true) == 0)
		return;
	ethdev_warning(device,
		       "it refuses a filter for VLAN %u, and is asked to pass everything; a VF "
		       "does so only if its host trusts it",
		       vlan);
	/* Promiscuous mode alone leaves the VLAN filter of some NICs on. */
	set_vlan_filtering(device->port, false);
	rte_eth_promiscuous_enable(device->port);
	device->ethdev.passes_every_vlan = true;
}

void ethdev_filters_add(struct device *device, struct mac mac, uint16_t vlan)
{
	struct ethdev_state *state = &device->ethdev;

	if (!state->has_groups)
		add_groups(device->port);
	state->has_groups = true;
	if (memcmp(&mac, &device->mac, sizeof(mac)) != 0)
		add_address(device, mac);
	if (vlan != 0 && !state->passes_every_vlan)
		add_vlan(device, vlan);
}

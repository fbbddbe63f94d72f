#include "unit/fake_nic.h"

#include <pthread.h>
#include <rte_timer.h>
#include <unistd.h>

#include "base/memory.h"

#define NULL_PORT "net_null_fake_nic"
#define CRC_COUNTER 7

/* From DPDK's header for drivers. */
struct rte_eth_dev *rte_eth_dev_allocated(const char *name);
int rte_eth_dev_callback_process(struct rte_eth_dev *port, enum rte_eth_event_type event,
				 void *result);

struct fake_nic fake_nic;
static const struct nic_model *const model = &fake_nic.model;

/* What a probe clears. */
static struct registers {
	bool is_started, has_link_interrupts, cached_link;
	bool is_promiscuous, passes_groups, filters_vlans;
	struct rte_ether_addr groups[8], addresses[8];
	uint32_t group_count, address_count, vlan_count;
	bool vlans[RTE_ETHER_MAX_VLAN_ID + 1];
} nic;

static pthread_mutex_t registers_lock = PTHREAD_MUTEX_INITIALIZER;
static struct rte_timer watchdog;

#define LOCKED(...) \
	(pthread_mutex_lock(&registers_lock), (__VA_ARGS__), pthread_mutex_unlock(&registers_lock))

/* Each name must be in the list of test/meson.build. */
#define DIVERT(type, name, ...) \
	type __real_##name(__VA_ARGS__); \
	type __wrap_##name(__VA_ARGS__); \
	type __wrap_##name(__VA_ARGS__)

static bool is_fake(uint16_t port)
{
	char name[RTE_ETH_NAME_MAX_LEN];

	return rte_eth_dev_is_valid_port(port) && rte_eth_dev_get_name_by_port(port, name) == 0 &&
	       strcmp(name, NULL_PORT) == 0;
}

/* The control lcore is counted and let through, so that the test fails and does not hang. */
static void call_driver(void)
{
	if (rte_lcore_id() == rte_get_main_lcore()) {
		fake_nic.control_lcore_calls++;
		return;
	}
	fake_nic.waiting_calls++;
	while (fake_nic.is_silent)
		usleep(1000);
	fake_nic.waiting_calls--;
}

void fake_nic_plug(const struct nic_model *wanted)
{
	fake_nic = (struct fake_nic){ .model = *wanted };
}

void fake_nic_send_event(enum rte_eth_event_type event)
{
	rte_eth_dev_callback_process(rte_eth_dev_allocated(NULL_PORT), event, NULL);
}

void fake_nic_set_carrier(bool has_carrier)
{
	fake_nic.has_carrier = has_carrier;
	if (nic.has_link_interrupts && !model->loses_link_interrupts) {
		LOCKED(nic.cached_link = has_carrier);
		fake_nic_send_event(RTE_ETH_EVENT_INTR_LSC);
	}
}

static bool is_listed(const struct rte_ether_addr *list, uint32_t count, struct mac mac)
{
	for (uint32_t i = 0; i < count; i++)
		if (memcmp(&list[i], &mac, MAC_LENGTH) == 0)
			return true;
	return false;
}

static bool passes_address(struct mac mac)
{
	if (nic.is_promiscuous || memcmp(&mac, &FAKE_NIC_MAC, MAC_LENGTH) == 0)
		return true;
	if (!mac_is_group(mac.bytes))
		return is_listed(nic.addresses, nic.address_count, mac);
	return model->has_no_filters || nic.passes_groups ||
	       is_listed(nic.groups, nic.group_count, mac);
}

static bool passes_vlan(int vlan)
{
	if (vlan == UNTAGGED)
		return !model->vlan_filter_drops_untagged || nic.vlan_count == 0;
	return nic.vlans[vlan] || !(nic.filters_vlans || model->drops_unknown_vlans);
}

bool fake_nic_passes(struct mac destination, int vlan)
{
	bool passes;

	LOCKED(passes = passes_address(destination) && passes_vlan(vlan));
	return passes && !fake_nic.is_dead;
}

DIVERT(int, rte_dev_probe, const char *arguments)
{
	if (strcmp(arguments, FAKE_NIC_ADDRESS) != 0)
		return __real_rte_dev_probe(arguments);
	if (model->probe_error != 0)
		return model->probe_error;

	const int error = __real_rte_dev_probe(NULL_PORT);

	if (error == 0) {
		nic = (struct registers){ 0 };
		fake_nic.probes++;
		fake_nic.is_dead = fake_nic.has_hung = false;
	}
	return error;
}

DIVERT(int, rte_eth_dev_get_port_by_name, const char *name, uint16_t *port)
{
	const bool is_ours = strcmp(name, FAKE_NIC_ADDRESS) == 0 && !model->has_other_name;

	return __real_rte_eth_dev_get_port_by_name(is_ours ? NULL_PORT : name, port);
}

DIVERT(const char *, rte_dev_name, const struct rte_device *device)
{
	const char *name = __real_rte_dev_name(device);

	return strcmp(name, NULL_PORT) == 0 ? FAKE_NIC_ADDRESS : name;
}

DIVERT(int, rte_eth_dev_info_get, uint16_t port, struct rte_eth_dev_info *info)
{
	static const uint32_t flags = RTE_ETH_DEV_INTR_LSC;
	const int error = __real_rte_eth_dev_info_get(port, info);

	if (!is_fake(port))
		return error;
	info->driver_name = model->driver;
	info->dev_flags = &flags;
	info->max_rx_queues = info->max_tx_queues = 8;
	info->flow_type_rss_offloads = model->has_rss ? RTE_ETH_RSS_PROTO_MASK : 0;
	info->rx_offload_capa = (model->has_rss ? RTE_ETH_RX_OFFLOAD_RSS_HASH : 0) |
				(model->has_no_filters ? 0 : RTE_ETH_RX_OFFLOAD_VLAN_FILTER);
	return fake_nic.is_dead ? -EIO : error;
}

DIVERT(int, rte_eth_dev_configure, uint16_t port, uint16_t rx, uint16_t tx,
       const struct rte_eth_conf *conf)
{
	if (!is_fake(port))
		return __real_rte_eth_dev_configure(port, rx, tx, conf);
	fake_nic.queues = rx;
	fake_nic.spreads = conf->rxmode.mq_mode == RTE_ETH_MQ_RX_RSS;
	nic.has_link_interrupts = conf->intr_conf.lsc;
	if (model->configures_powers_of_two && !rte_is_power_of_2(rx))
		return -EINVAL;
	/* ethdev's own rule. */
	if (!fake_nic.spreads && (conf->rxmode.offloads & RTE_ETH_RX_OFFLOAD_RSS_HASH))
		return -EINVAL;
	return __real_rte_eth_dev_configure(port, rx, tx, &(struct rte_eth_conf){ 0 });
}

static void on_watchdog(struct rte_timer *timer, void *context)
{
	(void)timer, (void)context;
	if (fake_nic.has_hung && !fake_nic.is_dead) {
		fake_nic.is_dead = true;
		fake_nic_send_event(RTE_ETH_EVENT_INTR_RESET);
	}
}

DIVERT(int, rte_eth_dev_start, uint16_t port)
{
	if (!is_fake(port))
		return __real_rte_eth_dev_start(port);
	if ((model->starts_powers_of_two && !rte_is_power_of_2(fake_nic.queues)) ||
	    (model->refuses_rss_on_one_queue && fake_nic.spreads && fake_nic.queues == 1))
		return -EINVAL;
	if (model->has_watchdog) {
		rte_timer_subsystem_init();
		rte_timer_init(&watchdog);
		rte_timer_reset(&watchdog, rte_get_timer_hz() / 1000, PERIODICAL, rte_lcore_id(),
				on_watchdog, NULL);
	}
	nic.is_started = true;
	nic.cached_link = nic.has_link_interrupts && fake_nic.has_carrier;
	return __real_rte_eth_dev_start(port);
}

DIVERT(int, rte_eth_dev_stop, uint16_t port)
{
	if (is_fake(port) && model->has_watchdog && nic.is_started)
		rte_timer_stop_sync(&watchdog);
	return __real_rte_eth_dev_stop(port);
}

DIVERT(int, rte_eth_macaddr_get, uint16_t port, struct rte_ether_addr *address)
{
	if (!is_fake(port))
		return __real_rte_eth_macaddr_get(port, address);
	memcpy(address, &FAKE_NIC_MAC, MAC_LENGTH);
	return 0;
}

/* With link interrupts on, ethdev answers from its cache. */
DIVERT(int, rte_eth_link_get_nowait, uint16_t port, struct rte_eth_link *link)
{
	const bool is_cached = nic.has_link_interrupts || model->needs_link_interrupts;

	if (!is_fake(port))
		return __real_rte_eth_link_get_nowait(port, link);
	if (!is_cached)
		call_driver();
	LOCKED(link->link_status = is_cached ? nic.cached_link : fake_nic.has_carrier);
	return 0;
}

DIVERT(int, rte_eth_stats_get, uint16_t port, struct rte_eth_stats *stats)
{
	if (!is_fake(port))
		return __real_rte_eth_stats_get(port, stats);
	call_driver();
	*stats = (struct rte_eth_stats){ .imissed = fake_nic.missed,
					 .ierrors = model->counts_crc_apart ? 0
									    : fake_nic.crc_errors };
	return 0;
}

DIVERT(int, rte_eth_xstats_get_id_by_name, uint16_t port, const char *name, uint64_t *id)
{
	if (!is_fake(port))
		return __real_rte_eth_xstats_get_id_by_name(port, name, id);
	*id = CRC_COUNTER;
	return model->counts_crc_apart && strcmp(name, "rx_phy_crc_errors") == 0 ? 0 : -EINVAL;
}

DIVERT(int, rte_eth_xstats_get_by_id, uint16_t port, const uint64_t *ids, uint64_t *values,
       unsigned int count)
{
	if (!is_fake(port))
		return __real_rte_eth_xstats_get_by_id(port, ids, values, count);
	call_driver();
	*values = *ids == CRC_COUNTER ? fake_nic.crc_errors : 0;
	return 1;
}

static int set_mode(bool *mode)
{
	if (model->has_no_filters)
		return -ENOTSUP;
	call_driver();
	LOCKED(*mode = !model->is_untrusted);
	return 0;
}

DIVERT(int, rte_eth_promiscuous_enable, uint16_t port)
{
	return is_fake(port) ? set_mode(&nic.is_promiscuous)
			     : __real_rte_eth_promiscuous_enable(port);
}

DIVERT(int, rte_eth_allmulticast_enable, uint16_t port)
{
	return is_fake(port) ? set_mode(&nic.passes_groups)
			     : __real_rte_eth_allmulticast_enable(port);
}

DIVERT(int, rte_eth_dev_set_mc_addr_list, uint16_t port, struct rte_ether_addr *groups,
       uint32_t count)
{
	if (!is_fake(port))
		return __real_rte_eth_dev_set_mc_addr_list(port, groups, count);
	if (model->has_no_filters || model->has_no_group_list)
		return -ENOTSUP;
	call_driver();
	LOCKED(memcpy(nic.groups, groups, count * sizeof(*groups)), nic.group_count = count);
	return 0;
}

DIVERT(int, rte_eth_dev_mac_addr_add, uint16_t port, struct rte_ether_addr *address, uint32_t pool)
{
	if (!is_fake(port))
		return __real_rte_eth_dev_mac_addr_add(port, address, pool);
	if (model->has_no_filters || nic.address_count == COUNT_OF(nic.addresses))
		return -ENOTSUP;
	call_driver();
	LOCKED(nic.addresses[nic.address_count++] = *address);
	return 0;
}

DIVERT(int, rte_eth_dev_set_vlan_offload, uint16_t port, int offloads)
{
	if (!is_fake(port))
		return __real_rte_eth_dev_set_vlan_offload(port, offloads);
	if (model->has_no_filters)
		return -EINVAL;
	call_driver();
	LOCKED(nic.filters_vlans = offloads & RTE_ETH_VLAN_FILTER_OFFLOAD);
	return 0;
}

DIVERT(int, rte_eth_dev_vlan_filter, uint16_t port, uint16_t vlan, int is_on)
{
	if (!is_fake(port))
		return __real_rte_eth_dev_vlan_filter(port, vlan, is_on);
	call_driver();
	if (!nic.filters_vlans)
		return -ENOSYS;
	if (!nic.vlans[vlan] && model->most_vlans != 0 && nic.vlan_count == model->most_vlans)
		return -ENOSPC;
	LOCKED(nic.vlan_count += is_on - nic.vlans[vlan], nic.vlans[vlan] = is_on);
	return 0;
}

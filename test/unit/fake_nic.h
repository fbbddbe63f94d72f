/*
 * A PCI NIC that behaves as a driver's source in DPDK 22.11 and 24.11 says. Debian installs no
 * header for writing drivers, so it is a null port, and the linker diverts the calls that differ.
 */
#pragma once

#include <rte_ethdev.h>
#include <stdatomic.h>

#include "base/address.h"

#define FAKE_NIC_ADDRESS "0000:7f:1e.0"
#define FAKE_NIC_MAC ((struct mac){ { 2, 0, 0, 0, 0, 1 } })

struct nic_model {
	const char *driver;
	int probe_error;
	bool has_other_name; /* than its PCI address */

	bool has_rss;
	bool configures_powers_of_two, starts_powers_of_two; /* of queues, and no others */
	bool refuses_rss_on_one_queue;

	bool loses_link_interrupts;
	bool needs_link_interrupts;
	bool has_watchdog;
	bool counts_crc_apart;

	bool has_no_filters;	/* to set; it passes its own address, and every group */
	bool has_no_group_list; /* only all-multicast */
	bool is_untrusted; /* it ignores all-multicast and promiscuous mode, and says nothing */
	bool drops_unknown_vlans;
	bool vlan_filter_drops_untagged;
	uint32_t most_vlans; /* or 0 for any number */
};

struct fake_nic {
	struct nic_model model;
	atomic_bool has_carrier;
	atomic_bool is_silent; /* a call to the running driver waits */
	atomic_bool has_hung;  /* which only its watchdog notices */
	atomic_bool is_dead;   /* until it is probed anew */
	_Atomic uint64_t missed, crc_errors;

	atomic_uint waiting_calls, control_lcore_calls; /* to the running driver */
	uint32_t probes;
	uint16_t queues;
	bool spreads;
};

extern struct fake_nic fake_nic;

/* The last one must have been closed. */
void fake_nic_plug(const struct nic_model *wanted);
void fake_nic_set_carrier(bool has_carrier);
void fake_nic_send_event(enum rte_eth_event_type event);

#define UNTAGGED (-1)

bool fake_nic_passes(struct mac destination, int vlan);

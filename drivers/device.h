/* A network device of any family, made into a started DPDK port. Failures are logged. */
#pragma once

#include <rte_mempool.h>

#include "base/address.h"
#include "drivers/eal.h"

#define DEFAULT_MTU 1500

struct device {
	/* Set by the caller. */
	const char *owner; /* the interface's name, for messages */
	const char *name;  /* a Linux interface, a PCI address, or DPDK's own arguments */
	struct mac mac;	   /* if zero, the device's is filled in */
	uint32_t mtu;	   /* if zero, filled in */

	const struct device_family *family;
	uint16_t port;
	uint16_t queues;
	int wake_fd;	  /* readable when a frame waits, or -1 */
	uint32_t ifindex; /* of a Linux interface, whose link state netlink has; otherwise 0 */
	bool is_started;
};

/* What differs between kinds of device. All but `attach` may be NULL. */
struct device_family {
	/* Before DPDK starts: whether the device is there, and what it needs. */
	bool (*prepare)(struct device *device, struct eal_needs *needs);
	uint32_t (*extra_mbufs)(const struct device *device);
	/* Sets `port`. */
	bool (*attach)(struct device *device);
	/* Takes the place of setting the MTU and the address filters through DPDK. */
	bool (*adjust)(struct device *device);
};

extern const struct device_family af_packet_family, pci_family, pcap_family, vdev_family;

/* Before DPDK starts. */
bool device_prepare(struct device *device, struct eal_needs *needs);
/* The room that an mbuf needs for one of its frames. */
uint32_t device_frame_room(const struct device *device);
uint32_t device_mbufs_needed(const struct device *device, uint32_t queues);

/* With up to `queues` of each direction. `link_event_fd` is written when the link may have changed.
 */
bool device_start(struct device *device, uint32_t queues, struct rte_mempool *mbufs,
		  int link_event_fd);
void device_stop(struct device *device);

/* For the families. */
bool device_is_pci_address(const char *name);
bool device_find_port(struct device *device, const char *arguments);
bool vdev_attach(struct device *device);

#define device_failure(device, format, ...) \
	log_failure("interface %s: device \"%s\": " format, (device)->owner, \
		    (device)->name __VA_OPT__(, ) __VA_ARGS__)

/* A network device of any family, made into a started DPDK port. Failures are logged. */
#pragma once

#include <limits.h>
#include <rte_mempool.h>

#include "base/address.h"
#include "drivers/eal.h"
#include "drivers/ethdev.h"

#define DEFAULT_MTU 1500
#define DEVICE_MAX_QUEUES 64

enum linux_driver {
	DRIVER_AF_PACKET,
	DRIVER_AF_XDP,
};

struct device {
	/* Set by the caller. */
	char owner[64];	 /* an interface's name, for messages */
	char name[1025]; /* a Linux interface, a PCI address, or DPDK's own arguments */
	enum linux_driver driver;
	struct mac wanted_mac; /* zero for the device's own */
	uint32_t mtu;	       /* the largest that is asked for, or 0 */
	uint32_t workers;
	bool shields_kernel; /* which has our addresses, and would take a Linux interface's frames
			      */
	struct rte_mempool *mbufs;
	int link_event_fd; /* written when the link may have changed */

	/* Set by device_prepare(). */
	const struct device_family *family;
	uint32_t usual_mtu; /* for an interface that asks for none */
	int node;	    /* NUMA, or SOCKET_ID_ANY */
	bool dials;	    /* another process, which may be absent; a lost link needs a new port */
	bool blocks;	    /* in device_open(), until another process comes */
	uint16_t queues;    /* what it wants, and once open what it has */
	bool has_control_queue;

	/* Set by device_open(). */
	bool is_attached;
	uint16_t port;
	struct mac mac;
	uint32_t ifindex; /* of a Linux interface, whose link state netlink has; otherwise 0 */
	int filter_fd;	  /* holds a Linux interface's filters open */
	bool checks_checksums, hashes_flows;
	int wake_fds[DEVICE_MAX_QUEUES + 1]; /* by queue: readable when a frame waits */
	uint32_t wake_count;
	struct ethdev_state ethdev;
};

/* What differs between kinds of device. All but `attach` may be NULL. */
struct device_family {
	/* Before DPDK starts: whether the device is there, and what it needs. */
	bool (*prepare)(struct device *device, struct eal_needs *needs);
	/* How many mbufs it may hold, if not what its descriptors do. */
	uint32_t (*mbufs_needed)(const struct device *device);
	/* Sets `port`. */
	bool (*attach)(struct device *device);
	/* After it has started. */
	bool (*adjust)(struct device *device);
	/* Frames lost since the last call that DPDK does not count. */
	uint64_t (*take_missed)(struct device *device);
	bool has_no_mtu;  /* that DPDK could set */
	bool is_hardware; /* so its offloads cost no CPU time */
	bool has_sockets; /* one for each queue; see driver_sockets.h */
	bool uses_dma;
};

extern const struct device_family af_packet_family, af_xdp_family, pci_family, pcap_family,
	socket_family, vdev_family;

/* These two look at the text alone. */
bool device_may_be_linux(const char *name);
bool device_names_match(const char *a, const char *b);

/* Works before DPDK starts. */
bool device_prepare(struct device *device, struct eal_needs *needs);
/* The room that an mbuf needs for one of its frames. */
uint32_t device_frame_room(const struct device *device);
uint32_t device_mbufs_needed(const struct device *device);

/* They take long, and may run on any thread. After a failure the device is closed. */
bool device_open(struct device *device);
void device_close(struct device *device);

/* Makes an open device pass the frames of one of its interfaces. */
void device_admit(struct device *device, struct mac mac, uint16_t vlan);

/* Whether an open device whose link is down will stay so until it is opened anew. */
bool device_is_lost(const struct device *device);

/* Frames lost since the last call. */
struct device_losses device_take_losses(struct device *device);

/* For the families. */
bool device_is_pci_address(const char *name);
bool device_find_port(struct device *device, const char *arguments);
/* The value of one of DPDK's arguments. Returns false if it is absent. */
bool device_argument(const struct device *device, const char *key, char value[PATH_MAX]);
bool device_argument_is(const struct device *device, const char *key, const char *value);
bool vdev_attach(struct device *device);

#define device_failure(device, format, ...) \
	log_failure("interface %s: device \"%s\": " format, (device)->owner, \
		    (device)->name __VA_OPT__(, ) __VA_ARGS__)

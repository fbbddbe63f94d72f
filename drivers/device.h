/* A network device of any family, made into a started DPDK port. Failures are logged. */
#pragma once

#include <limits.h>
#include <sys/types.h>

#include "base/address.h"
#include "drivers/eal.h"
#include "drivers/ethdev.h"

struct rte_mempool;

#define DEFAULT_MTU 1500
#define DEVICE_MAX_QUEUES 64

enum linux_driver {
	DRIVER_AF_PACKET,
	DRIVER_AF_XDP,
	DRIVER_KERNEL, /* Linux keeps the interface, so it is no device of ours */
};

struct device {
	/* Set by the caller. */
	char owner[64];	 /* an interface's name, for messages */
	char name[1025]; /* a Linux interface, a PCI address, or DPDK's own arguments */
	enum linux_driver driver;
	struct mac wanted_mac; /* zero for the device's own */
	uint32_t mtu;	       /* the largest that is asked for, or 0 */
	uint32_t workers;
	bool shields_kernel; /* it has our addresses, and would take a Linux interface's frames */
	bool is_optional;
	struct rte_mempool *mbufs;
	uint32_t spare_mbufs; /* how many of its frames can be elsewhere at once */
	int link_event_fd;    /* written when the link may have changed */

	/* Set by device_prepare(). */
	const struct device_family *family;
	bool is_absent;	 /* it is optional, and is prepared again before it opens */
	int node;	 /* NUMA, or SOCKET_ID_ANY */
	bool dials;	 /* another process, which may be absent; a lost link needs a new port */
	bool blocks;	 /* in device_open(), until another process comes */
	uint16_t queues; /* what it wants, and once open what it has */
	bool has_control_queue;

	/* Set by device_open(). */
	bool is_attached;
	uint16_t port;
	struct mac mac;
	uint32_t ifindex;   /* of a Linux interface, whose link state netlink has; otherwise 0 */
	uint32_t linux_mtu; /* that interface's, as it was opened */
	int filter_fd;	    /* is bound to it, and holds its filters open */
	bool checks_checksums;
	int wake_fds[DEVICE_MAX_QUEUES + 1]; /* by queue: readable when a frame waits */
	ino_t wake_inodes[DEVICE_MAX_QUEUES + 1];
	uint32_t wake_count;
	struct ethdev_state ethdev;
	struct {
		struct af_xdp_pool *pool;
		uint32_t program;
		uint64_t overflows;
	} xdp;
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
	/* In place of device_close_port(), and also after `attach` has failed. */
	void (*close)(struct device *device);
	/* In place of ethdev_is_lost(). */
	bool (*is_lost)(const struct device *device);
	/* DPDK's memory for a pool that it makes itself, and receives into instead of `mbufs`. */
	size_t (*own_pool_size)(const struct device *device);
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

/* Works before DPDK starts. An optional device passes even if it is absent. */
bool device_prepare(struct device *device, struct eal_needs *needs);
/* The room that an mbuf needs for one of its frames. */
uint32_t device_frame_room(const struct device *device);
uint32_t device_mbufs_needed(const struct device *device);

/* They take long, and may run on any thread. After a failure the device is closed. */
bool device_open(struct device *device);
void device_close(struct device *device);

/* Makes an open device pass the frames of one of its interfaces. */
void device_admit(struct device *device, struct mac mac, uint16_t vlan);

/*
 * Whether an open device is useless until it is opened anew. A Linux interface can tell at any
 * time, and another device only while its link is down.
 */
bool device_is_lost(const struct device *device);

/* Frames lost since the last call. */
struct device_losses device_take_losses(struct device *device);

/* For the families. */
bool device_is_pci_address(const char *name);
bool device_find_port(struct device *device, const char *arguments);
void device_close_port(struct device *device);
/* To end the message that a device is absent. */
const char *device_optional_hint(const struct device *device);
/* Before each attempt to open one that `is_absent`. */
bool device_prepare_again(struct device *device);
/* The value of one of DPDK's arguments. Returns false if it is absent. */
bool device_argument(const struct device *device, const char *key, char value[PATH_MAX]);
bool device_argument_is(const struct device *device, const char *key, const char *value);
bool vdev_attach(struct device *device);

#define device_failure(device, format, ...) \
	log_failure("interface %s: device \"%s\": " format, (device)->owner, \
		    (device)->name __VA_OPT__(, ) __VA_ARGS__)

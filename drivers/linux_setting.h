/* The settings of a Linux interface that spated changes, each as a number. */
#pragma once

#include "drivers/linux_link.h"

enum linux_setting {
	LINUX_FORWARDING,
	LINUX_RP_FILTER,
	LINUX_GRO,
	LINUX_HARDWARE_GRO,
	LINUX_LRO,
	LINUX_VLAN_STRIPPING,
	LINUX_MTU,
	LINUX_UP,
	LINUX_SETTING_COUNT,
};

#define LINUX_UNKNOWN (-1L)

/* As sysctl, ethtool and ip call them. */
extern const char *const linux_setting_names[LINUX_SETTING_COUNT];

/* LINUX_UNKNOWN if the interface has no such setting. */
long linux_setting_read(const struct linux_link *link, enum linux_setting setting);
/* Returns false with errno set. */
bool linux_setting_write(const struct linux_link *link, enum linux_setting setting, long value);

/* net.ipv4.ip_forward. A change of it overwrites the forwarding of every interface. */
bool linux_forwards_everywhere(void);

struct linux_queues {
	uint32_t receiving; /* at least one */
	uint32_t combined;  /* those of them that are paired with one for sending */
};

struct linux_queues linux_queues_of(const struct linux_link *link);

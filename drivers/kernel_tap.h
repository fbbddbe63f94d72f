/*
 * A tap through which the kernel has the router's addresses. Packets from those addresses, and any
 * for which the kernel knows no other route, are routed into it. Failures are logged.
 */
#pragma once

#include <stddef.h>

#include "base/address.h"
#include "base/vec.h"

struct kernel_addresses {
	VEC(struct prefix) list;
	uint32_t preferred; /* the source towards other networks */
	uint32_t mtu;
};

struct kernel_tap {
	int fd; /* readable when the kernel has sent something; -1 while closed */
	const char *name;
	uint32_t ifindex, table;
	struct kernel_addresses addresses;
	uint32_t next_address; /* to be looked at */
	char fault[128];       /* what the kernel last refused, or empty */
	bool has_failed_in_round;
};

/* It leaves nothing behind. */
bool kernel_tap_can_open(const char *name);
bool kernel_tap_open(struct kernel_tap *tap, const char *name);
void kernel_tap_close(struct kernel_tap *tap);

/* Takes over the list. Connections on addresses that stay are not disturbed. */
void kernel_tap_set_addresses(struct kernel_tap *tap, struct kernel_addresses addresses);

/* Puts back a bounded part of what others have changed or removed, down to the tap itself. */
void kernel_tap_tend(struct kernel_tap *tap);

/* The length of the next IPv4 packet, 0 for any other frame, or -1 if none waits. */
int kernel_tap_read(struct kernel_tap *tap, uint8_t *ip, size_t room);
bool kernel_tap_write(const struct kernel_tap *tap, const uint8_t *ip, size_t length);

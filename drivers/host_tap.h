/*
 * A tap through which the kernel has the router's addresses. Packets from those addresses, and any
 * for which the kernel knows no other way, are routed into it. Failures are logged.
 */
#pragma once

#include <stddef.h>

#include "base/address.h"
#include "base/vec.h"

struct host_addresses {
	VEC(struct prefix) list;
	uint32_t preferred; /* the source towards other networks */
	uint32_t mtu;
};

struct host_tap {
	int fd; /* readable when the kernel has sent something; -1 while closed */
	const char *name;
	uint32_t ifindex, table;
	struct host_addresses addresses;
	uint32_t next_address; /* to be looked at */
	char fault[128];       /* what the kernel last refused, or empty */
	bool has_failed_in_round;
};

/* It leaves nothing behind. */
bool host_tap_can_open(const char *name);
bool host_tap_open(struct host_tap *tap, const char *name);
void host_tap_close(struct host_tap *tap);

/* Takes over the list. Connections on addresses that stay are not disturbed. */
void host_tap_set_addresses(struct host_tap *tap, struct host_addresses addresses);

/* Puts back a bounded part of what others have changed or removed, down to the tap itself. */
void host_tap_tend(struct host_tap *tap);

/* The length of the next IPv4 packet, 0 for any other frame, or -1 if none waits. */
int host_tap_read(struct host_tap *tap, uint8_t *ip, size_t room);
bool host_tap_write(const struct host_tap *tap, const uint8_t *ip, size_t length);

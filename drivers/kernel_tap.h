/*
 * A tap through which the kernel has the router's addresses. Packets from those addresses, and any
 * for which the kernel knows no other route, are routed into it. Failures are logged.
 */
#pragma once

#include <stddef.h>

#include "base/address.h"
#include "base/map.h"
#include "base/vec.h"
#include "drivers/errand.h"

struct kernel_addresses {
	VEC(struct prefix) list;
	uint32_t preferred; /* the source towards other networks */
	uint32_t mtu;
	/* Linux forwards for kernel interfaces, and has all our routes, so no rule sends it here.
	 */
	bool is_crossed;
};

/* Every frame to the kernel begins with these bytes of an Ethernet header. */
extern const uint8_t kernel_tap_header[14];

struct kernel_tap {
	/* Set by the caller. It hears of each new descriptor, and of -1 before one is closed. */
	void (*on_fd)(void *context, int fd);
	void *context;

	int fd; /* readable when the kernel has sent something; -1 while closed */
	const char *name;
	uint32_t ifindex, table;
	struct kernel_addresses addresses;
	char fault[128]; /* what the kernel last refused, or empty */

	/* The errand's, while it runs. */
	struct errand tending;
	struct map cut_off, formerly_cut_off; /* see kernel_tap_tend() */
	uint32_t next_address;		      /* to be looked at */
	char new_fault[128];
	bool has_failed_in_round;
	bool is_lost; /* deleted, renamed or moved */
};

/* It leaves nothing behind. */
bool kernel_tap_can_open(const char *name);
/* `former_fd` is the tap from before a restart, or -1. It is taken over as it is, or closed. */
bool kernel_tap_open(struct kernel_tap *tap, const char *name, int former_fd);
/* For a tap from before a restart that is no longer wanted. */
void kernel_tap_discard(int former_fd);
void kernel_tap_close(struct kernel_tap *tap);

/*
 * Takes over the list. Connections on addresses that stay are not disturbed. It waits for the
 * kernel only if something differs.
 */
void kernel_tap_set_addresses(struct kernel_tap *tap, struct kernel_addresses addresses);

/*
 * Puts back a bounded part of what others have changed or removed, down to the tap itself. Only
 * that waits for the kernel. It takes over `cut_off`, which has by prefix_key() the addresses whose
 * subnets are to have no route.
 */
void kernel_tap_tend(struct kernel_tap *tap, struct map cut_off);

bool kernel_tap_write(const struct kernel_tap *tap, const uint8_t *ip, size_t length);

/*
 * What a graceful restart keeps, and its file. The file is a line "spate-restart VERSION", then
 * big-endian words, then a hash of all before it. Each list begins with its length.
 */
#pragma once

#include <stddef.h>

#include "net/interfaces.h"
#include "ospf/params.h"
#include "ospf/restart.h"

#define BOOT_ID_SIZE 36

struct saved_interface {
	char name[INTERFACE_NAME_SIZE];
	struct prefix address;
	bool is_shut;
	struct roles roles;
};

/* Its next hops are a stretch of `hops`, where an interface is its place in `interfaces`. */
struct saved_group {
	uint32_t first, count;
};

struct saved_route {
	struct prefix prefix;
	uint32_t group;
};

struct saved_session {
	struct next_hop peer;
	uint32_t my_discriminator, your_discriminator;
};

struct snapshot {
	/* The end of the grace period, on a clock that no one sets and that begins with each boot.
	 */
	char boot_id[BOOT_ID_SIZE];
	uint64_t ends_at_ms;

	router_id_t router_id;
	bool is_drained;
	VEC(struct saved_interface) interfaces;
	VEC(struct adjacency) adjacencies;
	VEC(struct saved_session) sessions; /* of BFD, that are up */
	VEC(struct next_hop) hops;
	VEC(struct saved_group) groups;
	VEC(struct saved_route) routes;
};

/* To be freed. */
uint8_t *snapshot_encode(struct snapshot *snapshot, size_t *size);
/* Returns why the bytes cannot be used, or NULL. The snapshot must be freed in either case. */
const char *snapshot_decode(const uint8_t *bytes, size_t size, struct snapshot *snapshot);
void snapshot_free(struct snapshot *snapshot);

/* Writes the hash at the end, over whatever is there. */
void snapshot_seal(uint8_t *bytes, size_t size);

/* Of the running kernel, or zeroes. */
void snapshot_read_boot_id(char boot_id[BOOT_ID_SIZE]);

/* What is fuzzed. libFuzzer runs a target in main.c, and test_targets.c runs its known inputs. */
#pragma once

#include "base/vec.h"
#include "support/check.h"

struct seed {
	VEC(uint8_t) bytes;
};

struct seeds {
	VEC(struct seed) list;
};

struct target {
	const char *name;
	void (*run)(const uint8_t *bytes, size_t size);
	void (*sow)(struct seeds *seeds);
	/* For what is too slow to make for each input. They may be NULL. */
	void (*begin)(void);
	void (*end)(void);
};

extern const struct target frames_target, arp_target, icmp_target, reassembly_target,
	packets_target, adjacency_target, bfd_target, config_target, control_target, state_target,
	links_target, kernel_routes_target;

/* Ends with NULL. */
extern const struct target *const targets[];

void seed_begin(struct seeds *seeds);
void seed_bytes(struct seeds *seeds, const void *bytes, size_t size);
void seed_record(struct seeds *seeds, uint8_t how, const void *bytes, size_t size);
void seeds_free(struct seeds *seeds);

/* Many inputs are a row of these: a byte that says what to do, a length, and as many bytes. */
struct record {
	uint8_t how;
	uint8_t *bytes; /* a copy of exactly its size, so that the sanitizer sees any overrun */
	uint32_t size;
};

void each_record(const uint8_t *bytes, size_t size, void (*take)(struct record record));

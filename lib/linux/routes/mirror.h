/* Our copy of Linux's links and next-hop objects, on which other programs' routes rest. */
#pragma once

#include "base/pool.h"
#include "linux/routes/news.h"

/* Of each kind. A route through one that found no room is not used. */
#define MAX_MIRRORED 262144

struct mirrored {
	uint32_t number; /* its ifindex or ID; 0 in a free record */
	uint32_t protocol;
	bool is_seen;
	bool is_up, is_blackhole;
	char name[IF_NAMESIZE];
	struct kernel_hop hop;
	VEC(uint32_t) members;
};

struct mirror_table {
	struct pool records;
	struct map by_number;
};

struct mirror {
	struct mirror_table links, objects;
};

void mirror_init(struct mirror *mirror);
void mirror_free(struct mirror *mirror);

/* For news of a link or an object. Returns whether one that was known has changed or gone. */
bool mirror_take(struct mirror *mirror, const struct news *news);
/* Whether Linux has, without a word, taken a member out of a group that is not of our protocol. */
bool mirror_loses_member(const struct mirror *mirror, const struct news *news, uint32_t protocol);
/* Before and after a dump. The second removes what the dump has not named. */
void mirror_begin_dump(struct mirror_table *table);
void mirror_end_dump(struct mirror_table *table);

/* NULL if it is unknown. */
const struct mirrored *mirror_find(const struct mirror_table *table, uint32_t number);
/* An object's hops. Returns whether it is a blackhole. */
bool mirror_hops(const struct mirror *mirror, uint32_t id, struct kernel_hops *hops);

/*
 * kernel.import: other programs' routes in one of Linux's tables become a source of the RIB. It
 * keeps every one of them, as Linux keeps several for a prefix, and marks those that the filter
 * rejects.
 */
#pragma once

#include "linux/routes/origins.h"
#include "linux/routes/params.h"
#include "linux/routes/relay.h"

/* News keeps the copy right. Where some is lost or never sent, a dump takes its place. */
enum import_stage {
	IMPORT_LISTENING,
	IMPORT_LINKS,
	IMPORT_OBJECTS,
	IMPORT_ROUTES,
	IMPORT_SWEEPING, /* out what the dump has not named */
};

struct kernel_import {
	struct rib *rib;
	const struct kernel_params *params;
	struct origins origins;
	bool is_overflowing; /* it has had to leave routes out */
	uint32_t left_out;   /* about so many */
	/* Those that the export has had, while Linux may still hold routes of ours under them. */
	struct bitmap former_protocols;

	/* See import_review.c. */
	bool interfaces_have_changed;
	bool may_have_moved; /* a route to another of Linux's links; the owner clears it */
	uint32_t origin_cursor, origin_rounds, route_cursor, route_rounds;

	/* See import_dump.c. */
	struct relay relay;
	enum import_stage stage;
	bool needs_dump;
	uint64_t next_dump_at;
	uint32_t sweep_cursor, dump_count;
	struct bitmap seen;	  /* by the RIB's indices */
	bool is_catching_up;	  /* with the news that has waited during the last dump */
	struct map with_siblings; /* prefixes that have had several routes of one metric */
	bool is_auditing;
	struct map suspects; /* prefixes that the dump has changed, and no news has explained */
};

enum suspicion {
	SUSPECT_MISSING = 1,
	SUSPECT_STALE,
};

/* `params` stays the caller's, who may change it. */
void import_init(struct kernel_import *import, struct rib *rib, const struct kernel_params *params);
/* The RIB is told nothing. */
void import_free(struct kernel_import *import);

/* While it is listening, or as a part of its dump. */
void import_take(struct kernel_import *import, const struct news *news);
void import_remove(struct kernel_import *import, uint32_t index);
/* Finds a route's group and preference again. */
void import_judge(struct kernel_import *import, uint32_t index);

/* While `is_overflowing`. */
const char *import_overflow_cause(const struct kernel_import *import);

/* What filters may ask of one of its routes. It points into itself. */
struct import_subject {
	struct filter_subject subject;
	const struct origins *origins;
	const struct origin *origin;
};

void import_describe(const struct kernel_import *import, const struct rib_route *route,
		     struct import_subject *described);

/* import_review.c. What depends on links, objects or the filter is worked out again, in slices. */
void import_review_origins(struct kernel_import *import);
void import_review_routes(struct kernel_import *import);
void import_review_some(struct kernel_import *import);

static inline bool import_is_reviewing(const struct kernel_import *import)
{
	return import->origin_rounds > 0 || import->route_rounds > 0;
}

/* import_dump.c. When import_dump_some() is next due, unless the relay wakes it. */
uint64_t import_dump_deadline(const struct kernel_import *import);
void import_dump_some(struct kernel_import *import, uint64_t now);

/*
 * kernel.export: the RIB's choices go into one of Linux's tables. A change only queues its prefix.
 * Whenever Linux is ready, what is wanted for the queued prefixes is compared with the shadow, and
 * the difference written. So a slow kernel costs no memory, and is spared what is already outdated.
 */
#pragma once

#include "linux/routes/params.h"
#include "linux/routes/shadow.h"
#include "rib/rib.h"

struct export_verdict {
	bool is_accepted;
	uint32_t metric;
};

struct export_judge {
	void *context;
	/* Applies the filter and cost_as_metric, if either is set. */
	struct export_verdict (*judge)(void *context, const struct rib_route *route);
};

enum export_stage {
	EXPORT_TRUSTING, /* the shadow */
	EXPORT_OBJECTS,
	EXPORT_ROUTES,
	EXPORT_SWEEPING,
};

/* A route of ours that the shadow does not have, or no longer. */
struct stray {
	struct prefix prefix;
	struct route_form form;
};

struct kernel_export {
	const struct rib *rib;
	const struct kernel_params *params;
	struct export_judge judge;
	uint32_t tap_ifindex;
	ipv4_t tap_source;

	struct relay writer;
	struct request_batch batch;
	struct objects objects;
	struct shadow shadow;
	FIFO(struct stray) strays;

	/* The RIB's groups that have changed, and those whose routes a round is looking for. */
	struct bitmap changed, due, sought;
	bool has_changed, has_due, are_all_due, seeks_all, is_reviewing;
	uint32_t review_cursor;

	/* See export_repair.c. */
	struct relay dumper;
	enum export_stage stage;
	bool needs_objects, needs_routes, dumps_routes;
	bool knows_table; /* nothing is written before the first dump */
	uint32_t sweep_cursor, dump_count;
	uint64_t next_dump_at, retry_at, retry_delay;
	struct bitmap seen, written; /* since the dump began, by the shadow's indices */
	struct stray rival;	     /* the last route in the dump that is not ours */
	char refusal[128];	     /* the latest */
	bool has_complained;
	struct kernel_auditor auditor;
	bool is_calm; /* nothing has changed since the auditor came, so nothing should need writing
		       */
};

/* `params` stays the caller's, who may change it. It is large, so it is on the heap. */
struct kernel_export *export_create(const struct rib *rib, const struct kernel_params *params,
				    struct export_judge judge);
/* Its routes stay in Linux. */
void export_destroy(struct kernel_export *export);

/* What has changed. */
void export_note_prefix(struct kernel_export *export, struct prefix prefix);
void export_note_group(struct kernel_export *export, uint32_t group, bool is_released);
void export_note_own_objects(struct kernel_export *export);
void export_note_everything(struct kernel_export *export);
/* Every route that Linux has of ours, at once. */
void export_queue_all(struct kernel_export *export);

/* These need a writer that is not busy. The second sends one batch, if there is anything to say. */
bool export_has_work(const struct kernel_export *export);
void export_write_some(struct kernel_export *export);

/* export_repair.c: what Linux refuses, drops or lets others change. */
void export_take(struct kernel_export *export, const struct news *news, uint64_t now);
uint64_t export_repair_deadline(const struct kernel_export *export);
void export_repair_some(struct kernel_export *export, uint64_t now);
/* Tells the auditor, if there is one. A NULL form is no route. */
void export_report(const struct kernel_export *export, struct prefix prefix,
		   const struct route_form *expected, const struct route_form *found);

/* What we believe Linux to hold of ours: a form for each prefix. And the prefixes that await a
 * look. */
#pragma once

#include "base/fifo.h"
#include "linux/routes/objects.h"
#include "rib/routes.h"

struct shadow {
	struct objects *objects;
	struct route_table routes; /* a record's `group` is its form, or 0 while Linux has none */
	struct pool forms;
	struct map forms_by_key;

	/* A wrong route is worse than a missing one, so prefixes that have a route go first. */
	FIFO(uint32_t) changes, additions;
	struct bitmap queued;
	struct bitmap refused; /* by Linux; they wait to be tried again */
	uint32_t refused_count;
};

void shadow_init(struct shadow *shadow, struct objects *objects);
void shadow_free(struct shadow *shadow);

/* The index of a prefix's record. The first returns 0 if there is none; a new one must be used. */
uint32_t shadow_find(const struct shadow *shadow, struct prefix prefix);
uint32_t shadow_provide(struct shadow *shadow, struct prefix prefix);
/* Removes one that has no form, and is neither queued nor refused. */
void shadow_tidy(struct shadow *shadow, uint32_t index);

static inline struct prefix shadow_prefix(const struct shadow *shadow, uint32_t index)
{
	return rib_prefix(route_table_at(&shadow->routes, index));
}

/* NULL is none. */
const struct route_form *shadow_form(const struct shadow *shadow, uint32_t index);
void shadow_set_form(struct shadow *shadow, uint32_t index, const struct route_form *form);
/* Whether a route leads onto this link, or names a source address. */
bool shadow_uses_link(const struct shadow *shadow, uint32_t ifindex);
bool shadow_uses_sources(const struct shadow *shadow);

/* Returns whether it was not queued yet. */
bool shadow_queue(struct shadow *shadow, uint32_t index);
/* 0 if none is queued. */
uint32_t shadow_dequeue(struct shadow *shadow);
void shadow_set_refused(struct shadow *shadow, uint32_t index, bool is_refused);

static inline uint32_t shadow_queued_count(const struct shadow *shadow)
{
	return fifo_count(&shadow->changes) + fifo_count(&shadow->additions);
}

/* Requests that change Linux's routes and next-hop objects, gathered for one system call. */
#pragma once

#include "linux/routes/relay.h"

struct request_batch {
	size_t size;
	alignas(struct nlmsghdr) char bytes[RELAY_BATCH_SIZE];
};

/* What is left then holds any one route, with all its objects. */
static inline bool batch_is_full(const struct request_batch *batch)
{
	return batch->size > RELAY_BATCH_SIZE - 8192;
}

/* What a route of ours is in Linux, apart from its prefix. It has no padding. */
struct route_form {
	uint32_t table, metric, protocol;
	uint32_t type;	  /* RTN_; RTN_UNSPEC for one that we would never write */
	uint32_t ifindex; /* of a route onto a link, with no gateway */
	uint32_t object;  /* the ID of any other's */
	ipv4_t source;
};

/* Linux knows a route by these and its prefix. */
static inline bool forms_have_one_place(const struct route_form *a, const struct route_form *b)
{
	return a->table == b->table && a->metric == b->metric && a->protocol == b->protocol;
}

/* Linux replaces whoever's route is in that place. Without `replaces` it refuses instead. */
void batch_set_route(struct request_batch *batch, struct prefix prefix,
		     const struct route_form *form, bool replaces);
/* Behind one of ours that is in that place under another protocol. */
void batch_append_route(struct request_batch *batch, struct prefix prefix,
			const struct route_form *form);
/* Only one with the form's protocol. */
void batch_remove_route(struct request_batch *batch, struct prefix prefix,
			const struct route_form *form);

/* With `replaces` it must exist, and without that it must not. */
void batch_set_object(struct request_batch *batch, const struct kernel_object *object,
		      bool replaces);
void batch_remove_object(struct request_batch *batch, uint32_t id);

/* An answer in the making. A long one is written a slice at a time, between other work. */
#pragma once

#include "config/config.h"
#include "mgmt/json.h"
#include "ospf/ospf.h"
#include "rib/rib.h"

/* What commands may look at. */
struct view {
	const struct config *config;
	const struct dataplane *dataplane;
	const struct rib *rib;
	struct ospf *ospf;
	uint64_t started_at;
	uint64_t longest_turn_us; /* of the control loop, without its sleep */
};

struct reply {
	const struct view *view;
	VEC(char) text; /* not yet sent */

	/* Adds some more rows, and returns false when there are none. NULL if the answer is whole.
	 */
	bool (*more)(struct reply *reply);
	uint32_t cursor;
};

void reply_text(struct reply *reply, const char *text, size_t length);

/* These take over their JSON arguments. */
PRINTF_LIKE(2) void reply_error(struct reply *reply, const char *format, ...);
void reply_object(struct reply *reply, json_t *object, json_t *notes);
/* The fields that a table shows, with spaces between them. */
void reply_columns(struct reply *reply, const char *columns);
/* Rows are shown in the order of `major`, then `minor`. */
void reply_row(struct reply *reply, uint64_t major, uint64_t minor, json_t *row);

json_t *json_hostname(const struct view *view, uint32_t router_id);
const char *view_interface_name(const struct view *view, uint32_t index);

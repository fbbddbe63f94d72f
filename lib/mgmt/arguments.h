/* The arguments of a request, by their names in command_list.h. */
#pragma once

#include "mgmt/reply.h"

json_t *argument_value(const struct reply *reply, const char *name);

/* NULL if it is absent. */
const char *argument_text(const struct reply *reply, const char *name);

/* Whether it is there, and is written with a length. */
bool argument_is_prefix(const struct reply *reply, const char *name);

/* Each leaves the value alone if the argument is absent, and replies with an error if it is bad. */
bool argument_number(struct reply *reply, const char *name, uint32_t least, uint32_t most,
		     uint32_t *number);
bool argument_address(struct reply *reply, const char *name, ipv4_t *address);
/* An address counts as a /32, and host bits are dropped. */
bool argument_prefix(struct reply *reply, const char *name, struct prefix *prefix);
/* Dotted, or a number. */
bool argument_id(struct reply *reply, const char *name, uint32_t *id);
bool argument_interface(struct reply *reply, const char *name, uint32_t *index);

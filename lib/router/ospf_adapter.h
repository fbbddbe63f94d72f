/* Joins the protocol to the RIB, the forwarder, the clock and the log. */
#pragma once

#include "router/router.h"

/* For forwarder_start(). */
struct forwarder_hooks ospf_adapter_hooks(struct router *router);

/* After the forwarder has started. */
bool ospf_adapter_start(struct router *router);
struct loop_task ospf_adapter_task(struct router *router);

/* After the interfaces in use have changed, other than by a reload. */
void ospf_adapter_follow_config(struct router *router);
/* Tells OSPF whether it can use the link. */
void ospf_adapter_review_link(struct router *router, interface_index_t interface);

/* Logs why not. */
bool ospf_adapter_can_use_keys(const struct ospf_params *params);

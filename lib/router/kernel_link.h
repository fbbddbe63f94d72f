/* Joins the data plane to this machine's kernel by a tap, if host_interface is set. */
#pragma once

#include "router/router.h"

/* If the tap cannot be made and `may_wait` is set, it is tried again and again. */
bool kernel_link_start(struct router *router, bool may_wait);
void kernel_link_follow_config(struct router *router);

/* To be called at each poll of the devices. What it cannot put right joins their problems. */
void kernel_link_tend(struct router *router);

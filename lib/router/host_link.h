/* Carries packets between the slow path and this machine's kernel, if host_interface is set. */
#pragma once

#include "router/router.h"

bool host_link_start(struct router *router);
void host_link_follow_config(struct router *router);

/* Sends a bounded number of the kernel's packets. */
void host_link_serve(struct router *router);

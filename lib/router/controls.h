/* What commands on the control socket may see of the router, and do to it. */
#pragma once

#include "router/router.h"

void controls_open_view(struct router *router);

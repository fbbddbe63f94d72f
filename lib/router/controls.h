/* What commands on the control socket may do to the router. */
#pragma once

#include "router/router.h"

struct controls controls_of(struct router *router);

/* Installs and announces static routes as their links come and go, a slice at a time. */
#pragma once

#include "router/router.h"

/* Announces those that need no link. */
void static_routes_start(struct router *router);
void static_routes_note_link(struct router *router, uint32_t interface);

/* Random networks with every kind of area and link, within what the reference can check. */
#pragma once

#include "sim/sim.h"

/* The routers are added, and not yet started. */
void random_network(struct sim *sim);

/* Cuts, silences or mends a link, or kills or starts a router. */
void random_mishap(struct sim *sim);

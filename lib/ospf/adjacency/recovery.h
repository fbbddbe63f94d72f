/*
 * RFC 2328 takes the database to have room for every LSA. Ours has a limit, so this makes up for
 * the LSAs that were refused while it was full.
 */
#pragma once

#include "ospf/state/instance.h"

void recovery_attempt(struct ospf *ospf);

/* Makes up for the LSAs that were refused while the database was full. */
#pragma once

#include "ospf/state/instance.h"

void recovery_attempt(struct ospf *ospf);

/* Where every packet enters. */
#pragma once

#include "ospf/state/instance.h"

enum ospf_drop receive_datagram(struct ospf *ospf, const struct ospf_datagram *datagram);

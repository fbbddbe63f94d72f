/* The checks that every packet passes (RFC 2328 8.2), and its way to the right handler. */
#pragma once

#include "ospf/state/instance.h"

enum ospf_drop receive_datagram(struct ospf *ospf, const struct ospf_datagram *datagram);

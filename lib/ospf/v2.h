/* The formats of OSPF version 2, for a program that speaks it without being a router. */
#pragma once

#include "ospf/lsdb/fletcher.h"
#include "ospf/v2/auth.h"
#include "ospf/v2/packet.h"

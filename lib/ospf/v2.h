/* The formats of OSPF version 2, for a program that speaks it without being a router. */
#pragma once

#include "ospf/wire/auth.h"
#include "ospf/wire/fletcher.h"
#include "ospf/wire/packet.h"

#include "policy/protocols.h"

#include <stdio.h>
#include <strings.h>

static const char *const names[MAX_ROUTE_PROTOCOL + 1] = {
	[0] = "unspec",	   [1] = "redirect", [2] = "kernel", [3] = "boot",   [4] = "static",
	[8] = "gated",	   [9] = "ra",	     [10] = "mrt",   [11] = "zebra", [12] = "bird",
	[13] = "dnrouted", [14] = "xorp",    [15] = "ntk",   [16] = "dhcp",  [18] = "keepalived",
	[42] = "babel",	   [99] = "openr",   [186] = "bgp",  [187] = "isis", [188] = "ospf",
	[189] = "rip",	   [192] = "eigrp",
};

bool route_protocol_number(const char *name, uint32_t *number)
{
	for (uint32_t i = 0; i <= MAX_ROUTE_PROTOCOL; i++) {
		if (names[i] != NULL && strcasecmp(names[i], name) == 0) {
			*number = i;
			return true;
		}
	}
	return false;
}

const char *route_protocol_name(uint32_t number)
{
	return number <= MAX_ROUTE_PROTOCOL ? names[number] : NULL;
}

const char *route_protocol_format(char text[ROUTE_PROTOCOL_TEXT_SIZE], uint32_t number)
{
	if (route_protocol_name(number) != NULL)
		return route_protocol_name(number);
	snprintf(text, ROUTE_PROTOCOL_TEXT_SIZE, "%u", number);
	return text;
}

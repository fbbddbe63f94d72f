/* What ping and traceroute share. */
#pragma once

#include "ip/ping.h"
#include "mgmt/reply.h"

/* Long enough for ARP to give up and say so. */
#define ECHO_TIMEOUT_US 3500000

/* Sets the destination and the source, or replies with an error. */
bool echo_read_addresses(struct reply *reply, struct ping *ping);

/* In a few words. */
const char *echo_result(struct ping_answer answer);

/* Hello packets (RFC 2328 9.5 and 10.5). */
#pragma once

#include "ospf/state/instance.h"

void hello_init(struct interface *interface);
void hello_start(struct interface *interface);
void hello_stop(struct interface *interface);

/* Ahead of the timer, to all who are due one. */
void hello_send_now(struct interface *interface);
void hello_send_to(const struct neighbor *neighbor);

/* Lists nobody, which ends every adjacency at once. */
void hello_send_farewell(struct interface *interface);

enum ospf_drop hello_receive(struct interface *interface, ipv4_t source,
			     const struct packet *packet, enum hmac_form form);

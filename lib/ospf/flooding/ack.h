/* Link State Acknowledgment packets (RFC 2328 13.5 and 13.7). */
#pragma once

#include "ospf/state/instance.h"

void ack_init(struct interface *interface);
void ack_clear(struct interface *interface);

/* A delayed acknowledgement, which every adjacent router on the interface hears. */
void ack_later(struct interface *interface, const struct lsa_header *header);

enum ospf_drop ack_receive(struct neighbor *neighbor, const struct packet *packet);

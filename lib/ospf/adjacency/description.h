/* Database Description packets (RFC 2328 10.6 and 10.8, RFC 5243). */
#pragma once

#include "ospf/state/instance.h"

void description_init(struct neighbor *neighbor);

/* On entering ExStart: sends the initial DD, as master. */
void description_begin(struct neighbor *neighbor);
/* On ExchangeDone. */
void description_finish(struct neighbor *neighbor);
void description_clear(struct neighbor *neighbor);

enum ospf_drop description_receive(struct neighbor *neighbor, const struct packet *packet);

/* Keeps our router-, network- and Router Information LSAs up to date. */
#pragma once

#include "ospf/state/instance.h"

/* Originates those whose contents have changed. */
void own_lsas_review(struct ospf *ospf);

/* At once, for an interface that will not be there for the next review. */
void own_lsas_review_network(struct interface *interface);

/* 13.4, for an interface that has come up: a network-LSA under its address is now ours to flush. */
void own_lsas_flush_predecessors(const struct interface *interface);

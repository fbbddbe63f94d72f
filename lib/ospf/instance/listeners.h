/* Joins the parts of the protocol by their events. */
#pragma once

struct ospf;

void listeners_init(struct ospf *ospf);

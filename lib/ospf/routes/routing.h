/* Keeps the routing table (RFC 2328 16) up to date. */
#pragma once

#include "ospf/routes/calculation.h"

void routing_create(struct ospf *ospf);
void routing_destroy(struct ospf *ospf);

void routing_add_area(struct area *area);
/* Its parameters have changed. routing_review_everything() must follow. */
void routing_revise_area(struct area *area);
void routing_review_everything(struct routing *routing);
/* A filter or a range of externals has changed. Every route is calculated again, but no tree. */
void routing_revise_policy(struct routing *routing);
/* An interface has gone. Routes leave it at once, since its number may pass to another. */
void routing_review_links(struct routing *routing);

/* Our own LSAs make no vertex and no advertisement; see origination/root_links.h. */
static inline bool routing_reads(const struct ospf *ospf, const struct lsa *lsa)
{
	return lsa->header.adv_router != ospf->params.router_id &&
	       !kind_is_opaque(lsa->header.kind);
}

void routing_note_lsa(struct ospf *ospf, struct lsa *lsa);
/* For a router- or network-LSA whose contents are as before. */
void routing_note_refresh(struct ospf *ospf, struct lsa *lsa);
/* For an LSA that is about to be discarded. */
void routing_forget_lsa(struct ospf *ospf, struct lsa *lsa);

/* An interface or an adjacency may have changed. */
void routing_review_own_links(struct ospf *ospf);

/* Has every tree calculated from nothing, at once. */
void routing_recalculate(struct routing *routing);

/* The same, at the end of a restart. */
void routing_resume(struct routing *routing);
/* Has the next calculation wait for no back-off. */
void routing_hurry(struct routing *routing);

/* Whether every change so far has reached the daemon. */
bool routing_is_settled(const struct routing *routing);

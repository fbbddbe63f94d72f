/*
 * Callers say what an LSA of ours should hold. Sequence numbers, MinLSInterval and instances that
 * others send in our name are seen to here.
 */
#pragma once

#include "ospf/state/instance.h"

void originate_init(struct ospf *ospf);
void originate_free(struct ospf *ospf);

static inline struct lsa_key own_key(const struct ospf *ospf, uint32_t scope, enum lsa_kind kind,
				     ls_id_t id)
{
	return ospf_lsa_key(ospf, scope, kind, id, ospf->params.router_id);
}

/*
 * The metric for a summary or an external of ours, which is raised while we are drained. Paths to
 * us do not cross our own links, so raising only those would leave us the traffic between areas.
 */
static inline uint32_t originate_metric(const struct ospf *ospf, uint32_t metric)
{
	if (!ospf->is_drained || metric >= LS_INFINITY)
		return metric;
	/* 0 and 0xffff have one checksum, so after a crash the one could pass for the other. */
	return LESSER(GREATER(metric, 1) + MAX_LINK_METRIC, LS_INFINITY - 1);
}

/* Each returns whether that changes anything. */
bool originate(struct ospf *ospf, struct lsa_key key, struct lsa_contents contents);
bool originate_route(struct ospf *ospf, struct lsa_key key, uint8_t options,
		     const struct lsa_route *route);
bool originate_withdraw(struct ospf *ospf, struct lsa_key key);

/* What was last asked for, even if it has not gone out yet. `body` is NULL if nothing is. */
struct lsa_contents originate_wanted(const struct ospf *ospf, struct lsa_key key);

/* For an LSA that is discarded while others may hold it: if ours, its number is not reused. */
void originate_outdo(struct ospf *ospf, const struct lsa *lsa);
void originate_discard_draft(struct ospf *ospf, struct lsa *lsa);
void originate_refresh(struct ospf *ospf, struct lsa *lsa);
void originate_withdraw_all(struct ospf *ospf);

/* 13.4: before and after a neighbour's newer instance of an LSA of ours is installed. */
void originate_remember(struct ospf *ospf, struct lsa *lsa);
/* Returns whether the instance is flushed or replaced. */
bool originate_answer(struct ospf *ospf, struct lsa *lsa);

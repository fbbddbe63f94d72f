/* Why the routes that cover an address or a prefix are what they are. */
#pragma once

#include "ospf/routes.h"

#define MAX_CANDIDATES 256

/* The caller sets the first two, and the rest begins as zeroes. */
struct ospf_explanation {
	const struct ospf *ospf;
	struct prefix wanted; /* an address is a /32 */
	uint32_t cursor;
	VEC(uint32_t) covering; /* the slots of other routers' summaries and externals */
};

/* Does a slice of the search for LSAs. Once it returns true, the rest must follow in that turn. */
bool ospf_explanation_prepare(struct ospf_explanation *explanation);
void ospf_explanation_free(struct ospf_explanation *explanation);

/* A vertex on a path, or the last stretch from there. */
struct ospf_step {
	const char *kind;
	struct ospf_scope scope;
	bool is_router, is_prefix; /* or else a transit network */
	ls_id_t id;
	struct prefix prefix;
	uint32_t cost; /* from us; without a type 2 metric */
	bool has_lsa;
	struct ospf_lsa lsa;
};

struct ospf_steps {
	VEC(struct ospf_step) list;
};

/* Appends one shortest path of the prefix's route, from us and through this next hop. */
void ospf_explain_path(const struct ospf_explanation *explanation, struct prefix prefix,
		       struct next_hop hop, struct ospf_steps *steps);

/* A route that an LSA or a range offers. */
struct ospf_candidate {
	struct prefix prefix;
	enum path_type type;
	struct ospf_scope scope;
	router_id_t adv_router;
	bool is_reachable;
	uint32_t cost, type2_cost;
	const char *reason; /* why it lost; NULL if it did not */
};

typedef void ospf_candidate_taker(void *context, const struct ospf_candidate *candidate);

/* Those for exactly this prefix. */
void ospf_explain_candidates(const struct ospf_explanation *explanation, struct prefix prefix,
			     ospf_candidate_taker *take, void *context);
/* Those of covering LSAs that cannot be used at all. */
void ospf_explain_unused(const struct ospf_explanation *explanation, ospf_candidate_taker *take,
			 void *context);

/* What one setting does to one route. The texts last for the call. */
struct ospf_policy_effect {
	struct prefix prefix;
	const char *setting, *effect;
};

typedef void ospf_policy_taker(void *context, const struct ospf_policy_effect *effect);

/* The filters and ranges that act on the route for exactly this prefix, or on our LSAs for it. */
void ospf_explain_policy(const struct ospf *ospf, struct prefix prefix, ospf_policy_taker *take,
			 void *context);

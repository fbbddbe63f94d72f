#include "ospf/origination/prefix_lsas.h"

#include "ospf/flooding/overload.h"
#include "ospf/origination/originate.h"
#include "ospf/routes/default_route.h"

void prefix_lsa_originate(struct ospf *ospf, struct prefix_lsa lsa, uint8_t options,
			  struct lsa_route route)
{
	ls_id_t id;

	if (!ospf->version->assign_id(ospf, lsa, &id)) {
		ospf_log(ospf, LEVEL_WARNING,
			 "%s is not advertised: other prefixes hold all its Link State IDs",
			 PREFIX_TEXT(lsa.prefix));
		ospf->origination.lacks_ids = true;
		return;
	}
	route.prefix = lsa.prefix;
	originate_route(ospf, own_key(ospf, lsa.scope, lsa.kind, id), options, &route);
}

bool prefix_lsa_has_forwarding_address(const struct ospf *ospf, struct prefix_lsa lsa)
{
	struct lsa_route route;
	ls_id_t id;

	if (!ospf->version->find_id(ospf, lsa, &id))
		return false;

	const struct lsa_key key = own_key(ospf, lsa.scope, lsa.kind, id);

	ospf->version->read_route(lsdb_find(&ospf->lsdb, &key), &route);
	return route.forward != 0;
}

void prefix_lsa_withdraw(struct ospf *ospf, struct prefix_lsa lsa)
{
	ls_id_t id;
	const bool is_originated = ospf->version->find_id(ospf, lsa, &id);

	ospf->version->release_id(ospf, lsa);
	if (!is_originated)
		return;
	originate_withdraw(ospf, own_key(ospf, lsa.scope, lsa.kind, id));
	/* The ID that is now free may serve a prefix that found none. */
	if (ospf->origination.lacks_ids) {
		ospf->origination.lacks_ids = false;
		ospf->overload.own_are_missing = true;
		overload_retry_later(ospf);
	}
}

struct lsa_route prefix_lsa_default(const struct area *area)
{
	const struct area_params *params = &area->params;

	/* With a default of our own we need no backbone. */
	if (!area->routing->role.is_last_resort || area->ospf->routing->redistributes_default)
		return (struct lsa_route){ .metric = params->default_cost,
					   .is_type2 = params->default_type == 2 };
	/* Type 1 would win at any cost. */
	return (struct lsa_route){
		.metric = LESSER(params->default_cost + LAST_RESORT_COST, LS_INFINITY - 1),
		.is_type2 = true,
	};
}

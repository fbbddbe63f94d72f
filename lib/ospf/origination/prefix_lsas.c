#include "ospf/origination/prefix_lsas.h"

#include "ospf/flooding/overload.h"
#include "ospf/origination/originate.h"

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

bool prefix_lsa_is_originated(const struct ospf *ospf, struct prefix_lsa lsa)
{
	ls_id_t id;

	return ospf->version->find_id(ospf, lsa, &id);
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

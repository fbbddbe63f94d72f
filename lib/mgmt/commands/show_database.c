/* The link-state database. */
#include "mgmt/commands.h"
#include "mgmt/lsa_json.h"

#define LSAS_PER_SLICE 4096
#define TEXT_PER_SLICE 32768

struct selection {
	uint32_t type; /* 0 for any */
	uint32_t area, id, router;
	bool has_area, has_id, has_router;
};

static bool selects(const struct selection *selection, const struct lsa *lsa,
		    const struct area *area)
{
	return !lsa->is_tombstone &&
	       (selection->type == 0 || selection->type == lsa->header.type) &&
	       (!selection->has_area || (area != NULL && area->params.id == selection->area)) &&
	       (!selection->has_id || selection->id == lsa->header.id) &&
	       (!selection->has_router || selection->router == lsa->header.router);
}

static uint64_t order_of(const struct area *area, uint32_t type)
{
	return (area != NULL ? area->params.id : 1ULL << 32) << 8 | type;
}

static bool add_lsas(struct reply *reply)
{
	for (int count = 0; count < LSAS_PER_SLICE && reply->text.count < TEXT_PER_SLICE; count++) {
		const struct lsa *lsa = lsdb_next(&reply->view->ospf->lsdb, &reply->cursor);

		if (lsa == NULL)
			return false;

		const struct area *area = view_area_of(reply->view, lsa);

		if (selects(reply->state, lsa, area))
			reply_row(reply, order_of(area, lsa->header.type),
				  (uint64_t)lsa->header.id << 32 | lsa->header.router,
				  json_lsa(reply->view, lsa));
	}
	return true;
}

static bool argument_type(struct reply *reply, uint32_t *type)
{
	const char *text = argument_text(reply, "type");
	char number[4];

	for (uint32_t each = 0; text != NULL && each <= LSA_OPAQUE_AS; each++) {
		snprintf(number, sizeof(number), "%u", each);
		if (lsa_type_names[each] != NULL &&
		    (strcmp(text, number) == 0 || strcasecmp(text, lsa_type_names[each]) == 0))
			*type = each;
	}
	return text == NULL || *type != 0 ||
	       reply_failure(reply,
			     "\"%s\" is no type of LSA; spatectl help show database lists them",
			     text);
}

void show_database(struct reply *reply)
{
	struct selection *selection = reply_keep_state(reply, sizeof(*selection), NULL);

	*selection = (struct selection){
		.router = reply->view->ospf->params.router_id,
		.has_area = argument_value(reply, "area") != NULL,
		.has_id = argument_value(reply, "id") != NULL,
		.has_router = argument_value(reply, "router") != NULL ||
			      argument_value(reply, "self") != NULL,
	};
	if (!argument_type(reply, &selection->type) ||
	    !argument_id(reply, "area", &selection->area) ||
	    !argument_id(reply, "id", &selection->id) ||
	    !argument_id(reply, "router", &selection->router))
		return;
	if (argument_value(reply, "detail") != NULL)
		reply_style(reply, "records");
	else
		reply_columns(reply, LSA_COLUMNS);
	reply->more = add_lsas;
}

void show_database_summary(struct reply *reply)
{
	const struct ospf *ospf = reply->view->ospf;

	reply_columns(reply, "area type kind count");
	for (uint32_t scope = 0; scope < ospf->lsdb.counts.count; scope++) {
		const struct area *area = ospf_scope_area(ospf, scope);

		for (uint32_t type = 0; type <= LSA_OPAQUE_AS; type++) {
			uint32_t count = ospf->lsdb.counts.items[scope].by_type[type];

			if (count > 0)
				reply_row(reply, order_of(area, type), 0,
					  JSON_FIELDS({ "area", json_area(area) },
						      { "type", json_count(type) },
						      { "kind", json_text(lsa_type_names[type]) },
						      { "count", json_count(count) }));
		}
	}
}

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

static bool selects(const struct selection *selection, const struct ospf_lsa *lsa)
{
	return (selection->type == 0 || selection->type == lsa->type) &&
	       (!selection->has_area ||
		(lsa->scope.is_area && lsa->scope.area_id == selection->area)) &&
	       (!selection->has_id || selection->id == lsa->id) &&
	       (!selection->has_router || selection->router == lsa->adv_router);
}

static uint64_t order_of(struct ospf_scope scope, uint32_t type)
{
	return (scope.is_area ? scope.area_id : 1ULL << 32) << 8 | type;
}

static bool add_lsas(struct reply *reply)
{
	struct ospf_lsa lsa;

	for (int count = 0; count < LSAS_PER_SLICE && reply->text.count < TEXT_PER_SLICE; count++) {
		if (!ospf_next_lsa(reply->view->ospf, &reply->cursor, &lsa))
			return false;
		if (selects(reply->state, &lsa))
			reply_row(reply, order_of(lsa.scope, lsa.type),
				  (uint64_t)lsa.id << 32 | lsa.adv_router,
				  json_lsa(reply->view, &lsa));
	}
	return true;
}

static bool argument_type(struct reply *reply, uint32_t *type)
{
	const char *text = argument_text(reply, "type");

	return text == NULL || (*type = ospf_lsa_type_named(reply->view->ospf, text)) != 0 ||
	       reply_failure(reply,
			     "\"%s\" is no type of LSA; spatectl help show database lists them",
			     text);
}

void show_database(struct reply *reply)
{
	struct selection *selection = reply_keep_state(reply, sizeof(*selection), NULL);

	*selection = (struct selection){
		.router = ospf_status(reply->view->ospf).router_id,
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
	struct ospf_lsa_count count;

	reply_columns(reply, "area type kind count");
	for (uint32_t cursor = 0; ospf_next_lsa_count(reply->view->ospf, &cursor, &count);)
		reply_row(reply, order_of(count.scope, count.type), 0,
			  JSON_FIELDS({ "area", json_area(count.scope) },
				      { "type", json_count(count.type) },
				      { "kind", json_text(count.type_name) },
				      { "count", json_count(count.count) }));
}

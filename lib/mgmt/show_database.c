/* The link-state database. */
#include "mgmt/commands.h"

#define LSAS_PER_SLICE 128

static const struct interface *link_of(const struct ospf *ospf, const struct lsa *lsa)
{
	vec_each(interface, &ospf->interfaces)
		if (lsa->scope == SCOPE_LINK((*interface)->params.index))
			return *interface;
	return NULL;
}

static void add_contents(json_t *row, const struct lsa *lsa)
{
	uint8_t type = lsa->header.type;

	if (type < LSA_SUMMARY || type > LSA_NSSA)
		return;

	struct prefix_body body = prefix_body_read(type, lsa_body(lsa));

	if (type != LSA_ASBR_SUMMARY && mask_is_contiguous(body.mask))
		json_object_set_new(row, "prefix",
				    json_prefix(prefix_from_mask(lsa->header.id, body.mask)));
	json_object_set_new(row, "metric", json_integer(body.metric));
	if (type < LSA_EXTERNAL)
		return;
	json_object_set_new(row, "metric_type", json_integer(body.type2 ? 2 : 1));
	json_object_set_new(row, "forwarding_address", json_address_or_null(body.forward));
	json_object_set_new(row, "tag", json_integer(body.tag));
}

static void add_lsa(struct reply *reply, const struct lsa *lsa)
{
	const struct ospf *ospf = reply->view->ospf;
	const struct interface *link = lsa->scope & SCOPE_LINK_FLAG ? link_of(ospf, lsa) : NULL;
	struct lsa_header header = lsa_header_at(lsa, ospf_now(ospf));
	const struct area *area = link != NULL ? link->area : ospf_area_of(ospf, lsa);

	json_t *row =
		JSON_FIELDS({ "area", area != NULL ? json_address(area->params.id) : json_null() },
			    { "type", json_count(header.type) }, { "id", json_address(header.id) },
			    { "router", json_address(header.router) },
			    { "hostname", json_hostname(reply->view, header.router) },
			    { "sequence", json_sprintf("0x%08x", (uint32_t)header.sequence) },
			    { "age", json_count(header.age) },
			    { "checksum", json_sprintf("0x%04x", header.checksum) },
			    { "length", json_count(header.length) },
			    { "interface", json_text(link != NULL ? link->params.name : NULL) });
	uint64_t place = area != NULL ? area->params.id : 1ULL << 32;

	add_contents(row, lsa);
	reply_row(reply, place << 8 | header.type, (uint64_t)header.id << 32 | header.router, row);
}

static bool add_lsas(struct reply *reply)
{
	for (int count = 0; count < LSAS_PER_SLICE; count++) {
		const struct lsa *lsa = lsdb_next(&reply->view->ospf->lsdb, &reply->cursor);

		if (lsa == NULL)
			return false;
		if (!lsa->is_tombstone)
			add_lsa(reply, lsa);
	}
	return true;
}

void show_database(struct reply *reply, const char *argument)
{
	(void)argument;
	reply_columns(reply, "area type id router hostname sequence age checksum prefix metric");
	reply->more = add_lsas;
}

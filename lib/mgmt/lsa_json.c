#include "mgmt/lsa_json.h"

#include "ospf/wire/tlv.h"

const char *const lsa_type_names[LSA_OPAQUE_AS + 1] = {
	[LSA_ROUTER] = "router",	   [LSA_NETWORK] = "network",
	[LSA_SUMMARY] = "summary",	   [LSA_ASBR_SUMMARY] = "asbr-summary",
	[LSA_EXTERNAL] = "external",	   [LSA_NSSA] = "nssa",
	[LSA_OPAQUE_LINK] = "opaque-link", [LSA_OPAQUE_AREA] = "opaque-area",
	[LSA_OPAQUE_AS] = "opaque-as",
};

static const struct interface *link_of(const struct ospf *ospf, const struct lsa *lsa)
{
	vec_each(interface, &ospf->interfaces)
		if (lsa->scope == SCOPE_LINK((*interface)->params.index))
			return *interface;
	return NULL;
}

const struct area *view_area_of(const struct view *view, const struct lsa *lsa)
{
	return lsa->scope & SCOPE_LINK_FLAG ? link_of(view->ospf, lsa)->area
					    : ospf_area_of(view->ospf, lsa);
}

/* `names` are those of the bits from the lowest up. */
static json_t *json_bits(uint32_t bits, const char *const names[8])
{
	json_t *list = json_array();

	each_bit(bit, bits)
		json_array_append_new(list, names[bit] != NULL ? json_string(names[bit])
							       : json_sprintf("0x%02x", 1U << bit));
	return list;
}

static json_t *json_link(const struct router_link *link)
{
	static const char *const names[] = {
		[LINK_POINT_TO_POINT] = "point-to-point",
		[LINK_TRANSIT] = "transit",
		[LINK_STUB] = "stub",
		[LINK_VIRTUAL] = "virtual",
	};
	bool is_known = link->type >= LINK_POINT_TO_POINT && link->type <= LINK_VIRTUAL;

	return JSON_FIELDS({ "type", is_known ? json_text(names[link->type])
					      : json_sprintf("%u", link->type) },
			   { "id", json_address(link->id) }, { "data", json_address(link->data) },
			   { "metric", json_count(link->metric) });
}

static json_t *router_fields(const struct lsa *lsa)
{
	static const char *const flags[8] = { "B", "E", "V", "W", "Nt", NULL, NULL, "H" };
	struct link_reader reader = router_links(lsa_body(lsa));
	json_t *links = json_array();

	for (struct router_link link; router_link_next(&reader, &link);)
		json_array_append_new(links, json_link(&link));
	return JSON_FIELDS({ "flags", json_bits(lsa_body(lsa)[0], flags) }, { "links", links });
}

static json_t *mask_fields(const struct lsa *lsa)
{
	uint32_t mask = get32(lsa_body(lsa));

	return JSON_FIELDS({ "mask", json_address(mask) },
			   { "prefix", mask_is_contiguous(mask)
					       ? json_prefix(prefix_from_mask(lsa->header.id, mask))
					       : json_null() });
}

static json_t *network_fields(const struct lsa *lsa)
{
	json_t *fields = mask_fields(lsa), *routers = json_array();

	for (uint32_t i = 0; i < network_router_count(&lsa->header); i++)
		json_array_append_new(routers, json_address(network_router(lsa_body(lsa), i)));
	json_object_set_new(fields, "attached_routers", routers);
	return fields;
}

static json_t *prefix_fields(const struct lsa *lsa)
{
	struct prefix_body body = prefix_body_read(lsa->header.type, lsa_body(lsa));
	json_t *fields = lsa->header.type == LSA_ASBR_SUMMARY ? json_object() : mask_fields(lsa);

	json_object_set_new(fields, "metric", json_count(body.metric));
	if (lsa->header.type >= LSA_EXTERNAL)
		json_object_update_new(
			fields,
			JSON_FIELDS({ "metric_type", json_count(body.type2 ? 2 : 1) },
				    { "forwarding_address", json_address_or_null(body.forward) },
				    { "tag", json_count(body.tag) }));
	return fields;
}

static json_t *json_hex(const uint8_t *bytes, size_t size)
{
	char *text = memory_zeroed(2 * size + 1, 1);

	for (size_t i = 0; i < size; i++) {
		text[2 * i] = "0123456789abcdef"[bytes[i] >> 4];
		text[2 * i + 1] = "0123456789abcdef"[bytes[i] & 15];
	}

	json_t *string = json_string(text);

	free(text);
	return string;
}

/* Every opaque type in use is a row of TLVs. Whatever is not shows as `data`. */
static json_t *opaque_fields(const struct lsa *lsa)
{
	const uint8_t *body = lsa_body(lsa);
	const uint32_t size = lsa_body_size(lsa);
	json_t *tlvs = json_array();
	uint32_t at = 0;

	for (struct tlv tlv; tlv_next(body, size, &at, &tlv);)
		json_array_append_new(tlvs,
				      JSON_FIELDS({ "type", json_count(tlv.type) },
						  { "value", json_hex(tlv.value, tlv.length) }));
	return JSON_FIELDS({ "opaque_type", json_count(lsa->header.id >> 24) },
			   { "opaque_id", json_count(lsa->header.id & 0xffffff) }, { "tlvs", tlvs },
			   { "data", at < size ? json_hex(body + at, size - at) : json_null() });
}

static json_t *body_fields(const struct lsa *lsa)
{
	if (lsa_type_is_opaque(lsa->header.type))
		return opaque_fields(lsa);
	if (lsa->header.type == LSA_ROUTER)
		return router_fields(lsa);
	return lsa->header.type == LSA_NETWORK ? network_fields(lsa) : prefix_fields(lsa);
}

json_t *json_lsa(const struct view *view, const struct lsa *lsa)
{
	static const char *const options[8] = { "MT", "E", "MC", "N/P", "L", "DC", "O", "DN" };
	const struct interface *link =
		lsa->scope & SCOPE_LINK_FLAG ? link_of(view->ospf, lsa) : NULL;
	const struct area *area = view_area_of(view, lsa);
	struct lsa_header header = lsa_header_at(lsa, ospf_now(view->ospf));
	json_t *row = JSON_FIELDS(
		{ "area", json_area(area) }, { "type", json_count(header.type) },
		{ "kind", json_text(lsa_type_names[header.type]) },
		{ "id", json_address(header.id) }, { "router", json_address(header.router) },
		{ "hostname", json_hostname(view, header.router) },
		{ "sequence", json_sprintf("0x%08x", (uint32_t)header.sequence) },
		{ "age", json_count(header.age) },
		{ "checksum", json_sprintf("0x%04x", header.checksum) },
		{ "length", json_count(header.length) },
		{ "options", json_bits(header.options, options) },
		{ "interface", json_text(link != NULL ? link->params.name : NULL) });

	json_object_update_new(row, body_fields(lsa));
	return row;
}

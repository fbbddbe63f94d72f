#include "ospf/v2/describe.h"

#include <stdio.h>

#include "ospf/v2/tlv.h"

/* `names` are those of the bits from the lowest up. */
static void describe_bits(const struct ospf_fields *fields, const char *name, uint32_t bits,
			  const char *const names[8])
{
	char number[12];

	fields->open(fields->context, name, true);
	for (uint32_t bit = 0; bit < 8; bit++) {
		if (!(bits >> bit & 1))
			continue;
		snprintf(number, sizeof(number), "0x%02x", 1U << bit);
		fields->text(fields->context, NULL, names[bit] != NULL ? names[bit] : number);
	}
	fields->close(fields->context);
}

static void describe_link(const struct ospf_fields *fields, const struct router_link *link)
{
	static const char *const names[] = {
		[LINK_POINT_TO_POINT] = "point-to-point",
		[LINK_TRANSIT] = "transit",
		[LINK_STUB] = "stub",
		[LINK_VIRTUAL] = "virtual",
	};
	const bool is_known = link->type >= LINK_POINT_TO_POINT && link->type <= LINK_VIRTUAL;
	char number[12];

	snprintf(number, sizeof(number), "%u", link->type);
	fields->open(fields->context, NULL, false);
	fields->text(fields->context, "type", is_known ? names[link->type] : number);
	fields->text(fields->context, "id", ADDRESS_TEXT(link->id));
	fields->text(fields->context, "data", ADDRESS_TEXT(link->data));
	fields->number(fields->context, "metric", link->metric);
	fields->close(fields->context);
}

static void describe_router(const struct ospf_fields *fields, const uint8_t *body)
{
	static const char *const flags[8] = { "B", "E", "V", "W", "Nt", NULL, NULL, "H" };
	struct link_reader reader = router_links(body);

	describe_bits(fields, "flags", body[0], flags);
	fields->open(fields->context, "links", true);
	for (struct router_link link; router_link_next(&reader, &link);)
		describe_link(fields, &link);
	fields->close(fields->context);
}

static void describe_mask(const struct ospf_fields *fields, const struct lsa_header *header,
			  uint32_t mask)
{
	fields->text(fields->context, "mask", ADDRESS_TEXT(mask));
	fields->text(fields->context, "prefix",
		     mask_is_contiguous(mask) ? PREFIX_TEXT(prefix_from_mask(header->id, mask))
					      : NULL);
}

static void describe_network(const struct ospf_fields *fields, const struct lsa_header *header,
			     const uint8_t *body)
{
	describe_mask(fields, header, get32(body));
	fields->open(fields->context, "attached_routers", true);
	for (uint32_t i = 0; i < network_router_count(header); i++)
		fields->text(fields->context, NULL, ADDRESS_TEXT(network_router(body, i)));
	fields->close(fields->context);
}

static void describe_prefix(const struct ospf_fields *fields, const struct lsa_header *header,
			    const uint8_t *bytes)
{
	const struct prefix_body body = prefix_body_read(header->type, bytes);

	if (header->type != LSA_ASBR_SUMMARY)
		describe_mask(fields, header, body.mask);
	fields->number(fields->context, "metric", body.metric);
	if (header->type < LSA_EXTERNAL)
		return;
	fields->number(fields->context, "metric_type", body.type2 ? 2 : 1);
	fields->text(fields->context, "forwarding_address",
		     body.forward != 0 ? ADDRESS_TEXT(body.forward) : NULL);
	fields->number(fields->context, "tag", body.tag);
}

static void describe_bytes(const struct ospf_fields *fields, const char *name, const uint8_t *bytes,
			   size_t size)
{
	char *text = memory_zeroed(2 * size + 1, 1);

	for (size_t i = 0; i < size; i++) {
		text[2 * i] = "0123456789abcdef"[bytes[i] >> 4];
		text[2 * i + 1] = "0123456789abcdef"[bytes[i] & 15];
	}
	fields->text(fields->context, name, text);
	free(text);
}

/* Every opaque type in use is a row of TLVs. Whatever is not shows as `data`. */
static void describe_opaque(const struct ospf_fields *fields, const struct lsa_header *header,
			    const uint8_t *body)
{
	const uint32_t size = header->length - (uint32_t)LSA_HEADER_SIZE;
	uint32_t at = 0;

	fields->number(fields->context, "opaque_type", header->id >> 24);
	fields->number(fields->context, "opaque_id", header->id & 0xffffff);
	fields->open(fields->context, "tlvs", true);
	for (struct tlv tlv; tlv_next(body, size, &at, &tlv);) {
		fields->open(fields->context, NULL, false);
		fields->number(fields->context, "type", tlv.type);
		describe_bytes(fields, "value", tlv.value, tlv.length);
		fields->close(fields->context);
	}
	fields->close(fields->context);
	if (at < size)
		describe_bytes(fields, "data", body + at, size - at);
	else
		fields->text(fields->context, "data", NULL);
}

void lsa_describe(const struct lsa_header *header, const uint8_t *body,
		  const struct ospf_fields *fields)
{
	static const char *const options[8] = { "MT", "E", "MC", "N/P", "L", "DC", "O", "DN" };

	describe_bits(fields, "options", header->options, options);
	if (header->type >= LSA_OPAQUE_LINK)
		describe_opaque(fields, header, body);
	else if (header->type == LSA_ROUTER)
		describe_router(fields, body);
	else if (header->type == LSA_NETWORK)
		describe_network(fields, header, body);
	else
		describe_prefix(fields, header, body);
}

#include "ospf/report/database.h"

#include <stdio.h>
#include <strings.h>

static const struct interface *link_of(const struct ospf *ospf, const struct lsa *lsa)
{
	vec_each(interface, &ospf->interfaces)
		if (lsa->scope == SCOPE_LINK((*interface)->params.index))
			return *interface;
	return NULL;
}

struct ospf_lsa report_lsa(const struct ospf *ospf, const struct lsa *lsa)
{
	const struct interface *link = lsa->scope & SCOPE_LINK_FLAG ? link_of(ospf, lsa) : NULL;
	const struct lsa_header header = lsa_header_at(lsa, ospf_now(ospf));

	return (struct ospf_lsa){
		.slot = lsa->slot,
		.scope = report_scope(link != NULL ? link->area : ospf_area_of(ospf, lsa)),
		.interface = link != NULL ? link->params.name : NULL,
		.type = header.type,
		.type_name = ospf->version->types[header.kind].name,
		.id = header.id,
		.adv_router = header.adv_router,
		.sequence = header.sequence,
		.age = header.age,
		.checksum = header.checksum,
		.length = header.length,
	};
}

bool ospf_next_lsa(const struct ospf *ospf, uint32_t *cursor, struct ospf_lsa *lsa)
{
	for (const struct lsa *held; (held = lsdb_next(&ospf->lsdb, cursor)) != NULL;) {
		if (!held->is_tombstone) {
			*lsa = report_lsa(ospf, held);
			return true;
		}
	}
	return false;
}

void ospf_describe_lsa(const struct ospf *ospf, const struct ospf_lsa *lsa,
		       const struct ospf_fields *fields)
{
	const struct lsa *held = lsdb_at(&ospf->lsdb, lsa->slot);

	ospf->version->describe(&held->header, lsa_body(held), fields);
}

uint32_t ospf_lsa_type_named(const struct ospf *ospf, const char *text)
{
	char number[12];

	for (enum lsa_kind kind = KIND_NONE + 1; kind < KIND_COUNT; kind++) {
		const uint32_t type = ospf->version->types[kind].number;

		snprintf(number, sizeof(number), "%u", type);
		if (strcmp(text, number) == 0 ||
		    strcasecmp(text, ospf->version->types[kind].name) == 0)
			return type;
	}
	return 0;
}

bool ospf_next_lsa_count(const struct ospf *ospf, uint32_t *cursor, struct ospf_lsa_count *count)
{
	while (*cursor < ospf->lsdb.counts.count * KIND_COUNT) {
		const uint32_t scope = *cursor / KIND_COUNT;
		const enum lsa_kind kind = (*cursor)++ % KIND_COUNT;

		*count = (struct ospf_lsa_count){
			.scope = report_scope(ospf_scope_area(ospf, scope)),
			.type = ospf->version->types[kind].number,
			.type_name = ospf->version->types[kind].name,
			.count = ospf->lsdb.counts.items[scope].by_kind[kind],
		};
		if (count->count > 0)
			return true;
	}
	return false;
}

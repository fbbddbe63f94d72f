#include "ospf/report/database.h"

#include <stdio.h>
#include <strings.h>

#include "ospf/wire/describe.h"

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
		.type_name = lsa_type_names[header.type],
		.id = header.id,
		.adv_router = header.router,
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

	lsa_describe(&held->header, lsa_body(held), fields);
}

uint32_t ospf_lsa_type_named(const struct ospf *ospf, const char *text)
{
	char number[12];

	(void)ospf;
	for (uint32_t type = 0; type <= LSA_OPAQUE_AS; type++) {
		snprintf(number, sizeof(number), "%u", type);
		if (lsa_type_names[type] != NULL &&
		    (strcmp(text, number) == 0 || strcasecmp(text, lsa_type_names[type]) == 0))
			return type;
	}
	return 0;
}

bool ospf_next_lsa_count(const struct ospf *ospf, uint32_t *cursor, struct ospf_lsa_count *count)
{
	while (*cursor < ospf->lsdb.counts.count * (LSA_OPAQUE_AS + 1)) {
		const uint32_t scope = *cursor / (LSA_OPAQUE_AS + 1),
			       type = (*cursor)++ % (LSA_OPAQUE_AS + 1);

		*count = (struct ospf_lsa_count){
			.scope = report_scope(ospf_scope_area(ospf, scope)),
			.type = type,
			.type_name = lsa_type_names[type],
			.count = ospf->lsdb.counts.items[scope].by_type[type],
		};
		if (count->count > 0)
			return true;
	}
	return false;
}

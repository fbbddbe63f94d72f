/* LSAs decoded in full, for the operator. */
#pragma once

#include "ospf/database.h"
#include "ospf/wire/lsa.h"

/* By type; NULL for one that does not exist. */
extern const char *const lsa_type_names[LSA_OPAQUE_AS + 1];

void lsa_describe(const struct lsa_header *header, const uint8_t *body,
		  const struct ospf_fields *fields);

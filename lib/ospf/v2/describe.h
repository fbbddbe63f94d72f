/* LSAs decoded in full, for the operator. */
#pragma once

#include "ospf/database.h"
#include "ospf/v2/lsa.h"

void lsa_describe(const struct lsa_header *header, const uint8_t *body,
		  const struct ospf_fields *fields);

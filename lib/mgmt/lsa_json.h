/* LSAs, decoded in full. */
#pragma once

#include "mgmt/view.h"

#define LSA_COLUMNS "area type id router hostname sequence age checksum prefix metric"

/* By type; NULL for one that does not exist. */
extern const char *const lsa_type_names[LSA_OPAQUE_AS + 1];

/* NULL for an LSA of the whole AS. */
const struct area *view_area_of(const struct view *view, const struct lsa *lsa);

json_t *json_lsa(const struct view *view, const struct lsa *lsa);

/* LSAs, decoded in full. */
#pragma once

#include "mgmt/view.h"

#define LSA_COLUMNS "area type id router hostname sequence age checksum prefix metric"

json_t *json_lsa(const struct view *view, const struct ospf_lsa *lsa);

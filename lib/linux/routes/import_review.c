/* A round that is under way goes on, and another follows, so that constant change starves nothing.
 */
#include "linux/routes/import.h"

#define ORIGINS_PER_SLICE 512
#define ROUTES_PER_SLICE 1024

void import_review_origins(struct kernel_import *import)
{
	const struct filter *filter = import->params->import.filter.filter;

	import->origin_rounds = import->origin_cursor != 0 ? 2 : 1;
	import->may_have_moved = true;
	if (filter != NULL && filter->matches_interfaces)
		import_review_routes(import);
}

void import_review_routes(struct kernel_import *import)
{
	import->route_rounds = import->route_cursor != 0 ? 2 : 1;
}

static void review_next_origin(struct kernel_import *import)
{
	struct origins *origins = &import->origins;

	if (++import->origin_cursor >= origins->records.end) {
		import->origin_cursor = 0;
		import->origin_rounds--;
	} else if (origin_at(origins, import->origin_cursor)->users > 0 &&
		   origins_revise(origins, import->origin_cursor)) {
		import_review_routes(import);
	}
}

void import_review_some(struct kernel_import *import)
{
	if (import->interfaces_have_changed)
		origins_map_interfaces(&import->origins);
	import->interfaces_have_changed = false;
	for (int count = 0; count < ORIGINS_PER_SLICE && import->origin_rounds > 0; count++)
		review_next_origin(import);
	for (int count = 0; count < ROUTES_PER_SLICE && import->route_rounds > 0; count++) {
		import->route_cursor = rib_next_of(import->rib, RIB_KERNEL, import->route_cursor);
		if (import->route_cursor == 0)
			import->route_rounds--;
		else
			import_judge(import, import->route_cursor);
	}
}

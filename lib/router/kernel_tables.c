#include "router/kernel_tables.h"

#include <unistd.h>

#include "base/files.h"
#include "router/route_policy.h"
#include "router/router.h"

/* Then come the table and the protocol of our routes, in decimal, and a line feed. */
#define FILE_HEAD "spate-kernel-routes 1\n"
#define LARGEST_FILE 128

static const char *path_of(char path[PATH_MAX], const struct router *router)
{
	snprintf(path, PATH_MAX, "%s/kernel-routes", router->config->state_dir);
	return path;
}

static void note_place(struct router *router)
{
	struct kernel_tables *tables = &router->kernel_tables;
	const struct export_params *params = &tables->routes.params.export;
	char path[PATH_MAX], text[LARGEST_FILE];

	if (tables->routes.export == NULL ||
	    (params->table == tables->noted_table && params->protocol == tables->noted_protocol))
		return;
	tables->noted_table = params->table;
	tables->noted_protocol = params->protocol;
	snprintf(text, sizeof(text), FILE_HEAD "%u %u\n", params->table, params->protocol);
	files_replace(path_of(path, router), text);
}

static void forget_place(struct router *router)
{
	char path[PATH_MAX];

	if (router->kernel_tables.noted_table != 0)
		unlink(path_of(path, router));
	router->kernel_tables.noted_table = 0;
}

/* The export finds what a crash or a restart has left in its own table, but in no other. */
static void sweep_former_place(struct router *router)
{
	const struct kernel_params *params = &router->config->kernel;
	char path[PATH_MAX], *end;
	char *text = files_read(path_of(path, router), LARGEST_FILE, &(size_t){ 0 });

	if (text != NULL && starts_with(text, FILE_HEAD)) {
		const unsigned long table = strtoul(text + strlen(FILE_HEAD), &end, 10);
		const unsigned long protocol = strtoul(end, &end, 10);
		const bool is_valid = *end == '\n' && table - 1 < UINT32_MAX &&
				      protocol > RTPROT_STATIC && protocol <= UINT8_MAX;

		if (is_valid && !(params->has_export && table == params->export.table &&
				  protocol == params->export.protocol)) {
			kernel_routes_sweep(&router->rib, (uint32_t)table, (uint32_t)protocol);
			unlink(path);
		}
	}
	free(text);
}

static void follow_tap(struct router *router)
{
	kernel_routes_set_tap(&router->kernel_tables.routes,
			      router->tap.fd >= 0 ? router->tap.ifindex : 0,
			      router->tap.addresses.preferred);
}

static bool configure(struct router *router)
{
	const bool ok =
		kernel_routes_configure(&router->kernel_tables.routes, &router->config->kernel);

	note_place(router);
	follow_tap(router);
	return ok;
}

void kernel_tables_follow_config(struct router *router)
{
	configure(router);
}

bool kernel_tables_start(struct router *router)
{
	struct kernel_routes *routes = &router->kernel_tables.routes;

	*routes = (struct kernel_routes){ .rib = &router->rib,
					  .judge = { router, route_policy_export },
					  .on_thread = eal_leave_lcores };
	kernel_routes_init(routes);
	sweep_former_place(router);
	if (!configure(router))
		return false;
	kernel_routes_await_import(routes);
	return true;
}

static uint64_t prepare(void *context, struct loop *loop)
{
	struct router *router = context;

	follow_tap(router);
	return kernel_routes_prepare(&router->kernel_tables.routes, loop);
}

static void run(void *context, const struct pollfd *waits)
{
	struct router *router = context;

	kernel_routes_run(&router->kernel_tables.routes, waits);
	if (router->kernel_tables.routes.import.may_have_moved)
		redistribution_note_kernel_links(router);
	router->kernel_tables.routes.import.may_have_moved = false;
	if (kernel_routes_retire_export(&router->kernel_tables.routes))
		forget_place(router);
}

struct loop_task kernel_tables_task(struct router *router)
{
	return (struct loop_task){ .context = router, .prepare = prepare, .run = run };
}

void kernel_tables_stop(struct router *router, bool comes_back)
{
	if (router->kernel_tables.routes.rib == NULL)
		return;
	kernel_routes_stop(&router->kernel_tables.routes, comes_back);
	if (!comes_back)
		forget_place(router);
}

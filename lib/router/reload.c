#include "router/reload.h"

#include "router/bfd_adapter.h"
#include "router/kernel_link.h"
#include "router/kernel_matching.h"
#include "router/ospf_adapter.h"
#include "router/static_routes.h"
#include "router/wiring.h"

#define POLL_MS 2
#define FAULTS_IN_LOG 20

static void *read_file(void *argument)
{
	struct router *router = argument;
	struct reload *reload = &router->reload;

	eal_leave_lcores();
	reload->next = config_load(router->config_path, reload->errors);
	if (reload->next != NULL) {
		const char *warnings = reload->next->warnings;

		/* It was taken from the addresses that Linux had at the start. */
		if (!reload->next->has_router_id && config_has_kernel_interfaces(reload->next))
			reload->next->ospf.router_id = router->config->ospf.router_id;
		reload->changes = changes_between(router->config, reload->next);
		reload->warnings = memory_copy(warnings, strlen(warnings) + 1);
	}
	atomic_store(&reload->is_read, true);
	return NULL;
}

/* The file was checked against its own limits and router ID, and the running ones stay. */
static bool fits_running_settings(const struct config *config)
{
	uint32_t announced = 0;

	vec_each(route, &config->static_routes)
		announced += route->has_ospf;
	if (config->static_routes.count > config->route_limit || announced > config->ospf.lsa_limit)
		return log_failure("the static routes exceed the limits that spated started with; "
				   "that needs a restart");
	vec_each(area, &config->ospf.areas)
		vec_each(link, &area->virtual_links)
			if (link->router_id == config->ospf.router_id)
				return log_failure("a virtual link leads to the router ID in use; "
						   "that needs a restart");
	return true;
}

/* Those that stay in the file and lose their neighbours all the same. */
static void list_restarts(struct router *router, const struct ospf_params *params)
{
	const struct config *next = router->reload.next;
	char setting[96];

	each_interface(old, router->config) {
		if (config_interface_named(next, old->name) == NULL ||
		    (wiring_keeps(router->config, next, old->ospf.index) &&
		     ospf_would_keep(router->ospf, old->ospf.index, params)))
			continue;
		snprintf(setting, sizeof(setting), "interfaces[%s]", old->name);
		changes_add(&router->reload.changes, setting, "reset", NULL, NULL, false);
	}
}

static void follow(struct router *router, const struct wiring_plan *plan,
		   const struct ospf_params *params)
{
	struct forwarder *forwarder = &router->forwarder;
	struct config *old = router->config, *next = router->reload.next;
	struct bitmap shut = { 0 };

	each_interface(interface, old)
		if (forwarder->interfaces->at[interface->ospf.index].is_shut &&
		    config_interface_named(next, interface->name) != NULL)
			bitmap_add(&shut,
				   config_interface_named(next, interface->name)->ospf.index);
	/* First, so that its farewells leave by the old interfaces. */
	ospf_reconfigure(router->ospf, params, router_now(router));
	forwarder_follow(forwarder, next, plan);
	router->view.config = router->config = next;
	kernel_interfaces_follow_config(router);
	each_interface(interface, next) {
		uint32_t index = interface->ospf.index;

		if (!wiring_keeps(old, next, index))
			view_clear_traffic(&router->view, index);
		forwarder_shut(forwarder, index,
			       bitmap_has(&shut, index) ||
				       forwarder->interfaces->at[index].is_shut);
		ospf_adapter_review_link(router, index);
	}
	static_routes_follow_config(router);
	kernel_link_follow_config(router);
	kernel_tables_follow_config(router);
	bfd_adapter_review(router);
	log_set_level(next->log_level);
	config_log_warnings(next);
	bitmap_free(&shut);
	router->reload.next = old;
	router->reload.new_ports = plan->new_ports;
}

static void note_error(void *errors, enum log_level level, const char *message)
{
	if (level == LEVEL_ERROR)
		fprintf(errors, "%s\n", message);
}

static bool check(struct router *router, struct wiring_plan *plan, struct ospf_params *params)
{
	struct reload *reload = &router->reload;
	struct forwarder *forwarder = &router->forwarder;

	if (router->stop_by != 0)
		return log_failure("spated is stopping");
	if (!fits_running_settings(reload->next) || !wiring_plan(forwarder, reload->next, plan) ||
	    !forwarder_can_follow(forwarder, reload->next, plan) ||
	    !kernel_interfaces_plan(router, reload->next, reload->is_dry_run))
		return false;
	*params = config_ospf_params(reload->next);
	list_restarts(router, params);
	return ospf_adapter_can_use_keys(params) &&
	       (reload->is_dry_run || forwarder_provide(forwarder, plan));
}

static bool check_and_follow(struct router *router)
{
	struct reload *reload = &router->reload;
	struct log_listener usual =
		log_listen((struct log_listener){ note_error, reload->errors, true });
	struct wiring_plan plan = { 0 };
	struct ospf_params params = { 0 };

	changes_swap_fixed(router->config, reload->next);

	bool ok = check(router, &plan, &params);

	log_listen(usual);
	if (ok && !reload->is_dry_run)
		follow(router, &plan, &params);
	else
		changes_swap_fixed(router->config, reload->next);
	vec_free(&params.interfaces);
	wiring_plan_free(&plan);
	return ok;
}

static void log_outcome(const struct reload *reload)
{
	const char *line = reload->faults;
	size_t index;
	json_t *change;

	for (int count = 0; *line != '\0' && count < FAULTS_IN_LOG; count++) {
		log_line(LEVEL_ERROR, "%.*s", (int)strcspn(line, "\n"), line);
		line += strcspn(line, "\n") + 1;
	}
	if (!reload->is_accepted) {
		log_line(LEVEL_ERROR, "the reload is refused, and nothing has changed");
		return;
	}
	json_array_foreach(reload->changes.list, index, change)
		if (json_is_true(json_object_get(change, "needs_restart")))
			log_line(LEVEL_WARNING, "%s keeps its value until a restart",
				 json_string_value(json_object_get(change, "setting")));
	log_line(LEVEL_INFO, "reloaded; changes: %u",
		 reload->changes.count - reload->changes.restart_count);
}

static void conclude(struct router *router)
{
	struct reload *reload = &router->reload;

	each_bit(port, reload->new_ports) {
		const struct device_slot *slot = &router->forwarder.devices.slots[port];

		if (slot->has_failed && !slot->device.dials && !slot->device.is_optional)
			fprintf(reload->errors,
				"interface %s: device \"%s\" did not open, and is tried again and "
				"again; "
				"the log says why\n",
				slot->device.owner, slot->device.name);
	}
	fclose(reload->errors);
	if (!reload->is_dry_run) {
		log_outcome(reload);
		router->view.reloads[reload->is_accepted]++;
		router->view.last_reload_failed = !reload->is_accepted;
	}
	if (reload->outcome != NULL) {
		*reload->outcome =
			(struct reload_outcome){ true, reload->is_accepted, reload->faults,
						 reload->changes, reload->warnings };
	} else {
		free(reload->faults);
		free(reload->warnings);
		json_decref(reload->changes.list);
	}

	bool is_wanted_again = reload->is_wanted_again;

	*reload = (struct reload){ 0 };
	if (is_wanted_again)
		reload_soon(router);
}

static void go_on(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, reload.timer);
	struct reload *reload = &router->reload;

	if (atomic_load(&reload->is_read) && reload->next != NULL) {
		reload->is_accepted = check_and_follow(router);
		kernel_unmatch(reload->next);
		config_unload(reload->next);
		reload->next = NULL;
	}
	if (atomic_load(&reload->is_read) && reload->next == NULL &&
	    static_routes_are_settled(router) &&
	    !import_is_reviewing(&router->kernel_tables.routes.import) &&
	    kernel_interfaces_are_settled(router) &&
	    devices_are_settled(&router->forwarder.devices))
		conclude(router);
	else
		timer_start(&router->loop.timers, timer, POLL_MS);
}

bool reload_begin(struct router *router, bool is_dry_run, struct reload_outcome *outcome)
{
	struct reload *reload = &router->reload;
	pthread_t thread;

	if (timer_is_running(&reload->timer))
		return false;
	*reload = (struct reload){ .is_dry_run = is_dry_run,
				   .outcome = outcome,
				   .timer.expire = go_on };
	reload->errors = memory_open_stream(&reload->faults, &reload->faults_size);
	if (pthread_create(&thread, NULL, read_file, router) == 0) {
		pthread_detach(thread);
	} else {
		fputs("no thread can be started to read the file\n", reload->errors);
		reload->is_read = true;
	}
	timer_start(&router->loop.timers, &reload->timer, POLL_MS);
	return true;
}

void reload_soon(struct router *router)
{
	if (!reload_begin(router, false, NULL))
		router->reload.is_wanted_again = true;
}

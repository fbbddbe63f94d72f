/* Redistribution, the default route, and Linux's tables. */
#include <linux/rtnetlink.h>

#include "config/checks.h"
#include "config/filter_uses.h"
#include "policy/protocols.h"

static const uint32_t types_from[] = {
	[FROM_CONNECTED] = ROUTE_BIT(CONNECTED),
	[FROM_STATIC] = ROUTE_BIT(STATIC),
	[FROM_KERNEL] = ROUTE_BIT(KERNEL),
};

static struct filter_supply supply_for_externals(uint32_t types)
{
	return (struct filter_supply){ .types = types,
				       .has_tags = (types & ROUTE_BIT(STATIC)) != 0,
				       .has_interfaces = true,
				       .sets_metric = true,
				       .sets_external = true };
}

static void check_redistribution(struct config *config, const config_setting_t *ospf,
				 struct faults *faults)
{
	struct redistribution_config *redistribution = &config->redistribution;

	for (uint32_t i = 0; i < redistribution->entries.count; i++) {
		struct redistribute_config *entry = &redistribution->entries.items[i];

		config_use_filter(config, &entry->filter, tree_item(ospf, "redistribute", i),
				  "filter", supply_for_externals(types_from[entry->from]), faults);
	}
	config_use_filter(config, &redistribution->default_route.filter,
			  tree_member(ospf, "default_route"), "filter",
			  supply_for_externals(ROUTE_BIT(STATIC) | ROUTE_BIT(KERNEL)), faults);
}

static void check_table(uint32_t table, const config_setting_t *group, struct faults *faults)
{
	if (table == RT_TABLE_LOCAL)
		fault_at(faults, tree_line(group, "table"),
			 "table: 255 is Linux's own, for its addresses; the main table is 254");
}

/* Every route of that protocol in the table counts as ours, and is removed unless we want it. */
static void check_protocol(uint32_t protocol, const config_setting_t *group, struct faults *faults)
{
	if (route_protocol_name(protocol) != NULL)
		fault_at(faults, tree_line(group, "protocol"),
			 "protocol: %u is \"%s\", which other programs use and remove; choose a "
			 "number "
			 "that has no name, such as 89",
			 protocol, route_protocol_name(protocol));
}

static void check_kernel(struct config *config, const config_setting_t *group,
			 struct faults *faults)
{
	const config_setting_t *import = tree_member(group, "import"),
			       *export = tree_member(group, "export");
	struct kernel_params *kernel = &config->kernel;

	config_use_filter(config, &kernel->import.filter, import, "filter",
			  (struct filter_supply){ .types = ROUTE_BIT(KERNEL),
						  .has_interfaces = true,
						  .sets_preference = true },
			  faults);
	config_use_filter(config, &kernel->export.filter, export, "filter",
			  (struct filter_supply){ .types = ROUTES_ALL & ~ROUTE_BIT(KERNEL),
						  .has_tags = true,
						  .has_interfaces = true,
						  .sets_metric = true },
			  faults);
	check_table(kernel->import.table, import, faults);
	check_table(kernel->export.table, export, faults);
	check_protocol(kernel->export.protocol, export, faults);
	if (kernel->has_export && config->host_interface == NULL &&
	    !config_has_kernel_interfaces(config))
		fault_at(faults, tree_line(group, "export"),
			 "Linux reaches bypass interfaces only through a tap; set host_interface");
	kernel->has_export |= config_has_kernel_interfaces(config);
	config->ospf.reports_costs = kernel->has_export && kernel->export.cost_as_metric;
	config->ospf.reports_details =
		config->ospf.reports_costs || kernel->export.filter.filter != NULL;
}

void check_policy(struct config *config, const config_setting_t *root, struct faults *faults)
{
	check_redistribution(config, tree_member(root, "ospf"), faults);
	check_kernel(config, tree_member(root, "kernel"), faults);
}

static void check_entry(const struct config *config, const struct redistribute_config *entry,
			const config_setting_t *setting, struct faults *warnings)
{
	const uint32_t line = tree_line(setting, "from");

	for (const struct redistribute_config *earlier = config->redistribution.entries.items;
	     earlier < entry; earlier++) {
		if (earlier->from == entry->from && earlier->filter.filter == NULL) {
			warn_at(warnings, line,
				"an earlier entry without a filter takes all of these routes");
			return;
		}
	}
	if (entry->from == FROM_KERNEL && !config->kernel.has_import)
		warn_at(warnings, line,
			"there are no kernel routes to redistribute; add kernel = { import = { }; "
			"};");
	else if (entry->from == FROM_KERNEL && entry->filter.filter == NULL &&
		 config->kernel.import.filter.filter == NULL)
		warn_at(warnings, line,
			"every route of Linux's table goes into OSPF, a default route and BGP's "
			"too; add a filter");
}

void check_policy_intent(const struct config *config, const config_setting_t *root,
			 struct faults *warnings)
{
	const config_setting_t *ospf = tree_member(root, "ospf");
	const struct redistribution_config *redistribution = &config->redistribution;

	for (uint32_t i = 0; i < redistribution->entries.count; i++)
		check_entry(config, &redistribution->entries.items[i],
			    tree_item(ospf, "redistribute", i), warnings);
	if (redistribution->has_default_route && !redistribution->default_route.always &&
	    !config->kernel.has_import && config_next_static(config, prefix_of(0, 0), NULL) == NULL)
		warn_at(warnings, tree_line(ospf, "default_route"),
			"no other source has a default route to follow; add a static one, "
			"kernel.import, or always = true");
}

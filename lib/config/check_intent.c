/* Warnings: settings that are sound, but cannot do what they seem to ask for. */
#include "config/checks.h"

/* A key that the loopback has and that only a link can use, or NULL. */
static const char *key_of_a_link(const struct interface_config *loopback,
				 const config_setting_t *setting)
{
	const struct interface_params *ospf = &loopback->ospf;

	if (tree_member(tree_member(setting, "ospf"), "network") != NULL)
		return "network";
	if (ospf->auth.password != NULL || ospf->auth.keys.count > 0)
		return ospf->auth.password != NULL ? "password" : "keys";
	if (ospf->hide_prefix)
		return "hide_prefix";
	if (ospf->timing.hello_interval != USUAL_HELLO_INTERVAL)
		return "hello_interval";
	if (ospf->timing.dead_interval != USUAL_DEAD_INTERVAL)
		return "dead_interval";
	if (loopback->mtu != 0 || !mac_is_zero(&loopback->mac))
		return loopback->mtu != 0 ? "mtu" : "mac";
	return loopback->is_optional ? "optional" : NULL;
}

static void check_loopback(const struct interface_config *loopback, const config_setting_t *setting,
			   struct faults *warnings)
{
	const config_setting_t *ospf = tree_member(setting, "ospf");
	const char *key = key_of_a_link(loopback, setting);

	if (key != NULL)
		warn_at(warnings, tree_line(tree_member(ospf, key) != NULL ? ospf : setting, key),
			"interface \"%s\" has no device, so it is a loopback and %s has no effect; "
			"add a device, or remove %s",
			loopback->name, key, key);
	else if (loopback->address.length < 32)
		warn_at(warnings, tree_line(setting, "address"),
			"interface \"%s\" has no device, so it is a loopback for %s alone; add a "
			"device, or write /32",
			loopback->name, ADDRESS_TEXT(loopback->address.address));
	else if (loopback->ospf.cost != USUAL_COST)
		warn_at(warnings, tree_line(ospf, "cost"),
			"interface \"%s\" has no device, so it is a loopback and costs 0; add a "
			"device, or remove cost",
			loopback->name);
}

static void check_link(const struct interface_params *ospf, const config_setting_t *group,
		       struct faults *warnings)
{
	/* On a point-to-point link a neighbour also gives a host route. */
	if (ospf->passive && ospf->neighbors.count > 0 && ospf->network != NETWORK_POINT_TO_POINT)
		warn_at(warnings, tree_line(group, "neighbors"),
			"interface \"%s\" is passive, so its neighbors get no Hellos", ospf->name);
	if (ospf->passive && ospf->hide_prefix)
		warn_at(warnings, tree_line(group, "hide_prefix"),
			"interface \"%s\" is passive, so it carries no transit and hide_prefix has "
			"no "
			"effect; to hide its subnet, remove its ospf group",
			ospf->name);
	if (!ospf->passive && ospf->network == NETWORK_NBMA && ospf->neighbors.count == 0 &&
	    ospf->priority > 0)
		warn_at(warnings, tree_line(group, "network"),
			"interface \"%s\" is nbma and has no neighbors, so it finds only routers "
			"that list it; add them",
			ospf->name);
}

/* The areas that the router is in. */
struct attachment {
	const struct interface_config *first, *in_second_area;
	bool has_backbone;
	bool has_nssa;
	bool takes_externals; /* not all of them are stub areas */
};

static struct attachment find_attachment(const struct config *config)
{
	struct attachment attachment = { 0 };

	vec_each(interface, &config->interfaces) {
		bool is_stub = false;

		if (!interface->has_ospf)
			continue;
		if (attachment.first == NULL)
			attachment.first = interface;
		else if (interface->ospf.area != attachment.first->ospf.area)
			attachment.in_second_area = interface;
		vec_each(area, &config->ospf.areas)
			is_stub |= area->id == interface->ospf.area && area->type == AREA_STUB;
		attachment.has_backbone |= interface->ospf.area == BACKBONE;
		attachment.takes_externals |= !is_stub;
	}
	vec_each(area, &config->ospf.areas) {
		attachment.has_backbone |= area->virtual_links.count > 0;
		attachment.has_nssa |=
			area->type == AREA_NSSA && config_has_interface_in(config, area->id);
	}
	return attachment;
}

/* A key that the area has and that only a border router can use, or NULL. */
static const char *key_of_a_border(const struct area_params *area)
{
	if (area->filter_in.name != NULL || area->filter_out.name != NULL)
		return area->filter_in.name != NULL ? "filter_in" : "filter_out";
	if (area->nssa_ranges.count > 0)
		return "nssa_ranges";
	return area->clear_forwarding_address ? "clear_forwarding_address" : NULL;
}

static void check_area_policy(const struct area_params *area, bool is_border,
			      const config_setting_t *setting, struct faults *warnings)
{
	const char *key = key_of_a_border(area);

	if (key != NULL && !is_border) {
		warn_at(warnings, tree_line(setting, key),
			"%s has no effect here, since this router is in only one area; set it on "
			"its "
			"border routers",
			key);
		return;
	}
	key = area->nssa_ranges.count > 0 ? "nssa_ranges" : "clear_forwarding_address";
	if (area->type != AREA_NSSA &&
	    (area->nssa_ranges.count > 0 || area->clear_forwarding_address))
		warn_at(warnings, tree_line(setting, key),
			"%s has no effect without type = \"nssa\"", key);
	if (area->filter_in.name != NULL && !area->summaries)
		warn_at(warnings, tree_line(setting, "filter_in"),
			"filter_in has no effect with summaries = false");
}

static void check_area(const struct config *config, const struct area_params *area,
		       const struct attachment *attachment, const config_setting_t *setting,
		       struct faults *warnings)
{
	const bool is_border = attachment->in_second_area != NULL ||
			       area->virtual_links.count > 0 ||
			       !config_has_interface_in(config, area->id);
	const bool is_used = config_has_interface_in(config, area->id) ||
			     (area->id == BACKBONE && attachment->has_backbone);

	if (!is_used) {
		warn_at(warnings, tree_line(setting, "id"),
			"no interface is in area %s, so its settings have no effect; set area in "
			"an interface's ospf group",
			ADDRESS_TEXT(area->id));
		return;
	}
	check_area_policy(area, is_border, setting, warnings);
	if (area->ranges.count > 0 && !is_border)
		warn_at(warnings, tree_line(setting, "ranges"),
			"ranges have no effect here, since this router is in only one area; set "
			"them on its border routers");
	if (area->type == AREA_NORMAL && area->default_cost != USUAL_DEFAULT_COST)
		warn_at(warnings, tree_line(setting, "default_cost"),
			"default_cost has no effect without type = \"stub\" or \"nssa\"");
	if (area->type != AREA_NSSA && area->default_type == 1)
		warn_at(warnings, tree_line(setting, "default_type"),
			"default_type has no effect without type = \"nssa\"");
	if (area->type != AREA_NSSA && area->translator == TRANSLATOR_ALWAYS)
		warn_at(warnings, tree_line(setting, "translator"),
			"translator has no effect without type = \"nssa\"");
}

static void check_announcements(const struct config *config, const struct attachment *attachment,
				const config_setting_t *root, struct faults *warnings)
{
	for (uint32_t i = 0; !attachment->takes_externals && i < config->static_routes.count; i++) {
		if (!config->static_routes.items[i].has_ospf)
			continue;
		warn_at(warnings, tree_line(tree_item(root, "static_routes", i), "ospf"),
			"no static route is announced, since %s",
			attachment->first == NULL
				? "no interface has an ospf group"
				: "a stub area takes no externals; use type = \"nssa\"");
		return;
	}
	for (uint32_t i = 0; !attachment->has_nssa && i < config->static_routes.count; i++) {
		if (!config->static_routes.items[i].ospf.nssa_only)
			continue;
		warn_at(warnings, tree_line(tree_item(root, "static_routes", i), "ospf"),
			"a route with nssa_only is not announced, since this router is in no NSSA");
		return;
	}
}

void check_intent(const struct config *config, const config_setting_t *root,
		  struct faults *warnings)
{
	const config_setting_t *group = tree_member(root, "ospf");
	const struct attachment attachment = find_attachment(config);

	for (uint32_t i = 0; i < config->interfaces.count; i++) {
		const struct interface_config *interface = &config->interfaces.items[i];
		const config_setting_t *setting = tree_item(root, "interfaces", i);

		if (interface->ospf.loopback)
			check_loopback(interface, setting, warnings);
		else if (interface->has_ospf)
			check_link(&interface->ospf, tree_member(setting, "ospf"), warnings);
		if (interface == attachment.in_second_area && !attachment.has_backbone)
			warn_at(warnings, tree_line(tree_member(setting, "ospf"), "area"),
				"no routes pass between areas %s and %s, since this router is not "
				"in area 0; add an interface there, or a virtual link",
				ADDRESS_TEXT(attachment.first->ospf.area),
				ADDRESS_TEXT(interface->ospf.area));
	}
	for (uint32_t i = 0; i < config->ospf.areas.count; i++)
		check_area(config, &config->ospf.areas.items[i], &attachment,
			   tree_item(group, "areas", i), warnings);
	check_announcements(config, &attachment, root, warnings);
	if (config->ospf.min_ls_arrival_ms > config->ospf.min_ls_interval_ms)
		warn_at(warnings, tree_line(group, "min_ls_interval_ms"),
			"min_ls_interval_ms (%u) is below min_ls_arrival_ms (%u), so routers that "
			"are set alike drop each other's quick changes",
			config->ospf.min_ls_interval_ms, config->ospf.min_ls_arrival_ms);
}

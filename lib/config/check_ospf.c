#include <string.h>

#include "config/checks.h"
#include "config/filter_uses.h"

static void check_key(const struct auth_params *auth, uint32_t index,
		      const config_setting_t *setting, struct faults *faults)
{
	const struct key_params *key = &auth->keys.items[index];

	for (uint32_t earlier = 0; earlier < index && !tree_is_in_doubt(setting, "id"); earlier++)
		if (auth->keys.items[earlier].id == key->id)
			fault_at(faults, tree_line(setting, "id"), "duplicate key id %u", key->id);
	if (key->algorithm == KEY_MD5 && key->secret != NULL &&
	    strlen(key->secret) > MD5_SECRET_SIZE)
		fault_at(faults, tree_line(setting, "secret"),
			 "secret: an md5 key has at most %d characters; other routers use the "
			 "first %d",
			 MD5_SECRET_SIZE, MD5_SECRET_SIZE);
	if (key->send_until != 0 && key->send_until <= key->send_from)
		fault_at(faults, tree_line(setting, "send_until"),
			 "send_until is not after send_from");
	if (key->accept_until != 0 && key->accept_until <= key->accept_from)
		fault_at(faults, tree_line(setting, "accept_until"),
			 "accept_until is not after accept_from");
}

/* What interfaces and virtual links share. */
static void check_link(const struct timing_params *timing, const struct auth_params *auth,
		       const config_setting_t *group, struct faults *faults)
{
	bool has_dead = tree_member(group, "dead_interval") != NULL;

	if (timing->dead_interval <= timing->hello_interval &&
	    !tree_is_in_doubt(group, "hello_interval") && !tree_is_in_doubt(group, "dead_interval"))
		fault_at(faults, tree_line(group, has_dead ? "dead_interval" : "hello_interval"),
			 "dead_interval (%u) must be longer than hello_interval (%u)",
			 timing->dead_interval, timing->hello_interval);
	if (auth->password != NULL && auth->keys.count > 0)
		fault_at(faults, tree_line(group, "password"),
			 "password and keys exclude each other; remove one");
	for (uint32_t i = 0; i < auth->keys.count; i++)
		check_key(auth, i, tree_item(group, "keys", i), faults);
}

static void check_neighbors(const struct interface_params *ospf, const config_setting_t *group,
			    struct faults *faults)
{
	bool is_point_to_point = ospf->network == NETWORK_POINT_TO_POINT;

	if (ospf->neighbors.count > 0 && ospf->network == NETWORK_BROADCAST)
		fault_at(faults, tree_line(group, "neighbors"),
			 "neighbors: a broadcast network finds its own; remove them, or set "
			 "network");
	if (ospf->neighbors.count > 1 && is_point_to_point)
		fault_at(faults, tree_line(group, "neighbors"),
			 "neighbors: a point-to-point link has only one");
	for (uint32_t i = 0; i < ospf->neighbors.count; i++) {
		ipv4_t address = ospf->neighbors.items[i].address;
		uint32_t line = tree_line(tree_item(group, "neighbors", i), "address");

		if (address == 0)
			continue;
		if (address == ospf->address.address ||
		    (params_share_subnet(ospf) && !prefix_contains(ospf->address, address)))
			fault_at(faults, line, "neighbor \"%s\" is not another address in \"%s\"",
				 ADDRESS_TEXT(address), PREFIX_TEXT(ospf->address));
		for (uint32_t earlier = 0; earlier < i; earlier++)
			if (ospf->neighbors.items[earlier].address == address)
				fault_at(faults, line, "duplicate neighbor \"%s\"",
					 ADDRESS_TEXT(address));
	}
}

static void check_interface(const struct interface_params *ospf, const config_setting_t *group,
			    struct faults *faults)
{
	const bool has_network = !tree_is_in_doubt(group, "network");

	check_link(&ospf->timing, &ospf->auth, group, faults);
	if (has_network)
		check_neighbors(ospf, group, faults);
	if (ospf->address.length == 32 && params_share_subnet(ospf) && !ospf->loopback &&
	    !ospf->passive && has_network && !tree_is_in_doubt(group, "passive"))
		fault_at(faults, tree_line(group, "network"),
			 "a /32 on a device is unnumbered, and needs network = \"point-to-point\" "
			 "or \"point-to-multipoint\"");
	if (ospf->has_bfd && (ospf->loopback || ospf->passive))
		fault_at(faults, tree_line(group, "bfd"),
			 "bfd: a loopback or a passive interface has no neighbours; remove this");
	if (ospf->loopback && ospf->hosts.count > 0)
		fault_at(faults, tree_line(group, "hosts"), "hosts: a loopback has none attached");
}

static void check_virtual_links(const struct config *config, const struct area_params *area,
				const config_setting_t *setting, struct faults *faults)
{
	uint32_t line = tree_line(setting, "virtual_links");

	if (area->virtual_links.count == 0)
		return;
	if (area->id == BACKBONE || area->type != AREA_NORMAL)
		fault_at(faults, line,
			 "virtual_links cannot cross the backbone, a stub area or an NSSA");
	else if (!config_has_interface_in(config, area->id))
		fault_at(faults, line, "virtual_links: no interface is in area %s",
			 ADDRESS_TEXT(area->id));
	for (uint32_t i = 0; i < area->virtual_links.count; i++) {
		const struct virtual_link_params *link = &area->virtual_links.items[i];
		const config_setting_t *group = tree_item(setting, "virtual_links", i);

		check_link(&link->timing, &link->auth, group, faults);
		if (link->router_id != 0 && link->router_id == config->ospf.router_id)
			fault_at(faults, tree_line(group, "router_id"),
				 "router_id: a virtual link names the far end, and this is our own "
				 "ID");
		for (uint32_t earlier = 0; link->router_id != 0 && earlier < i; earlier++)
			if (area->virtual_links.items[earlier].router_id == link->router_id)
				fault_at(faults, tree_line(group, "router_id"),
					 "duplicate virtual link to \"%s\"",
					 ADDRESS_TEXT(link->router_id));
	}
}

static void check_ranges(const struct range_params *ranges, uint32_t count,
			 const config_setting_t *group, const char *key, struct faults *faults)
{
	for (uint32_t i = 0; i < count; i++) {
		const config_setting_t *setting = tree_item(group, key, i);

		/* A faulty prefix reads as 0.0.0.0/0. */
		if (tree_member(setting, "prefix") == NULL || tree_is_in_doubt(setting, "prefix"))
			continue;
		/* Files in use may have that twice among an area's ranges. The last one holds. */
		if (ranges[i].prefix.length == 0 && strcmp(key, "ranges") == 0)
			continue;
		for (uint32_t earlier = 0; earlier < i; earlier++)
			if (prefix_equal(ranges[earlier].prefix, ranges[i].prefix) &&
			    !tree_is_in_doubt(tree_item(group, key, earlier), "prefix"))
				fault_at(faults, tree_line(setting, "prefix"),
					 "duplicate range \"%s\"", PREFIX_TEXT(ranges[i].prefix));
	}
}

/* Only the backbone has inter-area routes to pass on. */
static void find_summary_filters(struct config *config, struct area_params *area,
				 const config_setting_t *setting, struct faults *faults)
{
	const struct filter_supply intra_area = { .types = ROUTE_BIT(INTRA_AREA),
						  .has_interfaces = true,
						  .sets_metric = true };
	struct filter_supply internal = intra_area;

	internal.types = ROUTES_INTERNAL;
	config_use_filter(config, &area->filter_in, setting, "filter_in",
			  area->id == BACKBONE ? intra_area : internal, faults);
	config_use_filter(config, &area->filter_out, setting, "filter_out",
			  area->id == BACKBONE ? internal : intra_area, faults);
}

static void check_area(const struct config *config, const struct area_params *area,
		       const config_setting_t *setting, struct faults *faults)
{
	/* Such an area reads as the backbone. */
	if (tree_member(setting, "id") == NULL || tree_is_in_doubt(setting, "id"))
		return;
	for (const struct area_params *other = config->ospf.areas.items; other < area; other++)
		if (other->id == area->id)
			fault_at(faults, tree_line(setting, "id"), "duplicate area %s",
				 ADDRESS_TEXT(area->id));
	if (area->id == BACKBONE && area->type != AREA_NORMAL)
		fault_at(faults, tree_line(setting, "type"), "the backbone cannot be a %s area",
			 area_type_names[area->type]);
	if (area->type == AREA_NORMAL && !area->summaries && !tree_is_in_doubt(setting, "type"))
		fault_at(faults, tree_line(setting, "summaries"),
			 "summaries = false needs type = \"stub\" or \"nssa\"");
	check_ranges(area->ranges.items, area->ranges.count, setting, "ranges", faults);
	check_ranges(area->nssa_ranges.items, area->nssa_ranges.count, setting, "nssa_ranges",
		     faults);
	check_virtual_links(config, area, setting, faults);
}

void check_ospf(struct config *config, const config_setting_t *root, struct faults *faults)
{
	const config_setting_t *group = tree_member(root, "ospf");
	const struct spf_delay_params *delay = &config->ospf.spf_delay;

	for (uint32_t i = 0; i < config->interfaces.count; i++)
		if (config->interfaces.items[i].has_ospf)
			check_interface(&config->interfaces.items[i].ospf,
					tree_member(tree_item(root, "interfaces", i), "ospf"),
					faults);
	for (uint32_t i = 0; i < config->ospf.areas.count; i++) {
		struct area_params *area = &config->ospf.areas.items[i];

		check_area(config, area, tree_item(group, "areas", i), faults);
		find_summary_filters(config, area, tree_item(group, "areas", i), faults);
	}
	check_ranges(config->ospf.external_ranges.items, config->ospf.external_ranges.count, group,
		     "external_ranges", faults);
	config_use_filter(config, &config->ospf.route_filter, group, "route_filter",
			  (struct filter_supply){ .types = ROUTES_INTERNAL | ROUTES_EXTERNAL,
						  .has_tags = true,
						  .has_interfaces = true,
						  .sets_preference = true },
			  faults);
	if (delay->holddown_ms <= delay->learn_ms &&
	    !tree_is_in_doubt(tree_member(group, "spf_delay"), "holddown_ms") &&
	    !tree_is_in_doubt(tree_member(group, "spf_delay"), "learn_ms"))
		fault_at(faults, tree_line(group, "spf_delay"),
			 "spf_delay: holddown_ms (%u) must be longer than learn_ms (%u)",
			 delay->holddown_ms, delay->learn_ms);
}

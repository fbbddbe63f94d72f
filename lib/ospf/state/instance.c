#include "ospf/state/instance.h"

#include <stdarg.h>
#include <stdio.h>

#include "ospf/state/departures.h"
#include "ospf/state/events.h"

const char *const neighbor_state_names[NEIGHBOR_STATE_COUNT] = {
	[NEIGHBOR_DOWN] = "Down",	[NEIGHBOR_ATTEMPT] = "Attempt",
	[NEIGHBOR_INIT] = "Init",	[NEIGHBOR_TWO_WAY] = "2-Way",
	[NEIGHBOR_EXSTART] = "ExStart", [NEIGHBOR_EXCHANGE] = "Exchange",
	[NEIGHBOR_LOADING] = "Loading", [NEIGHBOR_FULL] = "Full",
};

const char *const interface_state_names[INTERFACE_STATE_COUNT] = {
	[INTERFACE_DOWN] = "Down",
	[INTERFACE_LOOPBACK] = "Loopback",
	[INTERFACE_WAITING] = "Waiting",
	[INTERFACE_POINT_TO_POINT] = "Point-to-point",
	[INTERFACE_DR_OTHER] = "DR Other",
	[INTERFACE_BACKUP] = "Backup",
	[INTERFACE_DR] = "DR",
};

/* A virtual link is not chosen by name, so it ends the list. */
const char *const network_type_names[] = {
	[NETWORK_BROADCAST] = "broadcast", [NETWORK_POINT_TO_POINT] = "point-to-point",
	[NETWORK_NBMA] = "nbma",	   [NETWORK_POINT_TO_MULTIPOINT] = "point-to-multipoint",
	[NETWORK_VIRTUAL] = NULL,
};

const char *const area_type_names[] = {
	[AREA_NORMAL] = "normal",
	[AREA_STUB] = "stub",
	[AREA_NSSA] = "nssa",
	NULL,
};

void ospf_log(const struct ospf *ospf, enum log_level level, const char *format, ...)
{
	char line[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);
	ospf->callbacks.log(ospf->callbacks.context, level, line);
}

struct area *ospf_area(const struct ospf *ospf, area_id_t id)
{
	vec_each(area, &ospf->areas)
		if ((*area)->params.id == id)
			return *area;
	return NULL;
}

struct interface *ospf_interface(const struct ospf *ospf, interface_index_t index)
{
	return index < ospf->by_index.count ? ospf->by_index.items[index] : NULL;
}

bool ospf_owns_address(const struct ospf *ospf, ipv4_t address)
{
	return map_get(&ospf->own_addresses, (struct map_key){ .a = address }) != 0;
}

static bool has_address(const struct interface *interface, ipv4_t address)
{
	vec_each(further, &interface->params.further_addresses)
		if (further->address == address)
			return true;
	return interface_address(interface) == address;
}

static bool uses_address(const struct ospf *ospf, ipv4_t address)
{
	if (!ospf_owns_address(ospf, address))
		return false;
	vec_each(interface, &ospf->interfaces)
		if ((*interface)->state != INTERFACE_DOWN && has_address(*interface, address))
			return true;
	return false;
}

bool ospf_is_self_originated(const struct ospf *ospf, const struct lsa_header *header)
{
	if (header->adv_router == ospf->params.router_id)
		return true;
	if (header->kind != KIND_NETWORK)
		return false;
	/* Another router may be using the address of an interface that is Down. */
	return ospf_departs(ospf, DEPART_DOWN_ADDRESS)
		       ? uses_address(ospf, address_named(header->id))
		       : ospf_owns_address(ospf, address_named(header->id));
}

static bool is_longer_match(struct prefix candidate, ipv4_t address, struct prefix *best)
{
	if (candidate.length <= best->length || !prefix_contains(candidate, address))
		return false;
	*best = candidate;
	return true;
}

const struct interface *ospf_lan_of(const struct ospf *ospf, ipv4_t address, struct prefix *subnet)
{
	const struct interface *found = NULL;

	*subnet = prefix_of(0, 0);
	for (uint32_t i = 0; address != 0 && i < ospf->interfaces.count; i++) {
		const struct interface *interface = ospf->interfaces.items[i];

		if (interface->state < INTERFACE_WAITING)
			continue;
		if (is_longer_match(interface->params.address, address, subnet))
			found = interface;
		vec_each(further, &interface->params.further_addresses)
			if (is_longer_match(*further, address, subnet))
				found = interface;
	}
	return found != NULL && interface_elects(found) ? found : NULL;
}

struct lsa *area_find_live_lsa(const struct area *area, enum lsa_kind kind, ls_id_t id,
			       router_id_t adv_router)
{
	const struct lsa_key key = ospf_lsa_key(area->ospf, area_scope(area), kind, id, adv_router);
	struct lsa *lsa = lsdb_find(&area->ospf->lsdb, &key);

	return lsa == NULL || lsa_is_flushed(lsa) ? NULL : lsa;
}

void ospf_write_lsa(const struct ospf *ospf, uint8_t *at, const struct lsa *lsa,
		    uint32_t transit_delay)
{
	struct lsa_header header = lsa_header_at(lsa, ospf_now(ospf));

	header.age = (uint16_t)LESSER(header.age + transit_delay, MAX_AGE);
	ospf->version->write_lsa_header(at, &header);
	memcpy(at + LSA_HEADER_SIZE, lsa_body(lsa), lsa_body_size(lsa));
}

bool area_is_active(const struct area *area)
{
	vec_each(interface, &area->interfaces)
		if ((*interface)->state != INTERFACE_DOWN)
			return true;
	return false;
}

bool ospf_is_abr(const struct ospf *ospf)
{
	const struct area *backbone = ospf_area(ospf, BACKBONE);
	uint32_t active = 0;

	vec_each(area, &ospf->areas)
		active += area_is_active(*area);
	return active > 1 && backbone != NULL && backbone->interfaces.count > 0;
}

bool ospf_has_backbone_adjacency(const struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		if (area_is_backbone((*interface)->area) &&
		    interface_full_neighbors(*interface) > 0)
			return true;
	return false;
}

static uint16_t scope_for(const struct interface *interface, enum lsa_kind kind)
{
	const struct area *area = interface->area;

	switch (kind) {
	case KIND_ROUTER:
	case KIND_NETWORK:
	case KIND_SUMMARY:
	case KIND_ASBR_SUMMARY:
	case KIND_OPAQUE_AREA:
		return area_scope(area);
	case KIND_NSSA:
		return area->params.type == AREA_NSSA ? area_scope(area) : SCOPE_NONE;
	case KIND_EXTERNAL:
	case KIND_OPAQUE_AS:
		return area->params.type == AREA_NORMAL && !interface_is_virtual(interface)
			       ? SCOPE_AS
			       : SCOPE_NONE;
	case KIND_OPAQUE_LINK:
		return SCOPE_LINK(interface->params.index);
	default:
		return SCOPE_NONE;
	}
}

void interface_find_scopes(struct interface *interface)
{
	for (enum lsa_kind kind = 0; kind < KIND_COUNT; kind++)
		interface->scopes[kind] = scope_for(interface, kind);
}

struct neighbor *interface_find_neighbor(const struct interface *interface, router_id_t router_id,
					 ipv4_t address)
{
	bool by_id = interface_has_one_peer(interface);

	vec_each(neighbor, &interface->neighbors)
		if (by_id ? (*neighbor)->router_id == router_id : (*neighbor)->address == address)
			return *neighbor;
	return NULL;
}

uint32_t interface_full_neighbors(const struct interface *interface)
{
	uint32_t count = 0;

	vec_each(neighbor, &interface->neighbors)
		count += neighbor_counts_as_full(*neighbor);
	return count;
}

struct lsa *interface_find_lsa(const struct interface *interface, const struct lsa_header *header)
{
	struct lsa_key key = lsa_key_of(interface_scope(interface, header->kind), header);

	return lsdb_find(&interface->ospf->lsdb, &key);
}

void neighbor_satisfy_request(struct neighbor *neighbor, struct lsa_header *entry)
{
	request_list_remove(&neighbor->requests, entry);
	neighbor->exchange.unanswered_requests = 0;
	if (!request_list_awaits_answer(&neighbor->requests))
		on_requests_answered(neighbor);
}

#include "ospf/ospf.h"

#include "ospf/adjacency/hello.h"
#include "ospf/adjacency/interface.h"
#include "ospf/adjacency/own_lsas.h"
#include "ospf/adjacency/receive.h"
#include "ospf/adjacency/recovery.h"
#include "ospf/adjacency/virtual_link.h"
#include "ospf/flooding/aging.h"
#include "ospf/flooding/originate.h"
#include "ospf/flooding/retransmit.h"
#include "ospf/routing/claims.h"
#include "ospf/routing/routing.h"

static struct area *area_for(struct ospf *ospf, uint32_t id)
{
	struct area *area = ospf_area(ospf, id);

	if (area != NULL)
		return area;
	area = memory_zeroed(1, sizeof(*area));
	area->ospf = ospf;
	area->index = ospf->areas.count;
	area->params = (struct area_params){ .id = id, .type = AREA_NORMAL, .summaries = true };
	vec_each(params, &ospf->params.areas)
		if (params->id == id)
			area->params = *params;
	vec_push(&ospf->areas, area);
	return area;
}

static bool attach(struct ospf *ospf, struct interface *interface)
{
	interface->ospf = ospf;
	interface->area = area_for(ospf, interface->params.area);
	vec_push(&interface->area->interfaces, interface);
	vec_push(&ospf->interfaces, interface);
	if (interface_init(interface))
		return true;
	ospf_log(ospf, LEVEL_ERROR, "interface %s: libcrypto refuses the algorithm of a key",
		 interface->params.name);
	return false;
}

static bool create_interfaces(struct ospf *ospf)
{
	bool ok = true;

	vec_each(params, &ospf->params.interfaces) {
		struct interface *interface = memory_zeroed(1, sizeof(*interface));

		interface->params = *params;
		vec_cover(&ospf->by_index, params->index);
		ospf->by_index.items[params->index] = interface;
		ok &= attach(ospf, interface);
	}
	vec_each(area, &ospf->params.areas) {
		vec_each(params, &area->virtual_links) {
			struct interface *interface = memory_zeroed(1, sizeof(*interface));

			virtual_link_configure(interface, area_for(ospf, area->id), params);
			ok &= attach(ospf, interface);
		}
	}
	return ok;
}

struct ospf *ospf_create(const struct ospf_params *params, const struct ospf_host *host,
			 uint64_t now)
{
	struct ospf *ospf = memory_zeroed(1, sizeof(*ospf));

	ospf->params = *params;
	ospf->host = *host;
	ospf->random = host->seed;
	ospf->timers.now = now;
	if (!lsdb_init(&ospf->lsdb, host->name, params->lsa_limit)) {
		ospf_log(ospf, LEVEL_ERROR,
			 "no memory for a database of %u LSAs; lower limits.lsas",
			 params->lsa_limit);
		free(ospf);
		return NULL;
	}
	aging_init(ospf);
	originate_init(ospf);
	own_lsas_init(ospf);
	recovery_init(ospf);
	virtual_links_init(ospf);

	bool ok = create_interfaces(ospf);

	routing_create(ospf);
	if (ok)
		return ospf;
	ospf_destroy(ospf);
	return NULL;
}

void ospf_destroy(struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		interface_destroy(*interface);
	routing_destroy(ospf);
	vec_each(area, &ospf->areas) {
		vec_free(&(*area)->interfaces);
		free(*area);
	}
	originate_free(ospf);
	lsdb_free(&ospf->lsdb);
	vec_free(&ospf->areas);
	vec_free(&ospf->interfaces);
	vec_free(&ospf->by_index);
	vec_free(&ospf->problems);
	timers_free(&ospf->timers);
	free(ospf);
}

void ospf_receive(struct ospf *ospf, const struct ospf_datagram *datagram, uint64_t now)
{
	ospf->timers.now = now;
	ospf->counters.drops[receive_datagram(ospf, datagram)]++;
}

void ospf_set_link(struct ospf *ospf, uint32_t index, bool is_up, uint64_t now)
{
	struct interface *interface = ospf_interface(ospf, index);

	ospf->timers.now = now;
	if (interface == NULL)
		return;
	if (!is_up)
		interface_event(interface, INTERFACE_GOES_DOWN);
	else
		interface_event(interface,
				interface->params.loopback ? INTERFACE_LOOP_IND : INTERFACE_UP);
}

void ospf_announce(struct ospf *ospf, struct prefix prefix, uint32_t gateway,
		   const struct external_params *params, uint64_t now)
{
	ospf->timers.now = now;
	claims_announce(ospf->routing, prefix, gateway, params);
	ospf_review_own_lsas(ospf);
}

void ospf_advance(struct ospf *ospf, uint64_t now)
{
	timers_run(&ospf->timers, now);
}

uint64_t ospf_next_deadline(const struct ospf *ospf)
{
	return timers_next_deadline(&ospf->timers);
}

void ospf_begin_stop(struct ospf *ospf, uint64_t now)
{
	ospf->timers.now = now;
	ospf->is_stopping = true;
	originate_withdraw_all(ospf);
	vec_each(interface, &ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			retransmit_hurry(*neighbor);
}

bool ospf_is_all_acknowledged(const struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		vec_each(neighbor, &(*interface)->neighbors)
			if ((*neighbor)->retransmission.owed_count > 0)
				return false;
	return true;
}

void ospf_say_farewell(struct ospf *ospf)
{
	vec_each(interface, &ospf->interfaces)
		if (interface_is_talking(*interface))
			hello_send_farewell(*interface);
}

static bool hostname_in(const struct ospf *ospf, struct lsa_key key, char hostname[HOSTNAME_SIZE])
{
	const struct lsa *lsa = lsdb_find(&ospf->lsdb, &key);

	return lsa != NULL && !lsa_is_flushed(lsa) &&
	       router_info_hostname(lsa_body(lsa), lsa_body_size(lsa), hostname);
}

bool ospf_hostname(const struct ospf *ospf, uint32_t router_id, char hostname[HOSTNAME_SIZE])
{
	vec_each(area, &ospf->areas) {
		struct lsa_key key = { area_scope(*area), LSA_OPAQUE_AREA, ROUTER_INFO_ID,
				       router_id };

		if (hostname_in(ospf, key, hostname))
			return true;
	}
	return hostname_in(ospf,
			   (struct lsa_key){ SCOPE_AS, LSA_OPAQUE_AS, ROUTER_INFO_ID, router_id },
			   hostname);
}

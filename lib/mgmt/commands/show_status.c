/* The router as a whole. */
#include "dataplane/dataplane.h"
#include "mgmt/commands.h"

void show_status(struct reply *reply)
{
	const struct view *view = reply->view;
	const struct ospf_status ospf = ospf_status(view->ospf);
	const struct ospf_counters *counters = ospf_counters(view->ospf);

	json_t *status = JSON_FIELDS(
		{ "router_id", json_address(ospf.router_id) },
		{ "hostname", json_text(view->config->hostname) },
		{ "version", json_text(SPATE_VERSION) },
		{ "uptime", json_count((view_now(view) - view->started_at) / 1000) },
		{ "workers", json_count(view_worker_count(view)) },
		{ "vectors",
		  json_text(vector_names[view->dataplane != NULL ? view->dataplane->params.vectors
								 : VECTORS_NONE]) },
		{ "drained", json_boolean(ospf.is_drained) },
		{ "restarting", json_boolean(ospf.is_restarting) },
		{ "border_router", json_boolean(ospf.is_abr) },
		{ "lsas", json_count(ospf.lsa_count) },
		{ "routes", json_count(rib_route_count(view->rib)) },
		{ "routes_waiting", json_count(view->rib->waiting.count) },
		{ "spf_runs", json_count(counters->spf_runs) },
		{ "last_spf_us", json_count(counters->last_spf_us) },
		{ "longest_stall_us", json_count(view->longest_turn_us) },
		{ "retransmissions",
		  json_count(counters->retransmissions - view->marks.ospf.retransmissions) },
		{ "overloaded", json_boolean(view_is_overloaded(view)) });

	reply_head(reply, JSON_FIELDS({ "object", status }));
}

static uint64_t drops_of(const struct view *view, enum drop drop)
{
	return view_drops(view, drop) - view->marks.drops[drop];
}

void show_policers(struct reply *reply)
{
	const struct view *view = reply->view;
	const struct dataplane *dataplane = view->dataplane;

	reply_columns(reply, "class limit passed policed ring_full packets");
	if (dataplane == NULL) {
		reply_summary(reply, "There are no policers, since every interface is Linux's.");
		return;
	}
	for (enum punt punt = 0; punt < PUNT_COUNT; punt++)
		reply_row(
			reply, punt, 0,
			JSON_FIELDS(
				{ "class", json_text(punt_info[punt].name) },
				{ "limit", json_count(dataplane->params.punt_rates[punt]) },
				{ "passed", json_count(dataplane_punted(dataplane, punt) -
						       view->marks.punted[punt]) },
				{ "policed", json_count(drops_of(view, DROP_POLICED + punt)) },
				{ "ring_full", json_count(drops_of(view, DROP_RING_FULL + punt)) },
				{ "packets", json_text(punt_info[punt].what) }));
}

static void add_drop(json_t *counts, json_t *notes, const char *name, uint64_t count,
		     const char *help)
{
	json_object_set_new(counts, name, json_count(count));
	json_object_set_new(notes, name, json_string(help));
}

void show_drops(struct reply *reply)
{
	const struct view *view = reply->view;
	json_t *counts = json_object(), *notes = json_object();

	for (enum drop drop = 0; drop < DROP_COUNT; drop++)
		add_drop(counts, notes, drop_info[drop].name, drops_of(view, drop),
			 drop_info[drop].help);
	for (enum ospf_drop drop = OSPF_ACCEPTED + 1; drop < OSPF_DROP_COUNT; drop++)
		add_drop(counts, notes, ospf_drop_info[drop].name,
			 ospf_counters(view->ospf)->drops[drop] - view->marks.ospf.drops[drop],
			 ospf_drop_info[drop].help);
	reply_head(reply, JSON_FIELDS({ "object", counts }, { "notes", notes }));
}

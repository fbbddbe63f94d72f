/* Each area's graph, as SPF sees it. */
#include "ospf/topology.h"
#include "mgmt/commands.h"

#define VERTICES_PER_SLICE 1024
#define TEXT_PER_SLICE 32768

struct position {
	struct ospf_vertex_cursor cursor;
	uint32_t wanted_area;
};

static json_t *json_kind(bool is_network)
{
	return json_text(is_network ? "network" : "router");
}

static json_t *json_cost(uint32_t cost)
{
	return cost != OSPF_NO_COST ? json_count(cost) : json_null();
}

static void add_vertex(struct reply *reply, const struct ospf_vertex *vertex)
{
	json_t *links = json_array();

	vec_each(edge, &vertex->edges)
		json_array_append_new(links,
				      JSON_FIELDS({ "kind", json_kind(edge->is_to_network) },
						  { "id", json_address(edge->id) },
						  { "cost", json_count(edge->cost) },
						  { "back_cost", json_cost(edge->back_cost) }));
	reply_row(reply, vertex->area_id, (uint64_t)vertex->is_network << 32 | vertex->id,
		  JSON_FIELDS({ "area", json_address(vertex->area_id) },
			      { "kind", json_kind(vertex->is_network) },
			      { "id", json_address(vertex->id) },
			      { "hostname",
				vertex->is_network
					? json_null()
					: json_hostname(reply->view, router_named(vertex->id)) },
			      { "self", json_boolean(vertex->is_self) },
			      { "distance", json_cost(vertex->distance) }, { "links", links }));
}

static bool add_vertices(struct reply *reply)
{
	struct position *at = reply->state;
	struct ospf_vertex vertex = { 0 };
	bool goes_on = true;

	for (int count = 0;
	     goes_on && count < VERTICES_PER_SLICE && reply->text.count < TEXT_PER_SLICE; count++) {
		goes_on = ospf_next_vertex(reply->view->ospf, &at->cursor, &vertex);
		if (goes_on &&
		    (argument_value(reply, "area") == NULL || vertex.area_id == at->wanted_area))
			add_vertex(reply, &vertex);
	}
	vec_free(&vertex.edges);
	return goes_on;
}

void run_topology(struct reply *reply)
{
	struct position *at = reply_keep_state(reply, sizeof(*at), NULL);

	if (!argument_id(reply, "area", &at->wanted_area))
		return;
	if (argument_value(reply, "area") != NULL &&
	    !ospf_has_area(reply->view->ospf, at->wanted_area)) {
		reply_error(reply, "the router is not in area %s", ADDRESS_TEXT(at->wanted_area));
		return;
	}
	reply_style(reply, "graphviz");
	reply->more = add_vertices;
}

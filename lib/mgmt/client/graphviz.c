/* The rows of `topology` in the DOT language. Each end of an edge bears the cost from that end. */
#include <string.h>

#include "mgmt/client/render.h"

static const char *text_of(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text != NULL ? text : "";
}

static bool is_network(const json_t *vertex)
{
	return strcmp(text_of(vertex, "kind"), "network") == 0;
}

/* Graphviz reads a backslash, and HTML's entities, even between quotes. */
static void print_label_text(json_t *value)
{
	char cell[CELL_SIZE];

	for (const char *at = render_cell(cell, value); *at != '\0'; at++) {
		if (*at == '&')
			fputs("&amp;", stdout);
		else
			printf(*at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
	}
}

static void print_node(const json_t *vertex)
{
	json_t *hostname = json_object_get(vertex, "hostname");

	printf("\t\"%s %s\" [label=\"", text_of(vertex, "kind"), text_of(vertex, "id"));
	print_label_text(hostname);
	printf("%s%s\", shape=%s%s%s];\n", json_is_string(hostname) ? "\\n" : "",
	       text_of(vertex, "id"), is_network(vertex) ? "ellipse" : "box",
	       json_is_true(json_object_get(vertex, "self")) ? ", penwidth=3" : "",
	       json_is_null(json_object_get(vertex, "distance")) ? ", style=dashed" : "");
}

static void print_cost(const char *end, const json_t *vertex, const json_t *cost)
{
	if (!is_network(vertex) && json_is_integer(cost))
		printf(", %slabel=%" JSON_INTEGER_FORMAT, end, json_integer_value(cost));
}

/* Both ends describe a sound link, and only one of them draws it. */
static void print_edge(const json_t *vertex, const json_t *link, int colour)
{
	const json_t *back_cost = json_object_get(link, "back_cost");
	int order = is_network(vertex) != is_network(link)
			    ? is_network(vertex) - is_network(link)
			    : strcmp(text_of(vertex, "id"), text_of(link, "id"));

	if (!json_is_null(back_cost) && order > 0)
		return;
	printf("\t\"%s %s\" -- \"%s %s\" [color=%d, tooltip=\"area %s\"%s", text_of(vertex, "kind"),
	       text_of(vertex, "id"), text_of(link, "kind"), text_of(link, "id"), colour,
	       text_of(vertex, "area"),
	       json_is_null(back_cost) ? ", style=dashed, dir=forward" : "");
	print_cost("tail", vertex, json_object_get(link, "cost"));
	print_cost("head", link, back_cost);
	puts("];");
}

void render_graphviz(const struct answer *answer)
{
	char area[32] = "";
	int areas = 0;

	puts("graph ospf {\n\tgraph [nodesep=0.8, ranksep=0.7];\n"
	     "\tedge [colorscheme=dark28, fontsize=10, labeldistance=1.5];");
	for (uint32_t i = 0; i < answer->rows.count; i++) {
		json_t *vertex = json_loads(answer_row(answer, i), 0, NULL), *link;
		size_t index;

		if (strcmp(area, text_of(vertex, "area")) != 0) {
			snprintf(area, sizeof(area), "%s", text_of(vertex, "area"));
			printf("\t\"area %s\" [shape=plaintext, colorscheme=dark28, "
			       "fontcolor=%d];\n",
			       area, areas++ % 8 + 1);
		}
		print_node(vertex);
		json_array_foreach(json_object_get(vertex, "links"), index, link)
			print_edge(vertex, link, (areas - 1) % 8 + 1);
		json_decref(vertex);
	}
	puts("}");
}

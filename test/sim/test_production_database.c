/* NYC Mesh's database, as BIRD listed it, with the distances that BIRD found. */
#include "ospf/lsdb/fletcher.h"
#include "ospf/routes/route_db.h"
#include "sim/script.h"

#define ROOT "10.70.253.15"

struct block {
	bool is_network;
	uint32_t id; /* a network's address stands for its DR's, which the listing lacks */
	uint32_t mask, dr, distance;
	VEC(struct router_link) links;
};

struct listing {
	VEC(struct block) blocks;
};

static void read_detail(struct block *block, const char *word, const char *value, uint32_t metric)
{
	if (strcmp(word, "distance") == 0)
		block->distance = (uint32_t)strtoul(value, NULL, 10);
	else if (strcmp(word, "dr") == 0)
		block->dr = ip(value);
	else if (strcmp(word, "router") == 0)
		vec_push(&block->links,
			 (struct router_link){ LINK_POINT_TO_POINT, ip(value), 1, metric });
	else if (strcmp(word, "network") == 0)
		vec_push(&block->links, (struct router_link){ LINK_TRANSIT, net(value).address,
							      net(value).address + 1, metric });
	else if (strcmp(word, "stubnet") == 0)
		vec_push(&block->links, (struct router_link){ LINK_STUB, net(value).address,
							      mask_of(net(value).length), metric });
}

static void read_listing(struct listing *listing, FILE *file)
{
	char line[256], word[32], value[32];

	while (fgets(line, sizeof(line), file) != NULL) {
		const char *metric = strstr(line, "metric ");

		if (line[0] != '\t' || sscanf(line, "%31s %31s", word, value) != 2)
			continue;
		if (line[1] != '\t' && strcmp(word, "network") == 0)
			vec_push(&listing->blocks,
				 (struct block){ .is_network = true,
						 .id = net(value).address,
						 .mask = mask_of(net(value).length) });
		else if (line[1] != '\t')
			vec_push(&listing->blocks, (struct block){ .id = ip(value) });
		else if (listing->blocks.count > 0)
			read_detail(&listing->blocks.items[listing->blocks.count - 1], word, value,
				    metric != NULL ? (uint32_t)strtoul(metric + 7, NULL, 10) : 0);
	}
}

static void send_block(struct peer *peer, const struct block *block)
{
	uint8_t update[8192], *lsa = update + UPDATE_SIZE, *body = lsa + LSA_HEADER_SIZE;
	struct lsa_header header = {
		.type = block->is_network ? LSA_NETWORK : LSA_ROUTER,
		.id = block->id,
		.adv_router = block->is_network ? block->dr : block->id,
		.length =
			(uint16_t)(LSA_HEADER_SIZE + 4 +
				   block->links.count * (block->is_network ? 4 : ROUTER_LINK_SIZE)),
	};

	CHECK(header.length < sizeof(update) - UPDATE_SIZE);
	put32(update, 1);
	lsa_header_write(lsa, &header);
	put32(body, block->is_network ? block->mask : block->links.count);
	for (uint32_t i = 0; i < block->links.count; i++) {
		if (block->is_network)
			put32(body + 4 + (size_t)i * 4, block->links.items[i].id);
		else
			router_link_write(body, i, &block->links.items[i]);
	}
	fletcher_seal(lsa, header.length);
	peer_send(peer, PACKET_UPDATE, update, UPDATE_SIZE + header.length);
}

/* Gives the router under test the root's links, and returns its last neighbour. */
static struct peer *take_the_roots_place(const struct block *root)
{
	struct text interfaces = { 0 };
	struct peer *peer = NULL;
	uint32_t count = 0;

	vec_each(link, &root->links) {
		CHECK(link->type != LINK_TRANSIT);
		if (link->type == LINK_POINT_TO_POINT)
			text_add(&interfaces,
				 "%s{ name = \"l%u\"; device = \"l%u\"; address = \"" ROOT
				 "/32\"; ospf = { cost = %u; }; }",
				 count > 0 ? "," : "", count, count, link->metric);
		count += link->type == LINK_POINT_TO_POINT;
	}

	struct script *script = script_begin("interfaces = (%s);", text_of(&interfaces));

	count = 0;
	vec_each(link, &root->links) {
		if (link->type != LINK_POINT_TO_POINT)
			continue;
		peer = peer_add(script, count++, ADDRESS_TEXT(link->id), ADDRESS_TEXT(link->id));
		peer_connect(peer);
	}
	text_free(&interfaces);
	CHECK(peer != NULL);
	return peer;
}

TEST(the_production_database_gives_its_594_distances)
{
	FILE *file = test_open_shared("lsdb/nycmesh-2023-04-29.txt");
	struct listing listing = { 0 };
	struct peer *peer = NULL;

	if (file == NULL)
		return;
	read_listing(&listing, file);
	fclose(file);
	CHECK_EQUAL(listing.blocks.count, 594);
	vec_each(block, &listing.blocks)
		if (block->id == ip(ROOT))
			peer = take_the_roots_place(block);
	CHECK(peer != NULL);
	vec_each(block, &listing.blocks)
		if (block->id != ip(ROOT))
			send_block(peer, block);
	script_wait(peer->script, SECONDS(3));

	const struct graph *graph =
		&ospf_area(peer->script->router->ospf, BACKBONE)->routing->graph;

	vec_each(block, &listing.blocks) {
		uint32_t vertex = graph_find(graph, block->is_network, block->id);

		test_context("%s", ADDRESS_TEXT(block->id));
		CHECK(vertex != 0);
		CHECK_EQUAL(graph->vertices.items[vertex].distance, block->distance);
		vec_free(&block->links);
	}
	vec_free(&listing.blocks);
	script_end(peer->script);
}

#include "bench/topology.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/random.h"

#define FAT_TREE_ARITY 4

const char *const topology_shapes[] = { "grid", "fat-tree", "random", "scale-free", NULL };

void topology_join(struct topology *topology, uint32_t a, uint32_t b, uint32_t cost)
{
	vec_push(&topology->arcs, (struct arc){ a, b, cost });
	vec_push(&topology->arcs, (struct arc){ b, a, cost });
}

static uint32_t random_cost(uint64_t *seed)
{
	return 10 + random_below(seed, 90);
}

static void make_grid(struct topology *topology, uint64_t *seed)
{
	uint32_t width = 1;

	while (width * width < topology->count)
		width++;
	for (uint32_t router = 1; router < topology->count; router++) {
		if (router % width != 0)
			topology_join(topology, router, router - 1, random_cost(seed));
		if (router >= width)
			topology_join(topology, router, router - width, random_cost(seed));
	}
}

/* Each switch links to those in the next level whose number differs only in one digit. All costs
 * are equal. */
static void make_fat_tree(struct topology *topology, uint64_t *seed)
{
	uint32_t levels = 2;

	(void)seed;
	for (uint32_t widest = FAT_TREE_ARITY; levels * widest < topology->count;
	     widest *= FAT_TREE_ARITY)
		levels++;

	uint32_t width = (topology->count + levels - 1) / levels;

	for (uint32_t router = width, place = 1; router < topology->count; router++) {
		uint32_t column = router % width, level_start = router - column - width;
		uint32_t without_digit;

		if (column == 0 && router > width)
			place *= FAT_TREE_ARITY;
		without_digit = column - column / place % FAT_TREE_ARITY * place;
		for (uint32_t digit = 0;
		     digit < FAT_TREE_ARITY && without_digit + digit * place < width; digit++)
			topology_join(topology, router, level_start + without_digit + digit * place,
				      10);
	}
}

/* A random tree, and as many random links again. */
static void make_random(struct topology *topology, uint64_t *seed)
{
	for (uint32_t router = 1; router < topology->count; router++) {
		uint32_t other = random_below(seed, topology->count);

		topology_join(topology, router, random_below(seed, router), random_cost(seed));
		if (other != router)
			topology_join(topology, router, other, random_cost(seed));
	}
}

/* Preferential attachment: the end of a random link is a router chosen by its degree. */
static void make_scale_free(struct topology *topology, uint64_t *seed)
{
	topology_join(topology, 0, 1, random_cost(seed));
	for (uint32_t router = 2; router < topology->count; router++) {
		uint32_t earlier = topology->arcs.count;

		for (int link = 0; link < 2; link++) {
			uint32_t other = topology->arcs.items[random_below(seed, earlier)].from;

			topology_join(topology, router, other, random_cost(seed));
		}
	}
}

static bool parse_arc(char *line, struct arc *arc)
{
	unsigned long numbers[3];

	for (int i = 0; i < 3; i++) {
		char *end;

		line += strspn(line, " \t,;");
		numbers[i] = strtoul(line, &end, 10);
		if (end == line || numbers[i] >= (i < 2 ? MAX_ROUTERS : 65536))
			return false;
		line = end;
	}
	*arc = (struct arc){ (uint32_t)numbers[0], (uint32_t)numbers[1], (uint32_t)numbers[2] };
	return arc->cost > 0 &&
	       (line[strspn(line, " \t\r\n")] == '\0' || line[strspn(line, " \t")] == '#');
}

static bool read_edges(struct topology *topology, const char *path)
{
	FILE *file = fopen(path, "re");
	char *line = NULL;
	size_t room = 0;
	bool ok = true;

	if (file == NULL)
		return log_failure(
			"%s: %s; the built-in shapes are grid, fat-tree, random and scale-free",
			path, strerror(errno));
	topology->count = 0;
	for (uint32_t number = 1; ok && getline(&line, &room, file) > 0; number++) {
		char *start = line + strspn(line, "\xef\xbb\xbf \t\r\n");
		struct arc arc;

		if (*start == '#' || *start == '\0')
			continue;
		ok = parse_arc(start, &arc) ||
		     log_failure("%s:%u: expected FROM TO COST, with routers below %d and a cost "
				 "from 1 to 65535",
				 path, number, MAX_ROUTERS);
		if (ok) {
			vec_push(&topology->arcs, arc);
			topology->count = GREATER(topology->count, GREATER(arc.from, arc.to) + 1);
		}
	}
	free(line);
	fclose(file);
	return ok && (topology->count > 1 || log_failure("%s has no links", path));
}

static size_t shape_number(const char *name)
{
	size_t number = 0;

	while (topology_shapes[number] != NULL && strcmp(topology_shapes[number], name) != 0)
		number++;
	return number;
}

bool topology_is_shape(const char *name)
{
	return topology_shapes[shape_number(name)] != NULL;
}

bool topology_make(struct topology *topology, const char *shape, uint32_t size, uint64_t seed)
{
	static void (*const makers[])(struct topology *, uint64_t *) = { make_grid, make_fat_tree,
									 make_random,
									 make_scale_free };

	*topology = (struct topology){ .count = GREATER(size, 2) };
	if (shape_number(shape) >= COUNT_OF(makers))
		return read_edges(topology, shape);
	makers[shape_number(shape)](topology, &seed);
	return true;
}

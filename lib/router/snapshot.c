#include "router/snapshot.h"

#include <rte_hash_crc.h>

#include "base/bytes.h"
#include "base/files.h"
#include "net/interfaces.h"

#define FORMAT "spate-restart "
#define HEADING FORMAT "1\n"
#define HEADING_SIZE (sizeof(HEADING) - 1)
#define HASH_SIZE 4

/* One walk serves for writing and for reading, so the two cannot drift apart. */
struct walk {
	bool is_writing, is_short;
	VEC(uint8_t) out;
	const uint8_t *at, *end;
};

static void walk_bytes(struct walk *walk, void *bytes, uint32_t size)
{
	if (walk->is_writing) {
		vec_reserve(&walk->out, walk->out.count + size);
		memcpy(walk->out.items + walk->out.count, bytes, size);
		walk->out.count += size;
	} else if (!(walk->is_short |= (size_t)(walk->end - walk->at) < size)) {
		memcpy(bytes, walk->at, size);
		walk->at += size;
	}
}

/* Returns the word that was read, or the one that was given to write. */
static uint32_t walk_word(struct walk *walk, uint32_t word)
{
	uint8_t bytes[4];

	put32(bytes, word);
	walk_bytes(walk, bytes, sizeof(bytes));
	return get32(bytes);
}

#define WALK(walk, field) ((field) = walk_word(walk, field))

/* No item is shorter than two words, so a length that the file cannot hold takes no memory. */
static uint32_t walk_length(struct walk *walk, uint32_t length)
{
	length = walk_word(walk, length);
	walk->is_short |= !walk->is_writing && length > (size_t)(walk->end - walk->at) / 8;
	return walk->is_short ? 0 : length;
}

#define walk_each(item, walk, vec) \
	(vec)->count = walk_length(walk, (vec)->count); \
	vec_reserve(vec, (vec)->count); \
	vec_each(item, vec)

static void walk_snapshot(struct walk *walk, struct snapshot *snapshot)
{
	walk_bytes(walk, snapshot->boot_id, BOOT_ID_SIZE);

	uint64_t high = walk_word(walk, (uint32_t)(snapshot->ends_at_ms >> 32));

	snapshot->ends_at_ms = high << 32 | walk_word(walk, (uint32_t)snapshot->ends_at_ms);
	WALK(walk, snapshot->router_id);
	WALK(walk, snapshot->is_drained);
	walk_each(interface, walk, &snapshot->interfaces) {
		walk_bytes(walk, interface->name, INTERFACE_NAME_SIZE);
		interface->name[INTERFACE_NAME_SIZE - 1] = '\0';
		WALK(walk, interface->address.address);
		WALK(walk, interface->address.length);
		WALK(walk, interface->is_shut);
		WALK(walk, interface->roles.dr);
		WALK(walk, interface->roles.bdr);
	}
	walk_each(adjacency, walk, &snapshot->adjacencies) {
		WALK(walk, adjacency->router_id);
		WALK(walk, adjacency->address);
	}
	walk_each(session, walk, &snapshot->sessions) {
		WALK(walk, session->peer.interface);
		WALK(walk, session->peer.via);
		WALK(walk, session->my_discriminator);
		WALK(walk, session->your_discriminator);
	}
	walk_each(hop, walk, &snapshot->hops) {
		WALK(walk, hop->interface);
		WALK(walk, hop->via);
	}
	walk_each(group, walk, &snapshot->groups) {
		WALK(walk, group->first);
		WALK(walk, group->count);
	}
	walk_each(route, walk, &snapshot->routes) {
		WALK(walk, route->prefix.address);
		WALK(walk, route->prefix.length);
		WALK(walk, route->group);
	}
}

/* CRC-32C, without its final inversion. */
static uint32_t hash_of(const uint8_t *bytes, size_t size)
{
	return rte_hash_crc(bytes, (uint32_t)(size - HASH_SIZE), UINT32_MAX);
}

void snapshot_seal(uint8_t *bytes, size_t size)
{
	put32(bytes + size - HASH_SIZE, hash_of(bytes, size));
}

uint8_t *snapshot_encode(struct snapshot *snapshot, size_t *size)
{
	struct walk walk = { .is_writing = true };

	walk_bytes(&walk, HEADING, HEADING_SIZE);
	walk_snapshot(&walk, snapshot);
	walk_word(&walk, 0);
	snapshot_seal(walk.out.items, *size = walk.out.count);
	return walk.out.items;
}

static bool is_coherent(const struct snapshot *snapshot)
{
	bool ok = snapshot->interfaces.count <= MAX_INTERFACES &&
		  snapshot->adjacencies.count <= MAX_NEIGHBORS;

	vec_each(session, &snapshot->sessions)
		ok &= session->peer.interface < snapshot->interfaces.count;
	vec_each(hop, &snapshot->hops)
		ok &= hop->interface < snapshot->interfaces.count;
	vec_each(group, &snapshot->groups)
		ok &= group->count <= MAX_NEXT_HOPS &&
		      (uint64_t)group->first + group->count <= snapshot->hops.count;
	vec_each(route, &snapshot->routes)
		ok &= route->group < snapshot->groups.count && route->prefix.length <= 32 &&
		      (route->prefix.address & ~mask_of(route->prefix.length)) == 0;
	return ok;
}

const char *snapshot_decode(const uint8_t *bytes, size_t size, struct snapshot *snapshot)
{
	*snapshot = (struct snapshot){ 0 };
	if (size < HEADING_SIZE + HASH_SIZE || memcmp(bytes, FORMAT, strlen(FORMAT)) != 0)
		return "it is damaged";
	if (memcmp(bytes, HEADING, HEADING_SIZE) != 0)
		return "it is of a newer format";
	if (get32(bytes + size - HASH_SIZE) != hash_of(bytes, size))
		return "it is damaged";

	struct walk walk = { .at = bytes + HEADING_SIZE, .end = bytes + size - HASH_SIZE };

	walk_snapshot(&walk, snapshot);
	return !walk.is_short && walk.at == walk.end && is_coherent(snapshot) ? NULL
									      : "it is damaged";
}

void snapshot_free(struct snapshot *snapshot)
{
	vec_free(&snapshot->interfaces);
	vec_free(&snapshot->adjacencies);
	vec_free(&snapshot->sessions);
	vec_free(&snapshot->hops);
	vec_free(&snapshot->groups);
	vec_free(&snapshot->routes);
}

void snapshot_read_boot_id(char boot_id[BOOT_ID_SIZE])
{
	size_t length;
	char *text = files_read("/proc/sys/kernel/random/boot_id", 64, &length);

	memset(boot_id, 0, BOOT_ID_SIZE);
	if (text != NULL)
		memcpy(boot_id, text, LESSER(length, BOOT_ID_SIZE));
	free(text);
}

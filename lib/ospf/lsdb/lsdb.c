/*
 * The link-state database (RFC 2328 12.2) holds one instance of each LSA, the newest known. Routers
 * of an area must hold the same LSAs, since each calculates from them what all the others will do.
 */
#include "ospf/lsdb/lsdb.h"

#include <rte_hash.h>
#include <rte_hash_crc.h>

#include "base/table_heap.h"

/* Large LSAs are limited in bytes too: this many for each LSA of the limit, and a floor. */
#define LARGE_BYTES_PER_LSA 512
#define LARGE_BYTES_FLOOR (16U << 20)

#define SEEN_WORDS 16

/* By fields, since a wider load of a key that was just written would wait for those stores. */
static hash_sig_t hash_of(const struct lsa_key *key)
{
	return rte_hash_crc_4byte(
		key->id, rte_hash_crc_4byte(key->adv_router, key->scope << 16 | key->type));
}

static uint32_t capacity_for(uint32_t limit)
{
	return limit + limit / 32 + 256;
}

size_t lsdb_memory_needed(uint32_t limit)
{
	/* A key entry; buckets, spare buckets and free lists, each rounded up to a power of two. */
	return (size_t)capacity_for(limit) * (32 + 48);
}

bool lsdb_init(struct lsdb *lsdb, const char *name, uint32_t limit)
{
	const struct rte_hash_parameters parameters = {
		.name = name,
		.entries = capacity_for(limit),
		.key_len = sizeof(struct lsa_key),
		.socket_id = table_heap_socket(),
		/* Without this an add can fail well before the table is full. */
		.extra_flag = RTE_HASH_EXTRA_FLAGS_EXT_TABLE,
	};

	*lsdb = (struct lsdb){
		.index = rte_hash_create(&parameters),
		.records = POOL_OF(struct lsa),
		.limit = limit,
		.capacity = parameters.entries,
	};
	return lsdb->index != NULL;
}

void lsdb_touch_memory(struct lsdb *lsdb)
{
	rte_hash_reset(lsdb->index);
}

static uint32_t large_size(const struct lsa_header *header)
{
	return header->length > LSA_HEADER_SIZE + SMALL_BODY_SIZE ? header->length : 0;
}

static void release_body(struct lsdb *lsdb, struct lsa *lsa)
{
	if (large_size(&lsa->header) > 0)
		free(lsa->body.large);
	lsdb->large_bytes -= large_size(&lsa->header);
}

void lsdb_free(struct lsdb *lsdb)
{
	uint32_t cursor = 0;

	for (struct lsa *lsa; (lsa = lsdb_next(lsdb, &cursor)) != NULL;)
		release_body(lsdb, lsa);
	pool_free(&lsdb->records);
	vec_free(&lsdb->counts);
	map_free(&lsdb->link_counts);
	rte_hash_free(lsdb->index);
}

struct lsa *lsdb_find(const struct lsdb *lsdb, const struct lsa_key *key)
{
	void *lsa;

	return rte_hash_lookup_with_hash_data(lsdb->index, key, hash_of(key), &lsa) >= 0 ? lsa
											 : NULL;
}

uint64_t lsdb_find_bulk(const struct lsdb *lsdb, const struct lsa_key *keys, uint32_t count,
			struct lsa **found)
{
	const void *pointers[LSDB_MAX_BULK];
	hash_sig_t hashes[LSDB_MAX_BULK];
	uint64_t hits = 0, repeats = 0, seen[SEEN_WORDS] = { 0 };

	for (uint32_t i = 0; i < count; i++) {
		const hash_sig_t hash = hash_of(&keys[i]);
		uint64_t *word = &seen[hash / 64 % SEEN_WORDS];

		pointers[i] = &keys[i];
		hashes[i] = hash;
		repeats |= (*word >> hash % 64 & 1) << i;
		*word |= 1ULL << hash % 64;
	}
	rte_hash_lookup_with_hash_bulk_data(lsdb->index, pointers, hashes, count, &hits,
					    (void **)found);
	for (uint32_t i = 0; i < count; i++) {
		if (hits >> i & 1)
			__builtin_prefetch(found[i]);
		else
			found[i] = NULL;
	}
	return repeats;
}

static uint64_t byte_limit(const struct lsdb *lsdb)
{
	return (uint64_t)lsdb->limit * LARGE_BYTES_PER_LSA + LARGE_BYTES_FLOOR;
}

static uint32_t half_way_into_reserve(const struct lsdb *lsdb)
{
	return (lsdb->limit + lsdb->capacity) / 2;
}

bool lsdb_has_room_for_own(const struct lsdb *lsdb, enum lsa_kind kind)
{
	return kind_is_topology(kind) || lsdb->records.count < half_way_into_reserve(lsdb);
}

/* The reserve is for the routes inside the AS, and half of it for those inside the area. */
static uint32_t count_limit(const struct lsdb *lsdb, enum lsa_kind kind)
{
	if (kind_is_topology(kind))
		return lsdb->capacity;
	return kind_is_internal(kind) ? half_way_into_reserve(lsdb) : lsdb->limit;
}

bool lsdb_is_nearly_full(const struct lsdb *lsdb)
{
	return lsdb->records.count > lsdb->limit / 16 * 15 ||
	       lsdb->large_bytes > byte_limit(lsdb) / 16 * 15;
}

bool lsdb_has_room(const struct lsdb *lsdb, const struct lsa_header *header, const struct lsa *held)
{
	uint32_t freed = held != NULL ? large_size(&held->header) : 0;
	bool is_topology = kind_is_topology(header->kind);

	if (large_size(header) > freed &&
	    lsdb->large_bytes - freed + large_size(header) >
		    byte_limit(lsdb) + (is_topology ? byte_limit(lsdb) / 4 : 0))
		return false;
	return held != NULL || lsdb->records.count < count_limit(lsdb, header->kind);
}

static uint32_t *count_of(struct lsdb *lsdb, const struct lsa_key *key)
{
	uint32_t scope = key->scope & SCOPE_LINK_FLAG ? SCOPE_AS : key->scope;

	vec_cover(&lsdb->counts, scope);
	return &lsdb->counts.items[scope].by_kind[key->kind];
}

uint32_t lsdb_count_on_link(const struct lsdb *lsdb, uint32_t scope)
{
	return map_get(&lsdb->link_counts, (struct map_key){ .a = scope });
}

struct lsa *lsdb_add(struct lsdb *lsdb, const struct lsa_key *key)
{
	slot_t slot = pool_take(&lsdb->records);
	struct lsa *lsa = lsdb_at(lsdb, slot);

	if (rte_hash_add_key_with_hash_data(lsdb->index, key, hash_of(key), lsa) < 0) {
		pool_give(&lsdb->records, slot);
		return NULL;
	}
	++*count_of(lsdb, key);
	if (key->scope & SCOPE_LINK_FLAG)
		++*map_place(&lsdb->link_counts, (struct map_key){ .a = key->scope });
	lsa->slot = slot;
	lsa->scope = (uint16_t)key->scope;
	lsa->header = (struct lsa_header){
		.age = MAX_AGE,
		.type = key->type,
		.kind = (uint8_t)key->kind,
		.id = key->id,
		.adv_router = key->adv_router,
		.length = LSA_HEADER_SIZE,
	};
	return lsa;
}

void lsdb_store(struct lsdb *lsdb, struct lsa *lsa, const struct lsa_header *header,
		const uint8_t *body, uint64_t now)
{
	release_body(lsdb, lsa);
	lsa->header = *header;
	lsa->installed_at = (uint32_t)now;
	if (large_size(header) > 0)
		lsa->body.large = memory_copy(body, lsa_body_size(lsa));
	else
		memcpy(lsa->body.small, body, lsa_body_size(lsa));
	lsdb->large_bytes += large_size(header);
}

void lsdb_remove(struct lsdb *lsdb, struct lsa *lsa)
{
	struct lsa_key key = lsa_key_of(lsa->scope, &lsa->header);

	rte_hash_del_key_with_hash(lsdb->index, &key, hash_of(&key));
	--*count_of(lsdb, &key);
	if (key.scope & SCOPE_LINK_FLAG) {
		const struct map_key link = { .a = key.scope };

		if (lsdb_count_on_link(lsdb, key.scope) > 1)
			--*map_place(&lsdb->link_counts, link);
		else
			map_remove(&lsdb->link_counts, link);
	}
	release_body(lsdb, lsa);
	pool_give(&lsdb->records, lsa->slot);
}

struct lsa *lsdb_next(const struct lsdb *lsdb, uint32_t *cursor)
{
	while (*cursor + 1 < lsdb->records.end) {
		struct lsa *lsa = lsdb_at(lsdb, ++*cursor);

		if (lsa->slot != 0)
			return lsa;
	}
	return NULL;
}

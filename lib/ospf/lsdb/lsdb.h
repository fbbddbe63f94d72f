/* The LSAs of every area and scope, in one rte_hash. */
#pragma once

#include "base/map.h"
#include "base/pool.h"
#include "ospf/lsdb/lsa.h"

/* Where an LSA is flooded: the whole AS, one area or one link. */
#define SCOPE_AS 0
#define SCOPE_AREA(index) ((uint16_t)(1 + (index)))
#define SCOPE_LINK_FLAG 0x8000
#define SCOPE_LINK(index) ((uint16_t)(SCOPE_LINK_FLAG | (index)))
#define SCOPE_NONE UINT16_MAX

/* An LSA's place in the database; 0 is none. */
NUMBER_TYPE(slot_t);

struct lsa_key {
	uint32_t scope;
	uint16_t type, kind; /* the second follows from the first */
	ls_id_t id;
	router_id_t adv_router;
};

/* Summaries and externals, which come in millions, fit this and need no further allocation. */
#define SMALL_BODY_SIZE 16

/* The instance that we hold. */
struct lsa {
	struct lsa_header header; /* its age is the one at installed_at */
	union {
		uint8_t small[SMALL_BODY_SIZE];
		uint8_t *large;
	} body;
	slot_t slot;	       /* the index in the database; 0 in a free record */
	uint32_t installed_at; /* milliseconds, modulo 2^32 */
	uint32_t returned_at;  /* when 13 step 8 last sent it back */
	struct list_node aging;
	uint32_t advert; /* what the routing table made of it */
	uint16_t scope;
	uint16_t aging_bucket;
	uint16_t listed_on;  /* how many retransmission lists hold it */
	uint8_t instance;    /* counts installs, to tell stale queue entries */
	bool originated : 1; /* we made this instance, and still stand by it */
	bool flooded : 1;    /* it came unasked, so MinLSArrival applies */
	bool returned : 1;
	bool is_unread : 1;    /* the routing table has yet to look at this instance */
	bool is_tombstone : 1; /* the flush of an LSA that we never had */
	bool deferred : 1;     /* a successor waits for its turn */
	bool is_news : 1;      /* it is no mere refresh */
};

struct lsa_counts {
	uint32_t by_kind[KIND_COUNT];
};

struct lsdb {
	struct rte_hash *index;
	struct pool records;
	uint32_t limit;
	uint32_t capacity; /* the limit, and a reserve that external LSAs may not use */
	uint64_t large_bytes;
	VEC(struct lsa_counts) counts; /* by scope; those of single links go with the AS */
	struct map link_counts;	       /* by the scope of a single link */
};

/* `name` must be unique in the process. */
bool lsdb_init(struct lsdb *lsdb, const char *name, uint32_t limit);
/* While it is empty: touches every page, which the first LSAs would otherwise all wait for. */
void lsdb_touch_memory(struct lsdb *lsdb);
void lsdb_free(struct lsdb *lsdb);

/* DPDK memory that a database with this limit takes. */
size_t lsdb_memory_needed(uint32_t limit);

struct lsa *lsdb_find(const struct lsdb *lsdb, const struct lsa_key *key);

#define LSDB_MAX_BULK 64

/*
 * Several at once, which hides the wait for memory. Absent ones give NULL. Returns a bit for each
 * key that may equal an earlier one.
 */
uint64_t lsdb_find_bulk(const struct lsdb *lsdb, const struct lsa_key *keys, uint32_t count,
			struct lsa **found);

/* Whether an LSA fits, as a new one or in place of `held`. */
bool lsdb_has_room(const struct lsdb *lsdb, const struct lsa_header *header,
		   const struct lsa *held);
/* Our own prefixes may take half of the reserve. */
bool lsdb_has_room_for_own(const struct lsdb *lsdb, enum lsa_kind kind);
bool lsdb_is_nearly_full(const struct lsdb *lsdb);
uint32_t lsdb_count_on_link(const struct lsdb *lsdb, uint32_t scope);

/* A record with its key and no contents yet, or NULL if the table is full. */
struct lsa *lsdb_add(struct lsdb *lsdb, const struct lsa_key *key);
void lsdb_store(struct lsdb *lsdb, struct lsa *lsa, const struct lsa_header *header,
		const uint8_t *body, uint64_t now);
void lsdb_remove(struct lsdb *lsdb, struct lsa *lsa);

/* The record may be free. */
static inline struct lsa *lsdb_at(const struct lsdb *lsdb, slot_t slot)
{
	return pool_at(&lsdb->records, slot);
}

/* Walks the database. A cursor starts at 0, and survives any change. */
struct lsa *lsdb_next(const struct lsdb *lsdb, uint32_t *cursor);

static inline struct lsa_key lsa_key_of(uint32_t scope, const struct lsa_header *header)
{
	return (struct lsa_key){ scope, header->type, header->kind, header->id,
				 header->adv_router };
}

/* Router- and network-LSAs, on which every other route depends. */
static inline bool lsa_is_topology(const struct lsa *lsa)
{
	return kind_is_topology(lsa->header.kind);
}

static inline uint32_t lsa_body_size(const struct lsa *lsa)
{
	return lsa->header.length - (uint32_t)LSA_HEADER_SIZE;
}

static inline const uint8_t *lsa_body(const struct lsa *lsa)
{
	return lsa_body_size(lsa) <= sizeof(lsa->body.small) ? lsa->body.small : lsa->body.large;
}

static inline uint32_t lsa_held_ms(const struct lsa *lsa, uint64_t now)
{
	return (uint32_t)now - lsa->installed_at;
}

static inline bool lsa_is_flushed(const struct lsa *lsa)
{
	return lsa->header.age == MAX_AGE;
}

static inline struct lsa_header lsa_header_at(const struct lsa *lsa, uint64_t now)
{
	struct lsa_header header = lsa->header;
	uint32_t age = header.age + lsa_held_ms(lsa, now) / 1000;

	header.age = (uint16_t)LESSER(age, MAX_AGE);
	return header;
}

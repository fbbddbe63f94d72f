/* Walks the LSAs that a packet names or carries, each with our own instance of it. */
#pragma once

#include "ospf/state/instance.h"

struct named_lsa {
	struct lsa_header header; /* of a request, only what identifies it */
	const uint8_t *bytes;	  /* where it stands in the packet */
	struct lsa *held;	  /* NULL if we had none a few items earlier */
	bool may_repeat;	  /* one of those may have named the same LSA */
};

/* They are looked up in batches, since a large database makes each look-up wait for memory. */
struct lsa_reader {
	const struct interface *interface;
	const struct packet *packet;
	const uint8_t *at;
	uint32_t taken;
	struct named_lsa batch[LSDB_MAX_BULK];
};

void lsa_reader_begin(struct lsa_reader *reader, const struct interface *interface,
		      const struct packet *packet);

/* NULL at the end. */
const struct named_lsa *lsa_reader_next(struct lsa_reader *reader);

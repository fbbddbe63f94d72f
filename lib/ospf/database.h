/* Reading the link-state database. */
#pragma once

#include "ospf/ids.h"

struct ospf;

/* An area, or with all zeroes the whole AS. */
struct ospf_scope {
	bool is_area;
	area_id_t area_id;
};

/* It lasts until the instance next runs. */
struct ospf_lsa {
	uint32_t slot; /* its place in the database */
	struct ospf_scope scope;
	const char *interface; /* NULL unless it is for one link */
	uint32_t type;
	const char *type_name;
	ls_id_t id;
	router_id_t adv_router;
	int32_t sequence;
	uint32_t age, checksum, length;
};

/* A cursor begins at 0, and survives any change. Returns false at the end. */
bool ospf_next_lsa(const struct ospf *ospf, uint32_t *cursor, struct ospf_lsa *lsa);

/* Takes an LSA's decoded fields. `name` is NULL inside a list, and so is a text that is absent. */
struct ospf_fields {
	void *context;
	void (*text)(void *context, const char *name, const char *text);
	void (*number)(void *context, const char *name, uint64_t number);
	/* A list, or else a group of named fields. */
	void (*open)(void *context, const char *name, bool is_list);
	void (*close)(void *context);
};

/* Its options and its body. */
void ospf_describe_lsa(const struct ospf *ospf, const struct ospf_lsa *lsa,
		       const struct ospf_fields *fields);

/* The LS type with this name or number, or 0. */
uint32_t ospf_lsa_type_named(const struct ospf *ospf, const char *text);

struct ospf_lsa_count {
	struct ospf_scope scope; /* LSAs of single links count with the AS */
	uint32_t type;
	const char *type_name;
	uint32_t count;
};

/* Those that are not 0. A cursor begins at 0. */
bool ospf_next_lsa_count(const struct ospf *ospf, uint32_t *cursor, struct ospf_lsa_count *count);

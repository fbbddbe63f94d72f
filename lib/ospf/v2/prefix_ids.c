#include "ospf/v2/prefix_ids.h"

#include "ospf/origination/originate.h"
#include "ospf/v2/lsa.h"

#define SPARE_ID_TRIES 1024

static ls_id_t plain_id(struct prefix_lsa lsa)
{
	return ls_id_of_network(lsa.prefix.address);
}

static struct lsa_key key_for(const struct ospf *ospf, struct prefix_lsa lsa, ls_id_t id)
{
	return own_key(ospf, lsa.scope, lsa.kind, id);
}

static struct map_key displaced_key(struct prefix_lsa lsa)
{
	return (struct map_key){ lsa.prefix.address, lsa.prefix.length,
				 (uint32_t)lsa.scope << 8 | lsa.kind };
}

/* The prefix for which we use an ID, if any. */
static bool holder_of(const struct ospf *ospf, struct prefix_lsa lsa, ls_id_t id,
		      struct prefix *holder)
{
	struct lsa_contents wanted = originate_wanted(ospf, key_for(ospf, lsa, id));

	if (wanted.body != NULL)
		*holder = prefix_from_mask(id, get32(wanted.body));
	return wanted.body != NULL;
}

/* A new instance under that ID would wait for MinLSInterval, and traffic with it. */
static bool was_just_anothers(const struct ospf *ospf, struct prefix_lsa lsa, ls_id_t id)
{
	struct lsa_key key = key_for(ospf, lsa, id);
	const struct lsa *old = lsdb_find(&ospf->lsdb, &key);

	return old != NULL && lsa_is_flushed(old) &&
	       get32(lsa_body(old)) != mask_of(lsa.prefix.length);
}

/* Gives the prefix a free ID of its own, with as many host bits as possible. */
static bool displace(struct ospf *ospf, struct prefix_lsa lsa, ls_id_t *id)
{
	uint32_t spare = LESSER(prefix_last(lsa.prefix) - lsa.prefix.address, SPARE_ID_TRIES);
	struct prefix holder;

	for (uint32_t tried = 0; tried <= spare; tried++) {
		*id = prefix_last(lsa.prefix) - tried;
		if (holder_of(ospf, lsa, *id, &holder))
			continue;
		if (*id == plain_id(lsa))
			map_remove(&ospf->origination.displaced_ids, displaced_key(lsa));
		else
			map_put(&ospf->origination.displaced_ids, displaced_key(lsa), *id);
		return true;
	}
	return false;
}

/* The shorter prefix keeps the plain address, but a host route has no other ID to go to. */
static bool must_yield(struct prefix holder, struct prefix newcomer)
{
	return holder.length < 32 && (newcomer.length == 32 || holder.length > newcomer.length ||
				      holder.address != newcomer.address);
}

bool prefix_id_assign(struct ospf *ospf, struct prefix_lsa lsa, ls_id_t *id)
{
	struct prefix_lsa other = lsa;

	*id = map_get(&ospf->origination.displaced_ids, displaced_key(lsa));
	if (*id != 0 &&
	    (!holder_of(ospf, lsa, *id, &other.prefix) || prefix_equal(other.prefix, lsa.prefix)))
		return true;
	/* An ID from before a restart may have gone to another prefix since. */
	if (*id != 0)
		map_remove(&ospf->origination.displaced_ids, displaced_key(lsa));
	*id = plain_id(lsa);
	if (!holder_of(ospf, lsa, *id, &other.prefix)) {
		if (was_just_anothers(ospf, lsa, *id) && !displace(ospf, lsa, id))
			*id = plain_id(lsa);
		return true;
	}
	if (prefix_equal(other.prefix, lsa.prefix))
		return true;

	ls_id_t moved_to;

	if (must_yield(other.prefix, lsa.prefix) && displace(ospf, other, &moved_to)) {
		originate(ospf, key_for(ospf, lsa, moved_to),
			  originate_wanted(ospf, key_for(ospf, lsa, *id)));
		return true;
	}
	return displace(ospf, lsa, id);
}

bool prefix_id_find(const struct ospf *ospf, struct prefix_lsa lsa, ls_id_t *id)
{
	struct prefix holder;

	*id = map_get(&ospf->origination.displaced_ids, displaced_key(lsa));
	if (*id == 0)
		*id = plain_id(lsa);
	return holder_of(ospf, lsa, *id, &holder) && prefix_equal(holder, lsa.prefix);
}

void prefix_id_release(struct ospf *ospf, struct prefix_lsa lsa)
{
	map_remove(&ospf->origination.displaced_ids, displaced_key(lsa));
}

void prefix_id_recall(struct ospf *ospf, const struct lsa *old)
{
	const uint16_t type = old->header.type;

	if ((type != LSA_SUMMARY && type != LSA_EXTERNAL && type != LSA_NSSA) ||
	    lsa_is_flushed(old))
		return;

	const struct prefix_lsa lsa = { old->scope, old->header.kind,
					prefix_from_mask(old->header.id, get32(lsa_body(old))) };

	if (plain_id(lsa) != old->header.id)
		map_put(&ospf->origination.displaced_ids, displaced_key(lsa), old->header.id);
}

void prefix_ids_release(struct ospf *ospf, const struct bitmap *scopes)
{
	struct map *displaced = &ospf->origination.displaced_ids, kept = { 0 };

	map_each(entry, displaced)
		if (!bitmap_has(scopes, entry->key.c >> 8))
			map_put(&kept, entry->key, entry->value);
	map_free(displaced);
	*displaced = kept;
}

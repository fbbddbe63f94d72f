#include "ospf/flooding/prefix_lsas.h"

#include "ospf/flooding/originate.h"
#include "ospf/flooding/overload.h"

#define SPARE_ID_TRIES 1024

static struct lsa_key key_for(const struct ospf *ospf, struct prefix_lsa lsa, uint32_t id)
{
	return own_key(ospf, lsa.scope, lsa.type, id);
}

static struct map_key displaced_key(struct prefix_lsa lsa)
{
	return (struct map_key){ lsa.prefix.address, lsa.prefix.length,
				 (uint32_t)lsa.scope << 8 | lsa.type };
}

/* The prefix for which we use an ID, if any. */
static bool holder_of(const struct ospf *ospf, struct prefix_lsa lsa, uint32_t id,
		      struct prefix *holder)
{
	struct lsa_contents wanted = originate_wanted(ospf, key_for(ospf, lsa, id));

	if (wanted.body != NULL)
		*holder = prefix_from_mask(id, prefix_body_read(lsa.type, wanted.body).mask);
	return wanted.body != NULL;
}

/* A new instance under that ID would wait for MinLSInterval, and traffic with it. */
static bool was_just_anothers(const struct ospf *ospf, struct prefix_lsa lsa, uint32_t id)
{
	struct lsa_key key = key_for(ospf, lsa, id);
	const struct lsa *old = lsdb_find(&ospf->lsdb, &key);

	return old != NULL && lsa_is_flushed(old) &&
	       get32(lsa_body(old)) != mask_of(lsa.prefix.length);
}

/* Gives the prefix a free ID of its own, with as many host bits as possible. */
static bool displace(struct ospf *ospf, struct prefix_lsa lsa, uint32_t *id)
{
	uint32_t spare = LESSER(prefix_last(lsa.prefix) - lsa.prefix.address, SPARE_ID_TRIES);
	struct prefix holder;

	for (uint32_t tried = 0; tried <= spare; tried++) {
		*id = prefix_last(lsa.prefix) - tried;
		if (holder_of(ospf, lsa, *id, &holder))
			continue;
		if (*id == lsa.prefix.address)
			map_remove(&ospf->origination.displaced_ids, displaced_key(lsa));
		else
			map_put(&ospf->origination.displaced_ids, displaced_key(lsa), *id);
		return true;
	}
	return false;
}

/* The shorter prefix keeps the plain address, but a host route has no other ID to go to. */
static bool must_yield(struct prefix holder, struct prefix claimant)
{
	return holder.length < 32 && (claimant.length == 32 || holder.length > claimant.length ||
				      holder.address != claimant.address);
}

static bool assign_id(struct ospf *ospf, struct prefix_lsa lsa, uint32_t *id)
{
	struct prefix_lsa other = lsa;

	*id = map_get(&ospf->origination.displaced_ids, displaced_key(lsa));
	if (*id != 0 &&
	    (!holder_of(ospf, lsa, *id, &other.prefix) || prefix_equal(other.prefix, lsa.prefix)))
		return true;
	/* An ID from before a restart may have gone to another prefix since. */
	if (*id != 0)
		map_remove(&ospf->origination.displaced_ids, displaced_key(lsa));
	*id = lsa.prefix.address;
	if (!holder_of(ospf, lsa, *id, &other.prefix)) {
		if (was_just_anothers(ospf, lsa, *id) && !displace(ospf, lsa, id))
			*id = lsa.prefix.address;
		return true;
	}
	if (prefix_equal(other.prefix, lsa.prefix))
		return true;

	uint32_t moved_to;

	if (must_yield(other.prefix, lsa.prefix) && displace(ospf, other, &moved_to)) {
		originate(ospf, key_for(ospf, lsa, moved_to),
			  originate_wanted(ospf, key_for(ospf, lsa, *id)));
		return true;
	}
	return displace(ospf, lsa, id);
}

void prefix_lsa_originate(struct ospf *ospf, struct prefix_lsa lsa, uint8_t options,
			  struct prefix_body body)
{
	uint8_t bytes[EXTERNAL_BODY_SIZE];
	uint32_t id;

	if (!assign_id(ospf, lsa, &id)) {
		ospf_log(ospf, LEVEL_WARNING,
			 "%s is not advertised: other prefixes hold all its Link State IDs",
			 PREFIX_TEXT(lsa.prefix));
		ospf->origination.lacks_ids = true;
		return;
	}
	body.mask = mask_of(lsa.prefix.length);
	originate(
		ospf, key_for(ospf, lsa, id),
		(struct lsa_contents){ options, bytes, prefix_body_write(lsa.type, bytes, &body) });
}

static bool find_id(const struct ospf *ospf, struct prefix_lsa lsa, uint32_t *id)
{
	struct prefix holder;

	*id = map_get(&ospf->origination.displaced_ids, displaced_key(lsa));
	if (*id == 0)
		*id = lsa.prefix.address;
	return holder_of(ospf, lsa, *id, &holder) && prefix_equal(holder, lsa.prefix);
}

bool prefix_lsa_is_originated(const struct ospf *ospf, struct prefix_lsa lsa)
{
	uint32_t id;

	return find_id(ospf, lsa, &id);
}

void prefix_lsa_withdraw(struct ospf *ospf, struct prefix_lsa lsa)
{
	uint32_t id;
	const bool is_originated = find_id(ospf, lsa, &id);

	if (id != lsa.prefix.address)
		map_remove(&ospf->origination.displaced_ids, displaced_key(lsa));
	if (!is_originated)
		return;
	originate_withdraw(ospf, key_for(ospf, lsa, id));
	if (ospf->origination.lacks_ids) {
		ospf->origination.lacks_ids = false;
		ospf->overload.own_are_missing = true;
		overload_retry_later(ospf);
	}
}

void prefix_lsas_recall(struct ospf *ospf, const struct lsa *old)
{
	const uint8_t type = old->header.type;

	if ((type != LSA_SUMMARY && type != LSA_EXTERNAL && type != LSA_NSSA) ||
	    lsa_is_flushed(old))
		return;

	const struct prefix_lsa lsa = { old->scope, type,
					prefix_from_mask(old->header.id, get32(lsa_body(old))) };

	if (lsa.prefix.address != old->header.id)
		map_put(&ospf->origination.displaced_ids, displaced_key(lsa), old->header.id);
}

void prefix_lsas_forget(struct ospf *ospf, const struct bitmap *scopes)
{
	struct map *displaced = &ospf->origination.displaced_ids, kept = { 0 };

	map_each(entry, displaced)
		if (!bitmap_has(scopes, entry->key.c >> 8))
			map_put(&kept, entry->key, entry->value);
	map_free(displaced);
	*displaced = kept;
}

#include "router/saved_state.h"

#include <errno.h>
#include <unistd.h>

#include "base/files.h"
#include "router/bfd_adapter.h"
#include "router/snapshot.h"

#define LARGEST_FILE (1U << 30)
#define POLL_MS 50
#define ENTRIES_PER_SLICE 1024

static const char *path_in_folder(char path[PATH_MAX], const struct router *router,
				  const char *name)
{
	snprintf(path, PATH_MAX, "%s/%s", router->config->state_dir, name);
	return path;
}

/* The lock goes with the process, however that ends. */
bool saved_state_claim_folder(struct router *router)
{
	char path[PATH_MAX];

	if (files_lock(path_in_folder(path, router, "lock")) >= 0)
		return true;
	if (errno == EWOULDBLOCK)
		return log_failure("another spated is using state_dir %s; choose another",
				   router->config->state_dir);
	log_line(LEVEL_WARNING,
		 "cannot write to state_dir %s: %s; nothing is kept across a restart",
		 router->config->state_dir, strerror(errno));
	return true;
}

static void save_links(const struct router *router, struct snapshot *snapshot)
{
	struct ospf_neighbor_status neighbor;

	each_interface(interface, router->config) {
		struct saved_interface saved = {
			.address = interface->address,
			.is_shut = router->interfaces.at[interface->ospf.index].is_shut,
			.roles = ospf_roles(router->ospf, interface->ospf.index),
		};

		snprintf(saved.name, sizeof(saved.name), "%s", interface->name);
		vec_push(&snapshot->interfaces, saved);
	}
	for (struct ospf_neighbor_cursor at = { 0 };
	     ospf_next_neighbor(router->ospf, &at, &neighbor);)
		if (neighbor.state == NEIGHBOR_FULL)
			vec_push(&snapshot->adjacencies,
				 (struct adjacency){ neighbor.router_id, neighbor.address });
}

/* Gives it its place among the saved interfaces. Returns false if it has just been removed. */
static bool renumber(const struct config *config, struct next_hop *hop)
{
	uint32_t place = 0;

	if (hop->interface >= MAX_INTERFACES || config->by_index[hop->interface] == NULL)
		return false;
	for (uint32_t index = 0; index < hop->interface; index++)
		place += config->by_index[index] != NULL;
	hop->interface = place;
	return true;
}

static void save_sessions(const struct router *router, struct snapshot *snapshot)
{
	uint32_t cursor = 0;

	for (const struct bfd_session *session;
	     (session = bfd_next(&router->bfd, &cursor)) != NULL;) {
		struct saved_session saved = { session->peer, session->ours.my_discriminator,
					       session->ours.your_discriminator };

		if (session->ours.state == BFD_UP && renumber(router->config, &saved.peer))
			vec_push(&snapshot->sessions, saved);
	}
}

static void save_group(const struct config *config, const struct hop_set *set,
		       struct snapshot *snapshot)
{
	struct saved_group group = { .first = snapshot->hops.count };

	for (uint32_t i = 0; i < set->count; i++) {
		struct next_hop hop = set->hops[i];

		if (renumber(config, &hop))
			vec_push(&snapshot->hops, hop);
	}
	group.count = snapshot->hops.count - group.first;
	vec_push(&snapshot->groups, group);
}

/* The file holds no preferences, so a route that would come back ahead of its better is left out.
 */
static bool would_displace(const struct rib *rib, const struct rib_route *route)
{
	const struct rib_route *best = route->is_best ? route : rib_best(rib, rib_prefix(route));

	return best != NULL && best != route && best->preference >= rib_preferences[RIB_RESTORED];
}

static void save_routes(const struct router *router, struct snapshot *snapshot)
{
	const struct rib *rib = &router->rib;
	VEC(uint32_t) group_of_set = { 0 }; /* plus one */

	each_index_of_source(index, rib, RIB_OSPF) {
		const struct rib_route *route = rib_at(rib, index);
		const uint32_t set = rib_group_of(rib, route)->set;

		if (would_displace(rib, route))
			continue;
		vec_cover(&group_of_set, set);
		if (group_of_set.items[set] == 0) {
			save_group(router->config, rib_hops(rib, route), snapshot);
			group_of_set.items[set] = snapshot->groups.count;
		}
		vec_push(&snapshot->routes,
			 (struct saved_route){ rib_prefix(route), group_of_set.items[set] - 1 });
	}
	vec_free(&group_of_set);
}

bool saved_state_write(struct router *router, uint64_t grace_ends_at, uint32_t *route_count)
{
	const struct ospf_status ospf = ospf_status(router->ospf);
	struct snapshot snapshot = {
		.ends_at_ms = grace_ends_at,
		.router_id = ospf.router_id,
		.is_drained = ospf.is_drained && !ospf.undrains_by_itself,
	};
	char path[PATH_MAX];
	size_t size;

	snapshot_read_boot_id(snapshot.boot_id);
	save_links(router, &snapshot);
	save_sessions(router, &snapshot);
	save_routes(router, &snapshot);
	*route_count = snapshot.routes.count;

	uint8_t *bytes = snapshot_encode(&snapshot, &size);
	bool ok = files_replace_bytes(path_in_folder(path, router, "restart"), bytes, size);
	int cause = errno;

	free(bytes);
	snapshot_free(&snapshot);
	errno = cause;
	return ok;
}

void saved_state_supersede(struct router *router, struct prefix prefix)
{
	if (router->rib.sources[RIB_RESTORED].count > 0)
		rib_set_route(&router->rib, RIB_RESTORED, prefix, 0);
}

/* RFC 3623 2.3 (4) */
static void remove_some_remnants(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, restored.timer);
	struct restored *restored = &router->restored;
	const bool must_wait = ospf_needs_old_routes(router->ospf);

	for (int count = 0; !must_wait && count < ENTRIES_PER_SLICE; count++) {
		restored->cursor = rib_next_of(&router->rib, RIB_RESTORED, restored->cursor);
		if (restored->cursor == 0)
			break;
		saved_state_supersede(router, rib_prefix(rib_at(&router->rib, restored->cursor)));
	}
	if (must_wait || router->rib.sources[RIB_RESTORED].count > 0) {
		timer_start(&router->loop.timers, timer, must_wait ? POLL_MS : 0);
		return;
	}
	for (uint32_t group = 1; group <= restored->group_count; group++)
		rib_release_group(&router->rib, RIB_RESTORED, group);
	restored->group_count = restored->cursor = 0;
}

/* The file may have changed as well, so an interface must have kept its name and its address. */
static uint32_t successor_of(const struct config *config, const struct saved_interface *saved)
{
	each_interface(interface, config)
		if (strcmp(interface->name, saved->name) == 0 &&
		    prefix_equal(interface->address, saved->address))
			return interface->ospf.index;
	return NO_INTERFACE;
}

static void restore_routes(struct router *router, const struct snapshot *snapshot,
			   const uint32_t *indices)
{
	struct restored *restored = &router->restored;
	struct rib *rib = &router->rib;

	vec_each(group, &snapshot->groups) {
		struct next_hop hops[MAX_NEXT_HOPS];
		uint32_t count = 0;

		for (uint32_t i = 0; i < group->count; i++) {
			struct next_hop hop = snapshot->hops.items[group->first + i];

			if ((hop.interface = indices[hop.interface]) != NO_INTERFACE)
				hops[count++] = hop;
		}
		rib_set_group(rib, RIB_RESTORED, ++restored->group_count, hops, count);
	}
	vec_each(route, &snapshot->routes)
		rib_set_route(rib, RIB_RESTORED, route->prefix, route->group + 1);
	restored->timer.expire = remove_some_remnants;
	timer_start(&router->loop.timers, &restored->timer, POLL_MS);
}

static void restore(struct router *router, const struct snapshot *snapshot)
{
	uint32_t indices[MAX_INTERFACES];

	for (uint32_t i = 0; i < snapshot->interfaces.count; i++) {
		indices[i] = successor_of(router->config, &snapshot->interfaces.items[i]);
		ospf_resume_roles(router->ospf, indices[i], snapshot->interfaces.items[i].roles);
		if (indices[i] != NO_INTERFACE && snapshot->interfaces.items[i].is_shut)
			forwarder_shut(&router->forwarder, indices[i], true);
	}
	ospf_resume(router->ospf, snapshot->adjacencies.items, snapshot->adjacencies.count,
		    snapshot->ends_at_ms - router_now(router));
	ospf_set_drained(router->ospf, snapshot->is_drained, router_now(router));
	vec_each(saved, &snapshot->sessions) {
		struct bfd_session *session =
			bfd_adapter_want(router, (struct next_hop){ indices[saved->peer.interface],
								    saved->peer.via });

		if (session != NULL)
			bfd_resume(session, saved->my_discriminator, saved->your_discriminator);
	}
	bfd_adapter_review(router);
	restore_routes(router, snapshot, indices);
	log_line(LEVEL_INFO, "graceful restart: %u routes restored, %u adjacencies awaited",
		 snapshot->routes.count, snapshot->adjacencies.count);
}

static const char *why_outdated(const struct router *router, const struct snapshot *snapshot)
{
	char boot_id[BOOT_ID_SIZE];

	snapshot_read_boot_id(boot_id);
	if (memcmp(boot_id, snapshot->boot_id, BOOT_ID_SIZE) != 0 ||
	    snapshot->ends_at_ms <= router_now(router) ||
	    snapshot->ends_at_ms > router_now(router) + SECONDS(LS_REFRESH_TIME))
		return "its grace period is over";
	return snapshot->router_id != router->config->ospf.router_id ? "the router ID has changed"
								     : NULL;
}

void saved_state_restore(struct router *router)
{
	char path[PATH_MAX];
	struct snapshot snapshot = { 0 };
	size_t size;
	char *bytes = files_read(path_in_folder(path, router, "restart"), LARGEST_FILE, &size);

	if (bytes == NULL && (errno == ENOENT || errno == ENOTDIR))
		return;

	const char *fault = bytes == NULL ? strerror(errno)
					  : snapshot_decode((uint8_t *)bytes, size, &snapshot);

	/* It is true only once: after a crash from here on, the start is a plain one. */
	unlink(path);
	free(bytes);
	if (fault == NULL && (fault = why_outdated(router, &snapshot)) == NULL)
		restore(router, &snapshot);
	else
		log_line(LEVEL_WARNING, "%s is not used, since %s; starting without routes", path,
			 fault);
	snapshot_free(&snapshot);
}

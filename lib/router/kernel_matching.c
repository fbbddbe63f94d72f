#include "router/kernel_matching.h"

#include <fnmatch.h>

#include "router/wiring.h"

struct kernel_interface {
	struct interface_config config;
	char device[IF_NAMESIZE];
	struct neighbor_params peer;
	struct kernel_peers further_peers; /* they lie behind `further` */
	struct prefix further[];
};

struct progress {
	const struct kernel_matching *matching;
	struct config *config;
	struct map previous_indices; /* by serial, or for an absent one by its entry; plus one */
	struct bitmap found_entries;
	uint32_t room_for_matches, room_for_addresses;
	uint32_t left_out;
};

/* DPDK's own drivers for Linux interfaces name theirs in an argument. */
static bool is_device_of(const struct interface_config *entry, const char *link)
{
	if (entry->device == NULL)
		return false;

	const char *argument = strstr(entry->device, "iface=");
	const char *name = argument != NULL ? argument + strlen("iface=") : entry->device;

	return strcspn(name, ",") == strlen(link) && starts_with(name, link);
}

const struct interface_config *kernel_entry_for(const struct config *config, const char *link)
{
	const struct interface_config *pattern = NULL;

	if (config->host_interface != NULL && strcmp(config->host_interface, link) == 0)
		return NULL;
	vec_each(entry, &config->interfaces) {
		if (is_device_of(entry, link) && !interface_is_pattern(entry))
			return interface_is_kernel(entry) ? entry : NULL;
		if (pattern == NULL && interface_is_pattern(entry) &&
		    fnmatch(entry->device, link, 0) == 0)
			pattern = entry;
	}
	return pattern;
}

/* An address with a peer outside its subnet stands alone. */
static struct prefix own_prefix(const struct linux_address *address)
{
	const bool has_subnet =
		address->subnet.length > 0 && prefix_contains(address->subnet, address->local);

	return (struct prefix){ address->local, has_subnet ? address->subnet.length : 32 };
}

/* 0 if it has none outside its subnet. */
static ipv4_t peer_of(const struct linux_address *address)
{
	const ipv4_t peer = address->subnet.address;

	return address_is_unicast(peer) && !prefix_contains(own_prefix(address), peer) ? peer : 0;
}

/*
 * The address that OSPF speaks from: the file's choice, or the one that it has had so far, or the
 * oldest of the widest scope. NULL if the link has none.
 */
static const struct linux_address *first_address(const struct known_link *link, ipv4_t chosen,
						 ipv4_t so_far)
{
	const struct linux_address *best = NULL;
	uint32_t best_rank = UINT32_MAX;

	vec_each(address, &link->addresses) {
		uint32_t rank = address->local == so_far ? 1 : 2 + address->scope;

		if (address->local == chosen)
			rank = 0;
		if (rank < best_rank) {
			best = address;
			best_rank = rank;
		}
	}
	return best;
}

/* Returns false if the limit has left one out. */
static bool take_peers(struct progress *progress, struct kernel_interface *interface,
		       const struct known_link *link)
{
	struct kernel_peers *peers = &interface->further_peers;
	struct map seen = { 0 };
	bool has_room = true;

	peers->items = (ipv4_t *)&interface->further[link->addresses.count];
	vec_each(address, &link->addresses) {
		const ipv4_t peer = peer_of(address);

		if (peer == 0 || peer == wiring_outside_peer(&interface->config) ||
		    (*map_place(&seen, (struct map_key){ .a = peer }))++ != 0)
			continue;
		has_room = progress->room_for_addresses > 0;
		if (!has_room)
			break;
		progress->room_for_addresses--;
		peers->items[peers->count++] = peer;
	}
	map_free(&seen);
	return has_room;
}

struct kernel_peers kernel_further_peers(const struct interface_config *interface)
{
	return interface_is_kernel(interface)
		       ? ((const struct kernel_interface *)interface)->further_peers
		       : (struct kernel_peers){ 0 };
}

static void take_addresses(struct progress *progress, struct kernel_interface *interface,
			   const struct known_link *link)
{
	struct interface_config *config = &interface->config;
	struct map seen = { 0 };
	bool is_cut = link->lacks_addresses;

	map_put(&seen, prefix_key(config->address), 1);
	vec_each(address, &link->addresses) {
		if (map_get(&seen, prefix_key(own_prefix(address))) != 0)
			continue;
		is_cut |= progress->room_for_addresses == 0;
		if (progress->room_for_addresses == 0)
			break;
		progress->room_for_addresses--;
		map_put(&seen, prefix_key(own_prefix(address)), 1);
		interface->further[config->addresses.count++] = own_prefix(address);
	}
	map_free(&seen);
	config->addresses.items = config->ospf.further_addresses.items = interface->further;
	config->ospf.further_addresses.count = config->addresses.count;
	if (!take_peers(progress, interface, link) || is_cut)
		local_problems_add(progress->matching->refusals, config->name,
				   config->address.address, "too many addresses",
				   "1024 on one, and 2048 further ones in all", "more");
}

static void take_first_address(struct kernel_interface *interface,
			       const struct linux_address *first, uint32_t link_flags)
{
	struct interface_config *config = &interface->config;
	struct interface_params *ospf = &config->ospf;

	config->address = ospf->address = first != NULL ? own_prefix(first) : (struct prefix){ 0 };
	if (!config->has_network)
		ospf->network = !ospf->loopback && ((link_flags & IFF_POINTOPOINT) ||
						    config->address.length == 32)
					? NETWORK_POINT_TO_POINT
					: NETWORK_BROADCAST;
	if (first == NULL || ospf->network != NETWORK_POINT_TO_POINT || ospf->neighbors.count > 0 ||
	    peer_of(first) == 0)
		return;
	interface->peer.address = peer_of(first);
	ospf->neighbors.items = &interface->peer;
	ospf->neighbors.count = 1;
}

static struct interface_config *create(struct progress *progress,
				       const struct interface_config *entry,
				       const struct known_link *link,
				       const struct interface_config *before)
{
	struct kernel_interface *interface = memory_zeroed(
		1, sizeof(*interface) +
			   link->addresses.count * (sizeof(struct prefix) + sizeof(ipv4_t)));
	struct interface_config *config = &interface->config;

	*config = *entry;
	config->ifindex = link->facts.ifindex;
	config->serial = link->serial;
	if (interface_is_pattern(entry)) {
		config->name = config->device =
			memcpy(interface->device, link->facts.name, IF_NAMESIZE);
		config->ospf.name = config->name;
		config->ospf.entry = entry->name;
	}
	config->ospf.loopback = link->facts.flags & IFF_LOOPBACK;
	config->ospf.mtu = LESSER(GREATER(link->facts.mtu, SMALLEST_LINK_MTU), UINT16_MAX);
	take_first_address(interface,
			   first_address(link, entry->address.address,
					 before != NULL ? before->address.address : 0),
			   link->facts.flags);
	take_addresses(progress, interface, link);
	config->has_ospf &=
		entry->address.length == 0 || entry->address.address == config->address.address;
	return config;
}

/* For two of the same link in the same configuration. */
static bool are_alike(const struct interface_config *a, const struct interface_config *b)
{
	const struct kernel_peers a_peers = kernel_further_peers(a),
				  b_peers = kernel_further_peers(b);

	return a->place == b->place && vec_equal(&a_peers, &b_peers) &&
	       strcmp(a->name, b->name) == 0 && prefix_equal(a->address, b->address) &&
	       vec_equal(&a->addresses, &b->addresses) && a->ospf.mtu == b->ospf.mtu &&
	       a->ospf.network == b->ospf.network &&
	       wiring_outside_peer(a) == wiring_outside_peer(b);
}

static struct map_key identity(uint32_t serial, const char *device)
{
	const uint64_t hash = serial == 0 ? hash_text(device, strlen(device)) : 0;

	return (struct map_key){ serial, (uint32_t)hash, (uint32_t)(hash >> 32) };
}

static struct interface_config *predecessor(const struct progress *progress,
					    const struct interface_config *entry,
					    const struct known_link *link)
{
	const uint32_t index =
		map_get(&progress->previous_indices, identity(link->serial, entry->device));

	return index != 0 ? progress->matching->previous[index - 1] : NULL;
}

static bool is_name_taken(const struct config *config, const char *name)
{
	vec_each(entry, &config->interfaces)
		if (strcmp(entry->name, name) == 0 && !interface_is_pattern(entry))
			return true;
	return false;
}

static bool admit_match(struct progress *progress, const struct known_link *link)
{
	if (is_name_taken(progress->config, link->facts.name)) {
		local_problems_add(progress->matching->refusals, link->facts.name, 0,
				   "name is taken", "a name for each interface",
				   "a pattern's match has an entry's name");
		return false;
	}
	if (progress->room_for_matches == 0) {
		progress->left_out++;
		return false;
	}
	progress->room_for_matches--;
	return true;
}

static void add(struct progress *progress, const struct interface_config *entry,
		const struct known_link *link)
{
	const struct kernel_matching *matching = progress->matching;
	struct interface_config *before = predecessor(progress, entry, link);
	struct config *config = progress->config;

	if (interface_is_pattern(entry) && !admit_match(progress, link))
		return;

	struct interface_config *interface = create(progress, entry, link, before);
	const bool stays = before != NULL && config->by_index[before->ospf.index] == NULL;

	interface->ospf.index =
		stays ? before->ospf.index
		      : wiring_free_index(matching->interfaces, matching->previous, config);
	if (stays && matching->may_reuse && are_alike(interface, before)) {
		free(interface);
		interface = before;
	}
	config->by_index[interface->ospf.index] = interface;
	bitmap_add(&progress->found_entries, entry->place);
}

static void add_links(struct progress *progress, bool are_known)
{
	vec_each(link, &progress->matching->links->links) {
		if ((map_get(&progress->previous_indices, identity(link->serial, "")) != 0) !=
		    are_known)
			continue;

		const struct interface_config *entry =
			kernel_entry_for(progress->config, link->facts.name);

		if (entry != NULL)
			add(progress, entry, link);
	}
}

/* Each entry that is no pattern has its place assured, and a match that is in use keeps its own. */
void kernel_match(const struct kernel_matching *matching, struct config *config)
{
	static const struct known_link absent;
	struct progress progress = { .matching = matching,
				     .config = config,
				     .room_for_matches = MAX_INTERFACES,
				     .room_for_addresses = MAX_FURTHER_ADDRESSES };
	char count[32];

	for (uint32_t index = 0; index < MAX_INTERFACES; index++) {
		const struct interface_config *old = matching->previous[index];

		if (old != NULL && interface_is_kernel(old))
			map_put(&progress.previous_indices, identity(old->serial, old->device),
				index + 1);
		if (config->by_index[index] != NULL && interface_is_kernel(config->by_index[index]))
			config->by_index[index] = NULL;
	}
	vec_each(entry, &config->interfaces) {
		progress.room_for_matches -= !interface_is_pattern(entry);
		progress.room_for_addresses -= entry->addresses.count;
	}
	add_links(&progress, true);
	add_links(&progress, false);
	vec_each(entry, &config->interfaces)
		if (interface_is_kernel(entry) && !interface_is_pattern(entry) &&
		    !bitmap_has(&progress.found_entries, entry->place))
			add(&progress, entry, &absent);
	snprintf(count, sizeof(count), "%u", MAX_INTERFACES + progress.left_out);
	if (progress.left_out > 0)
		local_problems_add(matching->refusals, "", 0, "too many interfaces", "1024", count);
	map_free(&progress.previous_indices);
	bitmap_free(&progress.found_entries);
}

void kernel_unmatch(struct config *config)
{
	for (uint32_t index = 0; index < MAX_INTERFACES; index++) {
		if (config->by_index[index] == NULL ||
		    !interface_is_kernel(config->by_index[index]))
			continue;
		free(config->by_index[index]);
		config->by_index[index] = NULL;
	}
}

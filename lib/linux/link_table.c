#include "linux/link_table.h"

#include <linux/netconf.h>

#include "base/text.h"

#define KIND_FLAGS (IFF_LOOPBACK | IFF_POINTOPOINT)

static struct map_key key_of(uint32_t ifindex)
{
	return (struct map_key){ .a = ifindex };
}

struct known_link *link_table_find(const struct link_table *table, uint32_t ifindex)
{
	const uint32_t place = map_get(&table->places, key_of(ifindex));

	return place != 0 ? &table->links.items[place - 1] : NULL;
}

static void tell(const struct link_table *table, const struct known_link *link, unsigned int news)
{
	if (table->on_news != NULL)
		table->on_news(table->context, link, news);
}

static void add_link(struct link_table *table, const struct linux_link *facts)
{
	if (table->links.count == MAX_KNOWN_LINKS) {
		table->lacks_links = true;
		return;
	}
	vec_push(&table->links,
		 (struct known_link){ .facts = *facts, .serial = ++table->last_serial });
	map_put(&table->places, key_of(facts->ifindex), table->links.count);
	tell(table, &table->links.items[table->links.count - 1], LINK_RESHAPED);
}

static void remove_link(struct link_table *table, struct known_link *link)
{
	const uint32_t ifindex = link->facts.ifindex;

	tell(table, link, LINK_FELL | LINK_RESHAPED);
	vec_free(&link->addresses);
	vec_remove(&table->links, link);
	map_put(&table->places, key_of(link->facts.ifindex),
		(uint32_t)(link - table->links.items) + 1);
	map_remove(&table->places, key_of(ifindex));
	table->has_room_again |= table->lacks_links;
}

/* An outage too short to be seen still counts as one. */
static bool has_fallen(const struct linux_link *old, const struct linux_link *new)
{
	return old->is_up && (!new->is_up || new->carrier_changes != old->carrier_changes);
}

static void revise_link(struct link_table *table, struct known_link *link,
			const struct linux_link *new)
{
	const struct linux_link old = link->facts;
	const bool is_reshaped = strcmp(old.name, new->name) != 0 || old.mtu != new->mtu ||
				 ((old.flags ^ new->flags) & KIND_FLAGS) != 0;

	/* Messages that have waited during a dump may be older than its answer. */
	if (new->carrier_changes - old.carrier_changes > INT32_MAX)
		return;
	link->facts = *new;
	tell(table, link,
	     (has_fallen(&old, new) ? LINK_FELL : 0) | (is_reshaped ? LINK_RESHAPED : 0));
}

static void take_link(struct link_table *table, const struct linux_link *facts, bool is_gone)
{
	struct known_link *link = link_table_find(table, facts->ifindex);

	if (link != NULL && is_gone)
		remove_link(table, link);
	else if (link != NULL)
		revise_link(table, link, facts);
	else if (!is_gone)
		add_link(table, facts);
}

static uint32_t place_of_address(const struct known_link *link, const struct linux_address *wanted)
{
	uint32_t place = 0;

	while (place < link->addresses.count &&
	       !(link->addresses.items[place].local == wanted->local &&
		 prefix_equal(link->addresses.items[place].subnet, wanted->subnet)))
		place++;
	return place;
}

static void take_address(struct link_table *table, const struct linux_address *address,
			 bool is_gone)
{
	struct known_link *link = link_table_find(table, address->ifindex);

	if (link == NULL || address->scope >= RT_SCOPE_HOST || !address_is_unicast(address->local))
		return;

	const uint32_t place = place_of_address(link, address);
	const bool is_known = place < link->addresses.count;

	if (is_known && is_gone) {
		memmove(&link->addresses.items[place], &link->addresses.items[place + 1],
			(--link->addresses.count - place) * sizeof(*address));
		table->has_room_again |= link->lacks_addresses;
		tell(table, link, LINK_RESHAPED | (link->addresses.count == 0 ? LINK_FELL : 0));
	} else if (!is_known && !is_gone && link->addresses.count == MAX_ADDRESSES_PER_LINK) {
		link->lacks_addresses = true;
	} else if (!is_known && !is_gone) {
		vec_push(&link->addresses, *address);
		tell(table, link, LINK_RESHAPED);
	}
}

static uint32_t setting(const struct nlmsghdr *message, uint16_t type, uint32_t otherwise)
{
	const struct nlattr *attribute =
		netlink_attribute(message, sizeof(struct netconfmsg), type);

	return attribute != NULL && mnl_attr_get_payload_len(attribute) == sizeof(uint32_t)
		       ? mnl_attr_get_u32(attribute)
		       : otherwise;
}

/* Such a message holds only the settings that have changed. */
static void take_settings(struct link_table *table, const struct nlmsghdr *message)
{
	const struct netconfmsg *head = mnl_nlmsg_get_payload(message);

	if (message->nlmsg_len < NLMSG_SPACE(sizeof(*head)) || head->ncm_family != AF_INET)
		return;

	const uint32_t ifindex = setting(message, NETCONFA_IFINDEX, 0);
	struct known_link *link = link_table_find(table, ifindex);

	if (ifindex == (uint32_t)NETCONFA_IFINDEX_ALL)
		table->rp_filter = setting(message, NETCONFA_RP_FILTER, table->rp_filter);
	if (link == NULL)
		return;
	link->facts.forwards = setting(message, NETCONFA_FORWARDING, link->facts.forwards) != 0;
	link->facts.rp_filter = setting(message, NETCONFA_RP_FILTER, link->facts.rp_filter);
}

void link_table_take(struct link_table *table, const struct nlmsghdr *message)
{
	struct linux_link link;
	struct linux_address address;

	if (linux_link_parse(message, &link) && link.ifindex != 0 && link.name[0] != '\0') {
		text_make_printable(link.name);
		take_link(table, &link, message->nlmsg_type == RTM_DELLINK);
	} else if (linux_address_parse(message, &address)) {
		take_address(table, &address, message->nlmsg_type == RTM_DELADDR);
	} else if (message->nlmsg_type == RTM_NEWNETCONF) {
		take_settings(table, message);
	}
}

void link_table_take_all(struct link_table *table, const void *bytes, size_t size)
{
	for (size_t at = 0; at + sizeof(struct nlmsghdr) <= size;) {
		const struct nlmsghdr *message = (const void *)((const char *)bytes + at);

		/* Each message is padded to whole words, and its attributes are read as such. */
		if (message->nlmsg_len < sizeof(*message) || message->nlmsg_len > size - at ||
		    NLMSG_ALIGN(message->nlmsg_len) > size - at)
			return;
		link_table_take(table, message);
		at += NLMSG_ALIGN(message->nlmsg_len);
	}
}

void link_table_replace(struct link_table *table, struct link_table *fresh)
{
	vec_each(link, &fresh->links) {
		const struct known_link *old = link_table_find(table, link->facts.ifindex);

		link->serial = old != NULL ? old->serial : ++table->last_serial;
		if (old != NULL && has_fallen(&old->facts, &link->facts))
			tell(table, link, LINK_FELL);
	}
	fresh->last_serial = table->last_serial;
	fresh->on_news = table->on_news;
	fresh->context = table->context;
	link_table_free(table);
	*table = *fresh;
	*fresh = (struct link_table){ 0 };
}

void link_table_free(struct link_table *table)
{
	vec_each(link, &table->links)
		vec_free(&link->addresses);
	vec_free(&table->links);
	map_free(&table->places);
}

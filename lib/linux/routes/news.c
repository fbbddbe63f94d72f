#include "linux/routes/news.h"

#include <arpa/inet.h>
#include <linux/nexthop.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

/* Attributes, whose lengths may lie. */
struct attributes {
	const uint8_t *at;
	size_t left;
};

struct attribute {
	uint32_t type;
	const uint8_t *bytes;
	size_t size;
};

static void skip(struct attributes *rest, size_t size)
{
	size = LESSER(NLA_ALIGN(size), rest->left);
	rest->at += size;
	rest->left -= size;
}

static bool next_attribute(struct attributes *rest, struct attribute *attribute)
{
	const struct nlattr *head = (const void *)rest->at;

	if (rest->left < sizeof(*head) || head->nla_len < sizeof(*head) ||
	    head->nla_len > rest->left)
		return false;
	*attribute = (struct attribute){ head->nla_type & NLA_TYPE_MASK, rest->at + sizeof(*head),
					 head->nla_len - sizeof(*head) };
	skip(rest, head->nla_len);
	return true;
}

#define each_attribute(attribute, rest) \
	for (struct attribute attribute; next_attribute(rest, &attribute);)

static uint32_t word_of(struct attribute attribute)
{
	uint32_t word = 0;

	if (attribute.size == sizeof(word))
		memcpy(&word, attribute.bytes, sizeof(word));
	return word;
}

/* Returns the structure that the rest begins with, or NULL if it is too short. */
static const void *take_head(struct attributes *rest, size_t size)
{
	const void *head = rest->at;

	if (rest->left < size)
		return NULL;
	skip(rest, size);
	return head;
}

static void read_into_hop(struct attribute attribute, struct kernel_hop *hop)
{
	if (attribute.type == RTA_GATEWAY)
		hop->gateway = ntohl(word_of(attribute));
	else if (attribute.type == RTA_VIA || attribute.type == RTA_ENCAP)
		hop->is_opaque = true;
}

static void read_multipath(struct attribute multipath, struct kernel_hops *hops)
{
	struct attributes rest = { multipath.bytes, multipath.size };

	while (rest.left >= sizeof(struct rtnexthop) && hops->count < MAX_NEXT_HOPS) {
		const struct rtnexthop *head = (const void *)rest.at;

		if (head->rtnh_len < sizeof(*head) || head->rtnh_len > rest.left)
			return;

		struct attributes own = { rest.at + sizeof(*head), head->rtnh_len - sizeof(*head) };
		struct kernel_hop *hop = &hops->list[hops->count++];

		*hop = (struct kernel_hop){ .ifindex = (uint32_t)head->rtnh_ifindex };
		each_attribute(attribute, &own) read_into_hop(attribute, hop);
		skip(&rest, head->rtnh_len);
	}
}

/* A route for one type of service is for some packets only, and a cloned one is a cache entry. */
static bool read_route(struct attributes rest, struct kernel_route *route)
{
	const struct rtmsg *head = take_head(&rest, sizeof(*head));
	struct kernel_hop hop = { 0 };

	if (head == NULL || head->rtm_family != AF_INET || head->rtm_dst_len > 32 ||
	    head->rtm_tos != 0 || (head->rtm_flags & RTM_F_CLONED))
		return false;
	memset(route, 0, offsetof(struct kernel_route, hops.list));
	route->prefix.length = head->rtm_dst_len;
	route->table = head->rtm_table;
	route->protocol = head->rtm_protocol;
	route->type = head->rtm_type;
	each_attribute(attribute, &rest)
	{
		switch (attribute.type) {
		case RTA_DST:
			route->prefix = prefix_of(ntohl(word_of(attribute)), head->rtm_dst_len);
			break;
		case RTA_TABLE:
			route->table = word_of(attribute);
			break;
		case RTA_PRIORITY:
			route->metric = word_of(attribute);
			break;
		case RTA_PREFSRC:
			route->source = ntohl(word_of(attribute));
			break;
		case RTA_NH_ID:
			route->object = word_of(attribute);
			break;
		case RTA_OIF:
			hop.ifindex = word_of(attribute);
			break;
		case RTA_MULTIPATH:
			read_multipath(attribute, &route->hops);
			break;
		default:
			read_into_hop(attribute, &hop);
		}
	}
	if (route->object != 0)
		route->hops.count = 0;
	else if (route->hops.count == 0 && hop.ifindex != 0)
		route->hops.list[route->hops.count++] = hop;
	return true;
}

static void read_members(struct attribute group, struct kernel_object *object)
{
	object->member_count =
		(uint32_t)LESSER(group.size / sizeof(struct nexthop_grp), MAX_NEXT_HOPS);
	for (uint32_t i = 0; i < object->member_count; i++)
		memcpy(&object->members[i], group.bytes + i * sizeof(struct nexthop_grp),
		       sizeof(uint32_t));
}

static bool read_object(struct attributes rest, struct kernel_object *object)
{
	const struct nhmsg *head = take_head(&rest, sizeof(*head));

	if (head == NULL)
		return false;
	*object = (struct kernel_object){ .protocol = head->nh_protocol };
	each_attribute(attribute, &rest)
	{
		if (attribute.type == NHA_ID)
			object->id = word_of(attribute);
		else if (attribute.type == NHA_GROUP)
			read_members(attribute, object);
		else if (attribute.type == NHA_BLACKHOLE)
			object->is_blackhole = true;
		else if (attribute.type == NHA_OIF)
			object->hop.ifindex = word_of(attribute);
		else if (attribute.type == NHA_GATEWAY && head->nh_family == AF_INET)
			object->hop.gateway = ntohl(word_of(attribute));
		else if (attribute.type == NHA_GATEWAY || attribute.type == NHA_ENCAP)
			object->hop.is_opaque = true;
	}
	return object->id != 0;
}

/* A bridge tells of its ports under another family, and "removes" one that merely leaves it. */
static bool read_link(struct attributes rest, struct kernel_link *link)
{
	const uint32_t working = IFF_UP | IFF_RUNNING;
	const struct ifinfomsg *head = take_head(&rest, sizeof(*head));

	if (head == NULL || head->ifi_family != AF_UNSPEC || head->ifi_index <= 0)
		return false;
	*link = (struct kernel_link){ .ifindex = (uint32_t)head->ifi_index,
				      .is_up = (head->ifi_flags & working) == working };
	each_attribute(attribute, &rest) if (attribute.type == IFLA_IFNAME)
		memcpy(link->name, attribute.bytes, LESSER(attribute.size, IF_NAMESIZE - 1));
	text_make_printable(link->name);
	return true;
}

static bool read_address(struct attributes rest, uint32_t *ifindex)
{
	const struct ifaddrmsg *head = take_head(&rest, sizeof(*head));

	if (head == NULL || head->ifa_family != AF_INET)
		return false;
	*ifindex = head->ifa_index;
	return true;
}

const struct nlmsghdr *news_next_message(const void *bytes, size_t size, size_t *offset)
{
	if (*offset + sizeof(struct nlmsghdr) > size)
		return NULL;

	const struct nlmsghdr *message = (const void *)((const uint8_t *)bytes + *offset);

	if (message->nlmsg_len < sizeof(*message) || message->nlmsg_len > size - *offset)
		return NULL;
	*offset += NLMSG_ALIGN((size_t)message->nlmsg_len);
	return message;
}

bool news_read(const struct nlmsghdr *message, struct news *news)
{
	const struct attributes rest = { NLMSG_DATA(message),
					 message->nlmsg_len - sizeof(*message) };
	const uint16_t type = message->nlmsg_type;

	news->flags = message->nlmsg_flags;
	news->is_removal = type == RTM_DELROUTE || type == RTM_DELNEXTHOP || type == RTM_DELLINK ||
			   type == RTM_DELADDR;
	switch (type) {
	case RTM_NEWROUTE:
	case RTM_DELROUTE:
		news->kind = NEWS_OF_ROUTE;
		return read_route(rest, &news->route);
	case RTM_NEWNEXTHOP:
	case RTM_DELNEXTHOP:
		news->kind = NEWS_OF_OBJECT;
		return read_object(rest, &news->object);
	case RTM_NEWLINK:
	case RTM_DELLINK:
		news->kind = NEWS_OF_LINK;
		return read_link(rest, &news->link);
	case RTM_NEWADDR:
	case RTM_DELADDR:
		news->kind = NEWS_OF_ADDRESS;
		return read_address(rest, &news->ifindex);
	default:
		return false;
	}
}

struct map_key words_key(const void *words, size_t size)
{
	uint64_t first = size, second = ~size;

	for (size_t at = 0; at < size; at += sizeof(uint32_t)) {
		uint32_t word;

		memcpy(&word, (const uint8_t *)words + at, sizeof(word));
		first = hash_mix(first + word);
		second = hash_mix(second ^ (uint64_t)word << 24);
	}
	return (struct map_key){ (uint32_t)first, (uint32_t)(first >> 32), (uint32_t)second };
}

#include "drivers/linux_link.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/if.h>
#include <linux/ip.h>
#include <net/if_arp.h>
#include <stdio.h>
#include <string.h>

static const struct nlattr *field(const struct nlmsghdr *message, uint16_t type)
{
	return netlink_attribute(message, sizeof(struct ifinfomsg), type);
}

static uint32_t number_of(const struct nlattr *attribute)
{
	uint32_t number = 0;

	if (attribute != NULL && mnl_attr_get_payload_len(attribute) >= sizeof(number))
		memcpy(&number, mnl_attr_get_payload(attribute), sizeof(number));
	return number;
}

/* What the attribute lacks stays as it is. */
static void copy(void *to, size_t room, const struct nlattr *attribute)
{
	if (attribute != NULL)
		memcpy(to, mnl_attr_get_payload(attribute),
		       LESSER(room, mnl_attr_get_payload_len(attribute)));
}

/* A veth names its peer in the same way, which is not beneath it. */
static uint32_t lower_of(const struct nlmsghdr *message, const char *kind)
{
	if (field(message, IFLA_LINK_NETNSID) != NULL || strcmp(kind, "veth") == 0)
		return 0;
	if (strcmp(kind, "vxlan") != 0)
		return number_of(field(message, IFLA_LINK));
	return number_of(netlink_nested(
		netlink_nested(field(message, IFLA_LINKINFO), IFLA_INFO_DATA), IFLA_VXLAN_LINK));
}

bool linux_link_parse(const struct nlmsghdr *message, struct linux_link *link)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	/* Unlike IFF_RUNNING, this follows the carrier without the kernel's delay of up to 1 s. */
	const unsigned int working = IFF_UP | IFF_LOWER_UP;
	struct rtnl_link_stats64 stats = { 0 };
	uint32_t ipv4[IPV4_DEVCONF_ACCEPT_LOCAL] = { 0 };

	if ((message->nlmsg_type != RTM_NEWLINK && message->nlmsg_type != RTM_DELLINK) ||
	    message->nlmsg_len < NLMSG_LENGTH(sizeof(*info)) || info->ifi_family != AF_UNSPEC)
		return false;
	copy(&stats, sizeof(stats), field(message, IFLA_STATS64));
	copy(ipv4, sizeof(ipv4),
	     netlink_nested(netlink_nested(field(message, IFLA_AF_SPEC), AF_INET), IFLA_INET_CONF));
	*link = (struct linux_link){
		.ifindex = (uint32_t)info->ifi_index,
		.flags = info->ifi_flags,
		.is_ethernet = info->ifi_type == ARPHRD_ETHER,
		.is_up = message->nlmsg_type == RTM_NEWLINK &&
			 (info->ifi_flags & working) == working,
		.accepts_local = ipv4[IPV4_DEVCONF_ACCEPT_LOCAL - 1] != 0,
		.forwards = ipv4[IPV4_DEVCONF_FORWARDING - 1] != 0,
		.rp_filter = ipv4[IPV4_DEVCONF_RP_FILTER - 1],
		.mtu = number_of(field(message, IFLA_MTU)),
		.max_mtu = number_of(field(message, IFLA_MAX_MTU)),
		.carrier_changes = number_of(field(message, IFLA_CARRIER_CHANGES)),
		.xdp_program =
			number_of(netlink_nested(field(message, IFLA_XDP), IFLA_XDP_PROG_ID)),
		.rx_packets = stats.rx_packets,
		.rx_bytes = stats.rx_bytes,
	};
	copy(link->name, sizeof(link->name) - 1, field(message, IFLA_IFNAME));
	copy(link->mac.bytes, MAC_LENGTH, field(message, IFLA_ADDRESS));
	copy(link->kind, sizeof(link->kind) - 1,
	     netlink_nested(field(message, IFLA_LINKINFO), IFLA_INFO_KIND));
	copy(link->master_kind, sizeof(link->master_kind) - 1,
	     netlink_nested(field(message, IFLA_LINKINFO), IFLA_INFO_SLAVE_KIND));
	link->lower = lower_of(message, link->kind);
	return true;
}

struct nlmsghdr *linux_link_request(struct netlink_request *request, uint32_t ifindex)
{
	const struct ifinfomsg info = { .ifi_index = (int)ifindex };
	struct nlmsghdr *message = netlink_begin(request, RTM_GETLINK, 0, &info, sizeof(info));

	mnl_attr_put_u32(message, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	return message;
}

static int take_link(const struct nlmsghdr *message, void *link)
{
	linux_link_parse(message, link);
	return MNL_CB_OK;
}

int linux_link_by_index(uint32_t ifindex, struct linux_link *link)
{
	struct netlink_request request;

	*link = (struct linux_link){ 0 };
	return netlink_ask(linux_link_request(&request, ifindex), take_link, link);
}

/* if_nametoindex() would have the kernel run modprobe each time that the name is absent. */
int linux_link_by_name(const char *name, struct linux_link *link)
{
	const struct ifinfomsg any = { 0 };
	struct netlink_request request;
	struct nlmsghdr *message = netlink_begin(&request, RTM_GETLINK, 0, &any, sizeof(any));

	*link = (struct linux_link){ 0 };
	if (strlen(name) >= IF_NAMESIZE)
		return ENODEV;
	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	return netlink_ask(message, take_link, link);
}

static int add_link(const struct nlmsghdr *message, void *context)
{
	struct linux_links *links = context;
	struct linux_link link;

	if (linux_link_parse(message, &link))
		vec_push(&links->list, link);
	return MNL_CB_OK;
}

int linux_link_add_lowers(const struct linux_link *link, struct linux_links *lowers)
{
	struct netlink_request request;
	struct nlmsghdr *message = linux_link_request(&request, link->lower);

	if (link->lower == 0 && (link->kind[0] == '\0' || strcmp(link->kind, "veth") == 0))
		return 0;
	if (link->lower == 0) {
		message->nlmsg_flags |= NLM_F_DUMP;
		mnl_attr_put_u32(message, IFLA_MASTER, link->ifindex);
	}
	return netlink_ask(message, add_link, lowers);
}

bool linux_address_parse(const struct nlmsghdr *message, struct linux_address *address)
{
	const struct ifaddrmsg *entry = mnl_nlmsg_get_payload(message);

	if ((message->nlmsg_type != RTM_NEWADDR && message->nlmsg_type != RTM_DELADDR) ||
	    message->nlmsg_len < NLMSG_LENGTH(sizeof(*entry)) || entry->ifa_family != AF_INET ||
	    entry->ifa_prefixlen > 32)
		return false;
	*address = (struct linux_address){
		.ifindex = entry->ifa_index,
		.local = ntohl(number_of(netlink_attribute(message, sizeof(*entry), IFA_LOCAL))),
		.subnet = { ntohl(number_of(
				    netlink_attribute(message, sizeof(*entry), IFA_ADDRESS))),
			    entry->ifa_prefixlen },
		.scope = entry->ifa_scope,
	};
	return true;
}

struct address_search {
	uint32_t ifindex;
	struct linux_addresses *found;
};

static int take_address(const struct nlmsghdr *message, void *context)
{
	const struct address_search *search = context;
	struct linux_address address;

	if (linux_address_parse(message, &address) && address.ifindex == search->ifindex)
		vec_push(&search->found->list, address);
	return MNL_CB_OK;
}

struct linux_addresses linux_link_addresses(uint32_t ifindex)
{
	const struct ifaddrmsg entry = { .ifa_family = AF_INET };
	struct linux_addresses found = { 0 };
	struct netlink_request request;

	netlink_ask(netlink_begin(&request, RTM_GETADDR, NLM_F_DUMP, &entry, sizeof(entry)),
		    take_address, &(struct address_search){ ifindex, &found });
	return found;
}

#include "unit/link_news.h"

#include <arpa/inet.h>
#include <linux/netconf.h>

static struct netlink_request buffer;

struct nlmsghdr *news_of_link(uint16_t type, uint32_t ifindex, const char *name, uint32_t flags,
			      uint32_t carrier_changes)
{
	const struct ifinfomsg head = { .ifi_index = (int)ifindex, .ifi_flags = flags };
	struct nlmsghdr *message = netlink_begin(&buffer, type, 0, &head, sizeof(head));

	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	mnl_attr_put_u32(message, IFLA_MTU, 1500);
	mnl_attr_put_u32(message, IFLA_CARRIER_CHANGES, carrier_changes);

	struct nlattr *info = mnl_attr_nest_start(message, IFLA_LINKINFO);

	mnl_attr_put_strz(message, IFLA_INFO_KIND, "vxlan");
	mnl_attr_nest_end(message, info);
	return message;
}

struct nlmsghdr *news_of_address(uint16_t type, uint32_t ifindex, ipv4_t local,
				 struct prefix subnet)
{
	const struct ifaddrmsg head = { .ifa_family = AF_INET,
					.ifa_prefixlen = (uint8_t)subnet.length,
					.ifa_index = ifindex };
	struct nlmsghdr *message = netlink_begin(&buffer, type, 0, &head, sizeof(head));

	mnl_attr_put_u32(message, IFA_LOCAL, htonl(local));
	mnl_attr_put_u32(message, IFA_ADDRESS, htonl(subnet.address));
	return message;
}

struct nlmsghdr *news_of_setting(uint32_t ifindex, uint16_t setting, uint32_t value)
{
	const struct netconfmsg head = { .ncm_family = AF_INET };
	struct nlmsghdr *message = netlink_begin(&buffer, RTM_NEWNETCONF, 0, &head, sizeof(head));

	mnl_attr_put_u32(message, NETCONFA_IFINDEX, ifindex);
	mnl_attr_put_u32(message, setting, value);
	return message;
}

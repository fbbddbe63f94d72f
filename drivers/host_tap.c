#include "drivers/host_tap.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <libmnl/libmnl.h>
#include <linux/fib_rules.h>
#include <linux/if_tun.h>
#include <linux/ip.h>
#include <linux/rtnetlink.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <stdalign.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/log.h"
#include "base/map.h"

#define RULE_PRIORITY 32000
#define LAST_RESORT_METRIC 0xfffffff0U
#define QUEUE_LENGTH 2000

/* No ARP is spoken on the tap, so one header serves every packet. */
static const struct ether_header header = {
	.ether_dhost = { 0x02, 's', 'p', 'a', 't', 'e' },
	.ether_shost = { 0x06, 's', 'p', 'a', 't', 'e' },
	.ether_type = __builtin_bswap16(ETHERTYPE_IP),
};

struct request {
	alignas(struct nlmsghdr) char bytes[512];
};

static struct nlmsghdr *begin(struct request *request, uint16_t type, uint16_t flags,
			      const void *head, size_t size)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(request->bytes);

	message->nlmsg_type = type;
	message->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	memcpy(mnl_nlmsg_put_extra_header(message, size), head, size);
	return message;
}

static void submit(const struct host_tap *tap, struct nlmsghdr *message, const char *purpose)
{
	ssize_t size = mnl_socket_sendto(tap->netlink, message, message->nlmsg_len);

	if (size > 0)
		size = mnl_socket_recvfrom(tap->netlink, message, sizeof(struct request));
	if ((size < 0 || mnl_cb_run(message, (size_t)size, 0, 0, NULL, NULL) < 0) &&
	    errno != EEXIST && purpose != NULL)
		log_line(LEVEL_WARNING, "host_interface %s: the kernel refuses %s: %s", tap->name,
			 purpose, strerror(errno));
}

static void set_link(const struct host_tap *tap, uint32_t mtu)
{
	const struct ifinfomsg link = { .ifi_index = (int)tap->ifindex,
					.ifi_flags = IFF_UP | IFF_NOARP,
					.ifi_change = IFF_UP | IFF_NOARP };
	struct request request = { 0 };
	struct nlmsghdr *message = begin(&request, RTM_SETLINK, 0, &link, sizeof(link));

	mnl_attr_put(message, IFLA_ADDRESS, ETH_ALEN, header.ether_dhost);
	mnl_attr_put_u32(message, IFLA_MTU, mtu);
	mnl_attr_put_u32(message, IFLA_TXQLEN, QUEUE_LENGTH);
	/* The router's ICMP errors come from an address that the kernel has too. */
	struct nlattr *families = mnl_attr_nest_start(message, IFLA_AF_SPEC);
	struct nlattr *ipv4 = mnl_attr_nest_start(message, AF_INET);
	struct nlattr *settings = mnl_attr_nest_start(message, IFLA_INET_CONF);

	mnl_attr_put_u32(message, IPV4_DEVCONF_ACCEPT_LOCAL, true);
	mnl_attr_nest_end(message, settings);
	mnl_attr_nest_end(message, ipv4);
	mnl_attr_nest_end(message, families);
	submit(tap, message, "to bring it up");
}

static void set_address(const struct host_tap *tap, struct prefix address, bool is_wanted)
{
	const struct ifaddrmsg entry = { .ifa_family = AF_INET,
					 .ifa_prefixlen = (uint8_t)address.length,
					 .ifa_index = tap->ifindex };
	struct request request = { 0 };
	struct nlmsghdr *message =
		begin(&request, is_wanted ? RTM_NEWADDR : RTM_DELADDR,
		      is_wanted ? NLM_F_CREATE | NLM_F_EXCL : 0, &entry, sizeof(entry));

	mnl_attr_put_u32(message, IFA_LOCAL, htonl(address.address));
	mnl_attr_put_u32(message, IFA_ADDRESS, htonl(address.address));
	submit(tap, message, is_wanted ? "an address" : NULL);
}

/* Without it, answers would follow the machine's own default route. */
static void set_rule(const struct host_tap *tap, uint32_t source, bool is_wanted)
{
	const struct fib_rule_hdr rule = { .family = AF_INET,
					   .src_len = 32,
					   .action = FR_ACT_TO_TBL };
	struct request request = { 0 };
	struct nlmsghdr *message =
		begin(&request, is_wanted ? RTM_NEWRULE : RTM_DELRULE,
		      is_wanted ? NLM_F_CREATE | NLM_F_EXCL : 0, &rule, sizeof(rule));

	mnl_attr_put_u32(message, FRA_SRC, htonl(source));
	mnl_attr_put_u32(message, FRA_PRIORITY, RULE_PRIORITY);
	mnl_attr_put_u32(message, FRA_TABLE, tap->table);
	submit(tap, message, is_wanted ? "a routing rule" : NULL);
}

static void set_default_route(const struct host_tap *tap, uint32_t table)
{
	const struct rtmsg route = { .rtm_family = AF_INET,
				     .rtm_protocol = RTPROT_OSPF,
				     .rtm_scope = RT_SCOPE_LINK,
				     .rtm_type = RTN_UNICAST };
	struct request request = { 0 };
	struct nlmsghdr *message =
		begin(&request, RTM_NEWROUTE, NLM_F_CREATE | NLM_F_REPLACE, &route, sizeof(route));

	mnl_attr_put_u32(message, RTA_TABLE, table);
	mnl_attr_put_u32(message, RTA_OIF, tap->ifindex);
	mnl_attr_put_u32(message, RTA_PRIORITY, LAST_RESORT_METRIC);
	mnl_attr_put_u32(message, RTA_PREFSRC, htonl(tap->addresses.preferred));
	submit(tap, message, "a default route");
}

static bool lists(const struct host_addresses *addresses, struct prefix wanted)
{
	vec_each(address, &addresses->list)
		if (prefix_equal(*address, wanted))
			return true;
	return false;
}

static void remove_all_but(struct host_tap *tap, const struct host_addresses *kept)
{
	vec_each(address, &tap->addresses.list) {
		if (lists(kept, *address))
			continue;
		set_rule(tap, address->address, false);
		set_address(tap, *address, false);
	}
	vec_free(&tap->addresses.list);
}

void host_tap_set_addresses(struct host_tap *tap, struct host_addresses addresses)
{
	if (addresses.mtu != tap->addresses.mtu)
		set_link(tap, addresses.mtu);
	remove_all_but(tap, &addresses);
	tap->addresses = addresses;
	vec_each(address, &addresses.list) {
		set_address(tap, *address, true);
		set_rule(tap, address->address, true);
	}
	set_default_route(tap, tap->table);
	set_default_route(tap, RT_TABLE_MAIN);
}

/* Rules outlive a process that is killed, so the next must arrive at the same number. */
static uint32_t table_for(const char *name)
{
	return 89000000 + (uint32_t)(hash_text(name, strlen(name)) % 1000000);
}

bool host_tap_open(struct host_tap *tap, const char *name)
{
	struct ifreq request = { .ifr_flags = IFF_TAP | IFF_NO_PI };

	*tap = (struct host_tap){
		.fd = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC),
		.name = name,
		.table = table_for(name),
	};
	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	if (tap->fd < 0)
		return log_failure("host_interface: cannot open /dev/net/tun: %s; run modprobe tun",
				   strerror(errno));
	if (ioctl(tap->fd, TUNSETIFF, &request) != 0)
		return log_failure("host_interface: cannot create %s: %s; %s", name,
				   strerror(errno),
				   errno == EPERM ? "that needs CAP_NET_ADMIN"
						  : "choose a name that ip link does not list");
	tap->ifindex = if_nametoindex(name);
	tap->netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	return tap->netlink != NULL || log_failure("cannot reach the kernel: %s", strerror(errno));
}

void host_tap_close(struct host_tap *tap)
{
	if (tap->netlink != NULL) {
		remove_all_but(tap, &(struct host_addresses){ 0 });
		mnl_socket_close(tap->netlink);
	}
	close(tap->fd);
	*tap = (struct host_tap){ .fd = -1 };
}

int host_tap_read(const struct host_tap *tap, uint8_t *ip, size_t room)
{
	struct ether_header ether;
	ssize_t size =
		readv(tap->fd, (struct iovec[]){ { &ether, sizeof(ether) }, { ip, room } }, 2);

	if (size < 0)
		return -1;
	return size > (ssize_t)sizeof(ether) && ether.ether_type == header.ether_type
		       ? (int)((size_t)size - sizeof(ether))
		       : 0;
}

bool host_tap_write(const struct host_tap *tap, const uint8_t *ip, size_t length)
{
	const struct iovec parts[] = { { (void *)&header, sizeof(header) },
				       { (void *)ip, length } };

	return writev(tap->fd, parts, COUNT_OF(parts)) > 0;
}

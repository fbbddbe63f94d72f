#include "drivers/kernel_tap.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fib_rules.h>
#include <linux/if_tun.h>
#include <linux/ip.h>
#include <linux/virtio_net.h>
#include <net/ethernet.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/log.h"
#include "drivers/linux_link.h"

#define RULE_PRIORITY 32000
#define LAST_RESORT_METRIC 0xfffffff0U
#define QUEUE_LENGTH 2000
#define LINK_FLAGS (IFF_UP | IFF_NOARP)
#define ADDRESSES_PER_TURN 16

/* No ARP is spoken on the tap, so one header serves every packet. */
const uint8_t kernel_tap_header[ETH_HLEN] = {
	0x02, 's', 'p', 'a', 't', 'e', 0x06, 's', 'p', 'a', 't', 'e', ETHERTYPE_IP >> 8, 0,
};

static void note_fault(struct kernel_tap *tap, const char *what, int error)
{
	const bool is_new = tap->new_fault[0] == '\0';

	snprintf(tap->new_fault, sizeof(tap->new_fault), "the kernel refuses %s: %s", what,
		 strerror(error));
	tap->has_failed_in_round = true;
	if (is_new)
		log_line(LEVEL_WARNING, "host_interface %s: %s", tap->name, tap->new_fault);
}

/* Returns whether the kernel lacked it. */
static bool submit(struct kernel_tap *tap, struct nlmsghdr *message, const char *what)
{
	const int error = netlink_ask(message, NULL, NULL);

	if (error != 0 && error != EEXIST)
		note_fault(tap, what, error);
	return error == 0;
}

static void set_link(struct kernel_tap *tap)
{
	const struct ifinfomsg link = { .ifi_index = (int)tap->ifindex,
					.ifi_flags = LINK_FLAGS,
					.ifi_change = LINK_FLAGS };
	struct netlink_request request;
	struct nlmsghdr *message = netlink_begin(&request, RTM_SETLINK, 0, &link, sizeof(link));

	mnl_attr_put(message, IFLA_ADDRESS, ETH_ALEN, kernel_tap_header);
	mnl_attr_put_u32(message, IFLA_MTU, tap->addresses.mtu);
	mnl_attr_put_u32(message, IFLA_TXQLEN, QUEUE_LENGTH);
	/* The router's ICMP errors come from an address that the kernel has too. */
	struct nlattr *families = mnl_attr_nest_start(message, IFLA_AF_SPEC);
	struct nlattr *ipv4 = mnl_attr_nest_start(message, AF_INET);
	struct nlattr *settings = mnl_attr_nest_start(message, IFLA_INET_CONF);

	mnl_attr_put_u32(message, IPV4_DEVCONF_ACCEPT_LOCAL, true);
	mnl_attr_put_u32(message, IPV4_DEVCONF_PROMOTE_SECONDARIES, true);
	if (tap->addresses.is_crossed) {
		mnl_attr_put_u32(message, IPV4_DEVCONF_FORWARDING, true);
		mnl_attr_put_u32(message, IPV4_DEVCONF_RP_FILTER, 0);
	}
	mnl_attr_nest_end(message, settings);
	mnl_attr_nest_end(message, ipv4);
	mnl_attr_nest_end(message, families);
	submit(tap, message, "to bring it up");
}

static bool is_link_right(const struct kernel_tap *tap, const struct linux_link *link)
{
	return (link->flags & LINK_FLAGS) == LINK_FLAGS && link->mtu == tap->addresses.mtu &&
	       link->accepts_local &&
	       (!tap->addresses.is_crossed || (link->forwards && link->rp_filter == 0)) &&
	       memcmp(&link->mac, kernel_tap_header, ETH_ALEN) == 0;
}

static struct nlmsghdr *address_request(struct netlink_request *request,
					const struct kernel_tap *tap, uint16_t type,
					struct prefix address)
{
	const struct ifaddrmsg entry = { .ifa_family = AF_INET,
					 .ifa_prefixlen = (uint8_t)address.length,
					 .ifa_index = tap->ifindex };
	struct nlmsghdr *message =
		netlink_begin(request, type, type == RTM_NEWADDR ? NLM_F_CREATE | NLM_F_EXCL : 0,
			      &entry, sizeof(entry));

	mnl_attr_put_u32(message, IFA_LOCAL, htonl(address.address));
	mnl_attr_put_u32(message, IFA_ADDRESS, htonl(address.address));
	return message;
}

/*
 * Without the rule, answers would follow the machine's own default route. A source of 0 removes any
 * one of the tap's rules.
 */
static struct nlmsghdr *rule_request(struct netlink_request *request, const struct kernel_tap *tap,
				     uint16_t type, uint32_t source)
{
	const struct fib_rule_hdr rule = { .family = AF_INET,
					   .src_len = source != 0 ? 32 : 0,
					   .action = FR_ACT_TO_TBL };
	struct nlmsghdr *message =
		netlink_begin(request, type, type == RTM_NEWRULE ? NLM_F_CREATE | NLM_F_EXCL : 0,
			      &rule, sizeof(rule));

	if (source != 0)
		mnl_attr_put_u32(message, FRA_SRC, htonl(source));
	mnl_attr_put_u32(message, FRA_PRIORITY, RULE_PRIORITY);
	mnl_attr_put_u32(message, FRA_TABLE, tap->table);
	return message;
}

/* A subnet's route is the same as the one that the kernel adds with the address. */
static struct nlmsghdr *route_request(struct netlink_request *request, const struct kernel_tap *tap,
				      uint16_t type, uint16_t flags, uint32_t table,
				      struct prefix source)
{
	const bool is_default = source.length == 0;
	const struct rtmsg route = { .rtm_family = AF_INET,
				     .rtm_dst_len = (uint8_t)source.length,
				     .rtm_protocol = is_default ? RTPROT_OSPF : RTPROT_KERNEL,
				     .rtm_scope = RT_SCOPE_LINK,
				     .rtm_type = RTN_UNICAST };
	struct nlmsghdr *message = netlink_begin(request, type, flags, &route, sizeof(route));

	mnl_attr_put_u32(message, RTA_DST, htonl(source.address & mask_of(source.length)));
	mnl_attr_put_u32(message, RTA_TABLE, table);
	mnl_attr_put_u32(message, RTA_OIF, tap->ifindex);
	mnl_attr_put_u32(message, RTA_PRIORITY, is_default ? LAST_RESORT_METRIC : 0);
	mnl_attr_put_u32(message, RTA_PREFSRC, htonl(source.address));
	return message;
}

/* These four return whether the kernel lacked anything. */
static bool add_route(struct kernel_tap *tap, uint32_t table, struct prefix source, uint16_t flags)
{
	struct netlink_request request;

	return submit(
		tap,
		route_request(&request, tap, RTM_NEWROUTE, NLM_F_CREATE | flags, table, source),
		"a route");
}

static bool set_subnet_route(struct kernel_tap *tap, struct prefix address)
{
	struct netlink_request request;

	if (address.length == 32)
		return false;
	if (map_get(&tap->cut_off, prefix_key(address)) == 0)
		return add_route(tap, RT_TABLE_MAIN, address, NLM_F_APPEND);
	netlink_ask(route_request(&request, tap, RTM_DELROUTE, 0, RT_TABLE_MAIN, address), NULL,
		    NULL);
	return false;
}

static bool add_address(struct kernel_tap *tap, struct prefix address)
{
	struct netlink_request request;
	bool lacked =
		submit(tap, address_request(&request, tap, RTM_NEWADDR, address), "an address");

	if (!tap->addresses.is_crossed)
		lacked |= submit(tap, rule_request(&request, tap, RTM_NEWRULE, address.address),
				 "a routing rule");
	return set_subnet_route(tap, address) || lacked;
}

static bool add_default_routes(struct kernel_tap *tap, uint16_t flags)
{
	const struct prefix source = { tap->addresses.preferred, 0 };
	struct netlink_request request;

	/* The kernel refuses a source that it does not have. */
	vec_each(address, &tap->addresses.list)
		if (address->address == source.address)
			submit(tap, address_request(&request, tap, RTM_NEWADDR, *address),
			       "an address");

	const bool lacked = add_route(tap, tap->table, source, flags);

	return add_route(tap, RT_TABLE_MAIN, source, flags) || lacked;
}

static void add_everything(struct kernel_tap *tap)
{
	vec_each(address, &tap->addresses.list)
		add_address(tap, *address);
	add_default_routes(tap, NLM_F_REPLACE);
}

static bool lists(const struct kernel_addresses *addresses, struct prefix wanted)
{
	vec_each(address, &addresses->list)
		if (prefix_equal(*address, wanted))
			return true;
	return false;
}

static void remove_all_but(struct kernel_tap *tap, const struct kernel_addresses *kept)
{
	struct netlink_request request;

	vec_each(address, &tap->addresses.list) {
		if (lists(kept, *address))
			continue;
		netlink_ask(rule_request(&request, tap, RTM_DELRULE, address->address), NULL, NULL);
		if (tap->fd >= 0)
			netlink_ask(address_request(&request, tap, RTM_DELADDR, *address), NULL,
				    NULL);
	}
	vec_free(&tap->addresses.list);
}

static void remove_rules(const struct kernel_tap *tap)
{
	struct netlink_request request;

	while (netlink_ask(rule_request(&request, tap, RTM_DELRULE, 0), NULL, NULL) == 0)
		continue;
}

void kernel_tap_set_addresses(struct kernel_tap *tap, struct kernel_addresses addresses)
{
	const bool is_link_new = addresses.mtu != tap->addresses.mtu ||
				 addresses.is_crossed != tap->addresses.is_crossed;

	if (!is_link_new && addresses.preferred == tap->addresses.preferred &&
	    vec_equal(&addresses.list, &tap->addresses.list)) {
		vec_free(&addresses.list);
		return;
	}
	errand_finish(&tap->tending);
	remove_all_but(tap, &addresses);
	tap->addresses = addresses;
	if (addresses.is_crossed)
		remove_rules(tap);
	if (tap->fd < 0)
		return;
	if (is_link_new)
		set_link(tap);
	add_everything(tap);
}

/* Rules outlive a process that is killed, so the next must arrive at the same number. */
static uint32_t table_for(const char *name)
{
	return 89000000 + (uint32_t)(hash_text(name, strlen(name)) % 1000000);
}

/* Returns its descriptor, or -1 with errno set. */
static int create(const char *name)
{
	struct ifreq request = { .ifr_flags = IFF_TAP | IFF_NO_PI | IFF_VNET_HDR };
	const int fd = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", name);
	if (fd < 0 || (ioctl(fd, TUNSETIFF, &request) == 0 &&
		       ioctl(fd, TUNSETOFFLOAD, TUN_F_CSUM | TUN_F_TSO4) == 0))
		return fd;

	const int cause = errno;

	close(fd);
	errno = cause;
	return -1;
}

static bool explain_failure(const char *name)
{
	const int cause = errno;

	if (cause == ENODEV || access("/dev/net/tun", R_OK | W_OK) != 0)
		return log_failure("host_interface: cannot open /dev/net/tun: %s; run modprobe tun",
				   strerror(cause));
	return log_failure("host_interface: cannot create %s: %s; %s", name, strerror(cause),
			   cause == EPERM ? "that needs CAP_NET_ADMIN"
					  : "choose a name that ip link does not list");
}

bool kernel_tap_can_open(const char *name)
{
	const int fd = create(name);

	return fd >= 0 ? close(fd) == 0 : explain_failure(name);
}

static bool attach(struct kernel_tap *tap, int fd)
{
	struct linux_link link;

	tap->fd = fd;
	if (tap->fd < 0)
		return false;
	linux_link_by_name(tap->name, &link);
	tap->ifindex = link.ifindex;
	tap->on_fd(tap->context, fd);
	return true;
}

static void detach(struct kernel_tap *tap)
{
	if (tap->fd < 0)
		return;
	tap->on_fd(tap->context, -1);
	close(tap->fd);
	tap->fd = -1;
}

/* Returns false if the descriptor is no tap, or its interface has been deleted. */
static bool read_name(int fd, char name[IF_NAMESIZE])
{
	struct ifreq request = { 0 };
	const bool is_tap = ioctl(fd, TUNGETIFF, &request) == 0;

	memcpy(name, request.ifr_name, IF_NAMESIZE);
	return is_tap;
}

void kernel_tap_discard(int former_fd)
{
	char name[IF_NAMESIZE];

	if (former_fd < 0)
		return;
	if (read_name(former_fd, name))
		remove_rules(&(struct kernel_tap){ .table = table_for(name) });
	close(former_fd);
}

/* Its addresses count as ours, so that those that the file no longer has are removed. */
static void take_over(struct kernel_tap *tap, int fd)
{
	fcntl(fd, F_SETFD, FD_CLOEXEC);
	attach(tap, fd);

	struct linux_addresses found = linux_link_addresses(tap->ifindex);

	vec_each(address, &found.list)
		vec_push(&tap->addresses.list,
			 (struct prefix){ address->local, address->subnet.length });
	vec_free(&found.list);
}

bool kernel_tap_open(struct kernel_tap *tap, const char *name, int former_fd)
{
	char former_name[IF_NAMESIZE];

	tap->name = name;
	tap->table = table_for(name);
	if (read_name(former_fd, former_name) && strcmp(former_name, name) == 0) {
		take_over(tap, former_fd);
		return true;
	}
	kernel_tap_discard(former_fd);
	if (!attach(tap, create(name)))
		return explain_failure(name);
	remove_rules(tap);
	return true;
}

void kernel_tap_close(struct kernel_tap *tap)
{
	errand_finish(&tap->tending);
	remove_all_but(tap, &(struct kernel_addresses){ 0 });
	detach(tap);
	map_free(&tap->cut_off);
	map_free(&tap->formerly_cut_off);
	*tap = (struct kernel_tap){ .fd = -1 };
}

static void put_back(struct kernel_tap *tap, const char *mishap)
{
	log_line(LEVEL_WARNING, "host_interface %s had been %s, and is put back", tap->name,
		 mishap);
	set_link(tap);
	add_everything(tap);
}

static void tend_link(struct kernel_tap *tap)
{
	struct linux_link link;
	const int error = linux_link_by_name(tap->name, &link);

	tap->is_lost = error == ENODEV || (error == 0 && link.ifindex != tap->ifindex);
	if (error == 0 && !tap->is_lost && !is_link_right(tap, &link))
		put_back(tap, "changed");
}

/*
 * The kernel drops routes without a word when their interface goes down, and a BGP daemon would
 * flood a listener. So each part is simply offered again, and refused while it is there.
 */
static void tend_some(void *context)
{
	struct kernel_tap *tap = context;

	tend_link(tap);
	if (tap->is_lost)
		return;
	vec_each(address, &tap->addresses.list)
		if (map_get(&tap->cut_off, prefix_key(*address)) !=
		    map_get(&tap->formerly_cut_off, prefix_key(*address)))
			set_subnet_route(tap, *address);

	const uint32_t count = tap->addresses.list.count;
	const uint32_t end = LESSER(tap->next_address + ADDRESSES_PER_TURN, count);
	bool lacked = false;

	for (uint32_t i = tap->next_address; i < end; i++)
		lacked |= add_address(tap, tap->addresses.list.items[i]);
	lacked |= add_default_routes(tap, NLM_F_APPEND);
	if (lacked)
		log_line(LEVEL_WARNING,
			 "host_interface %s had lost an address, a route or a rule, which is put "
			 "back",
			 tap->name);
	tap->next_address = end < count ? end : 0;
	if (end < count)
		return;
	if (!tap->has_failed_in_round)
		tap->new_fault[0] = '\0';
	tap->has_failed_in_round = false;
}

/* A tap that has been renamed or moved goes with its descriptor. */
void kernel_tap_tend(struct kernel_tap *tap, struct map cut_off)
{
	if (errand_is_running(&tap->tending)) {
		map_free(&cut_off);
		return;
	}
	map_free(&tap->formerly_cut_off);
	tap->formerly_cut_off = tap->cut_off;
	tap->cut_off = cut_off;
	if (tap->is_lost)
		detach(tap);
	tap->is_lost = false;
	if (tap->fd < 0 && attach(tap, create(tap->name)))
		put_back(tap, "removed");
	if (tap->fd < 0)
		note_fault(tap, "to create it", errno);
	memcpy(tap->fault, tap->new_fault, sizeof(tap->fault));
	if (tap->fd >= 0)
		errand_begin(&tap->tending, tend_some, tap);
}

bool kernel_tap_write(const struct kernel_tap *tap, const uint8_t *ip, size_t length)
{
	struct virtio_net_hdr no_offloads = { 0 };
	const struct iovec parts[] = { { &no_offloads, sizeof(no_offloads) },
				       { (void *)kernel_tap_header, sizeof(kernel_tap_header) },
				       { (void *)ip, length } };

	return writev(tap->fd, parts, COUNT_OF(parts)) > 0;
}

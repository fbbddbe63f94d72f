/* A Linux interface as netlink describes it. Results are 0 or an errno, ENODEV if it is absent. */
#pragma once

#include <net/if.h>

#include "base/address.h"
#include "base/vec.h"
#include "drivers/netlink.h"

struct linux_link {
	uint32_t ifindex;
	char name[IF_NAMESIZE];
	char kind[16];	      /* such as "bridge"; empty for hardware */
	char master_kind[16]; /* of the interface that it is a port of, or empty */
	uint32_t lower;	      /* what a macvlan, a VLAN or a VXLAN lies on, if in this namespace */
	uint32_t flags;
	bool is_ethernet;
	bool is_up; /* and has a carrier */
	bool accepts_local, forwards;
	uint32_t rp_filter;
	struct mac mac;
	uint32_t mtu, max_mtu; /* the latter is 0 if there is no limit */
	uint32_t carrier_changes;
	uint32_t xdp_program;
	uint64_t rx_packets, rx_bytes;
};

struct linux_links {
	VEC(struct linux_link) list;
};

/* Returns false for a message that is about something else. */
bool linux_link_parse(const struct nlmsghdr *message, struct linux_link *link);

/* It leaves out the counters, for which some drivers ask their hardware. */
struct nlmsghdr *linux_link_request(struct netlink_request *request, uint32_t ifindex);

int linux_link_by_index(uint32_t ifindex, struct linux_link *link);
/* Takes an alternative name too. Only this one reads the counters. */
int linux_link_by_name(const char *name, struct linux_link *link);

/* Adds what lies directly beneath: a bridge's or a bond's ports, or `lower`. */
int linux_link_add_lowers(const struct linux_link *link, struct linux_links *lowers);

struct linux_address {
	uint32_t ifindex;
	ipv4_t local;
	struct prefix
		subnet; /* with the peer's address if it has one, and otherwise with `local` */
	uint32_t scope;
};

struct linux_addresses {
	VEC(struct linux_address) list;
};

/* Returns false for a message that is not about an IPv4 address. */
bool linux_address_parse(const struct nlmsghdr *message, struct linux_address *address);

/* The caller frees the list. */
struct linux_addresses linux_link_addresses(uint32_t ifindex);

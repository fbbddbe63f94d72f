/* Netlink's messages about links, as Linux would send them. Each lasts until the next is made. */
#pragma once

#include "linux/link_table.h"

struct nlmsghdr *news_of_link(uint16_t type, uint32_t ifindex, const char *name, uint32_t flags,
			      uint32_t carrier_changes);
/* `subnet` has the peer's address, if there is one. */
struct nlmsghdr *news_of_address(uint16_t type, uint32_t ifindex, ipv4_t local,
				 struct prefix subnet);
struct nlmsghdr *news_of_setting(uint32_t ifindex, uint16_t setting, uint32_t value);

#define LINK_WORKS (IFF_UP | 1 << 16) /* IFF_LOWER_UP, which libc's header lacks */

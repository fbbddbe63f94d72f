/* Requests to the kernel's routing netlink, from any thread. */
#pragma once

#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <stdalign.h>

#define NETLINK_BUFFER_SIZE 32768

struct netlink_request {
	alignas(struct nlmsghdr) char bytes[512];
};

/* `head` is the structure that messages of this type begin with. */
struct nlmsghdr *netlink_begin(struct netlink_request *request, uint16_t type, uint16_t flags,
			       const void *head, size_t size);

/* Waits for the kernel's answer, and returns 0 or an errno. `on_message` may be NULL. */
int netlink_ask(struct nlmsghdr *request, mnl_cb_t on_message, void *context);

/* An attribute of a message whose head has this size, or of a nest. NULL if it is absent. */
const struct nlattr *netlink_attribute(const struct nlmsghdr *message, size_t size, uint16_t type);
const struct nlattr *netlink_nested(const struct nlattr *nest, uint16_t type);

#include "drivers/netlink.h"

#include <errno.h>
#include <string.h>

struct nlmsghdr *netlink_begin(struct netlink_request *request, uint16_t type, uint16_t flags,
			       const void *head, size_t size)
{
	*request = (struct netlink_request){ 0 };

	struct nlmsghdr *message = mnl_nlmsg_put_header(request->bytes);

	message->nlmsg_type = type;
	message->nlmsg_flags = NLM_F_REQUEST | flags;
	memcpy(mnl_nlmsg_put_extra_header(message, size), head, size);
	return message;
}

/* Each request has its own socket, so the rest of a broken answer never meets the next. */
int netlink_ask(struct nlmsghdr *request, mnl_cb_t on_message, void *context)
{
	alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER_SIZE];
	struct mnl_socket *netlink = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);

	if (netlink == NULL)
		return errno;
	request->nlmsg_flags |= NLM_F_ACK;

	int result = mnl_socket_sendto(netlink, request, request->nlmsg_len) > 0 ? MNL_CB_OK
										 : MNL_CB_ERROR;

	while (result == MNL_CB_OK) {
		ssize_t size = mnl_socket_recvfrom(netlink, buffer, sizeof(buffer));

		result = size > 0 ? mnl_cb_run(buffer, (size_t)size, 0, 0, on_message, context)
				  : MNL_CB_ERROR;
	}

	int error = result == MNL_CB_ERROR ? errno : 0;

	mnl_socket_close(netlink);
	return error;
}

const struct nlattr *netlink_attribute(const struct nlmsghdr *message, size_t size, uint16_t type)
{
	const struct nlattr *attribute;

	mnl_attr_for_each(attribute, message, size)
		if (mnl_attr_get_type(attribute) == type)
			return attribute;
	return NULL;
}

const struct nlattr *netlink_nested(const struct nlattr *nest, uint16_t type)
{
	const struct nlattr *attribute;

	if (nest == NULL)
		return NULL;
	mnl_attr_for_each_nested(attribute, nest)
		if (mnl_attr_get_type(attribute) == type)
			return attribute;
	return NULL;
}

#include "linux/routes/batch.h"

#include <arpa/inet.h>
#include <linux/nexthop.h>
#include <string.h>

static struct nlmsghdr *begin(struct request_batch *batch, uint16_t type, uint16_t flags,
			      const void *head, size_t size)
{
	struct nlmsghdr *message = mnl_nlmsg_put_header(batch->bytes + batch->size);

	message->nlmsg_type = type;
	message->nlmsg_flags = NLM_F_REQUEST | flags;
	memcpy(mnl_nlmsg_put_extra_header(message, size), head, size);
	return message;
}

static void put_place(struct nlmsghdr *message, struct prefix prefix, const struct route_form *form)
{
	mnl_attr_put_u32(message, RTA_DST, htonl(prefix.address));
	mnl_attr_put_u32(message, RTA_TABLE, form->table);
	mnl_attr_put_u32(message, RTA_PRIORITY, form->metric);
}

/* Linux takes a BGP daemon's gateway only if a route of link scope leads to it. */
static void put_route(struct request_batch *batch, struct prefix prefix,
		      const struct route_form *form, uint16_t flags)
{
	const struct rtmsg head = { .rtm_family = AF_INET,
				    .rtm_dst_len = (uint8_t)prefix.length,
				    .rtm_protocol = (uint8_t)form->protocol,
				    .rtm_scope =
					    form->ifindex != 0 ? RT_SCOPE_LINK : RT_SCOPE_UNIVERSE,
				    .rtm_type = (uint8_t)form->type };
	struct nlmsghdr *message =
		begin(batch, RTM_NEWROUTE, NLM_F_CREATE | flags, &head, sizeof(head));

	put_place(message, prefix, form);
	if (form->ifindex != 0)
		mnl_attr_put_u32(message, RTA_OIF, form->ifindex);
	if (form->object != 0)
		mnl_attr_put_u32(message, RTA_NH_ID, form->object);
	if (form->source != 0)
		mnl_attr_put_u32(message, RTA_PREFSRC, htonl(form->source));
	batch->size += message->nlmsg_len;
}

void batch_set_route(struct request_batch *batch, struct prefix prefix,
		     const struct route_form *form, bool replaces)
{
	put_route(batch, prefix, form, replaces ? NLM_F_REPLACE : NLM_F_EXCL);
}

void batch_append_route(struct request_batch *batch, struct prefix prefix,
			const struct route_form *form)
{
	put_route(batch, prefix, form, NLM_F_APPEND);
}

void batch_remove_route(struct request_batch *batch, struct prefix prefix,
			const struct route_form *form)
{
	const struct rtmsg head = { .rtm_family = AF_INET,
				    .rtm_dst_len = (uint8_t)prefix.length,
				    .rtm_protocol = (uint8_t)form->protocol,
				    .rtm_scope = RT_SCOPE_NOWHERE };
	struct nlmsghdr *message = begin(batch, RTM_DELROUTE, 0, &head, sizeof(head));

	put_place(message, prefix, form);
	batch->size += message->nlmsg_len;
}

/* OSPF has met each gateway on its link, so Linux need not find it in a subnet. */
void batch_set_object(struct request_batch *batch, const struct kernel_object *object,
		      bool replaces)
{
	const bool is_group = object->member_count > 0;
	const struct nhmsg head = { .nh_family = is_group ? AF_UNSPEC : AF_INET,
				    .nh_protocol = (uint8_t)object->protocol,
				    .nh_flags = is_group ? 0 : RTNH_F_ONLINK };
	struct nlmsghdr *message =
		begin(batch, RTM_NEWNEXTHOP, replaces ? NLM_F_REPLACE : NLM_F_CREATE | NLM_F_EXCL,
		      &head, sizeof(head));
	struct nexthop_grp members[MAX_NEXT_HOPS];

	mnl_attr_put_u32(message, NHA_ID, object->id);
	for (uint32_t i = 0; i < object->member_count; i++)
		members[i] = (struct nexthop_grp){ .id = object->members[i] };
	if (is_group) {
		mnl_attr_put(message, NHA_GROUP, object->member_count * sizeof(*members), members);
	} else {
		mnl_attr_put_u32(message, NHA_OIF, object->hop.ifindex);
		mnl_attr_put_u32(message, NHA_GATEWAY, htonl(object->hop.gateway));
	}
	batch->size += message->nlmsg_len;
}

void batch_remove_object(struct request_batch *batch, uint32_t id)
{
	struct nlmsghdr *message =
		begin(batch, RTM_DELNEXTHOP, 0, &(struct nhmsg){ 0 }, sizeof(struct nhmsg));

	mnl_attr_put_u32(message, NHA_ID, id);
	batch->size += message->nlmsg_len;
}

/* Whatever Linux seems to say of its routes, the RIB keeps to its limits and can be emptied again.
 */
#include <arpa/inet.h>
#include <linux/nexthop.h>

#include "fuzz/target.h"
#include "linux/routes/export.h"
#include "linux/routes/import.h"
#include "unit/rib_stand.h"

#define ROUTE_LIMIT 8
#define TAP_IFINDEX 5
#define OUR_IFINDEX 6
#define FOREIGN_IFINDEX 7

static const struct kernel_params params = {
	.has_import = true,
	.has_export = true,
	.import = { .table = RT_TABLE_MAIN, .preference = 100 },
	.export = { .table = RT_TABLE_MAIN, .protocol = 89, .metric = 10 },
	.route_limit = ROUTE_LIMIT,
};

static struct stand *stand;
static struct kernel_import import;
static struct kernel_export *export;

static void take(struct record record)
{
	size_t offset = 0;
	struct news news;

	for (const struct nlmsghdr *message;
	     (message = news_next_message(record.bytes, record.size, &offset)) != NULL;) {
		if (!news_read(message, &news))
			continue;
		import_take(&import, &news);
		export_take(export, &news, stand->timers.now);
		if (news.kind == NEWS_OF_OBJECT)
			objects_compare(&export->objects, &news.object);
	}
	while (record.how % 2 == 0 && import_is_reviewing(&import))
		import_review_some(&import);
	if (record.how % 4 < 2)
		pass_time(stand, 0);
	CHECK_AT_MOST(stand->rib.sources[RIB_KERNEL].count, ROUTE_LIMIT);
}

static void run(const uint8_t *bytes, size_t size)
{
	stand = stand_begin(ROUTE_LIMIT);
	stand->interfaces.at[1].ifindex = OUR_IFINDEX;
	rib_set_route(&stand->rib, RIB_OSPF, net("9.9.9.0/24"), 1);

	const uint32_t groups = stand->rib.groups.count;

	import_init(&import, &stand->rib, &params);
	import.origins.tap_ifindex = TAP_IFINDEX;
	origins_map_interfaces(&import.origins);
	export = export_create(&stand->rib, &params, (struct export_judge){ 0 });
	each_record(bytes, size, take);
	each_index_of_source(index, &stand->rib, RIB_KERNEL)
		import_remove(&import, index);
	pass_time(stand, 0);
	CHECK_EQUAL(import.origins.records.count, 0);
	CHECK_EQUAL(stand->rib.groups.count, groups);
	CHECK_EQUAL(stand->routes.count, 1);
	export_destroy(export);
	import_free(&import);
	stand_end(stand);
}

static void add_message(struct seeds *seeds, const struct nlmsghdr *message)
{
	seed_record(seeds, 0, message, message->nlmsg_len);
}

static void add_link(struct seeds *seeds, uint16_t type, uint32_t ifindex)
{
	const struct ifinfomsg head = { .ifi_index = (int)ifindex,
					.ifi_flags = IFF_UP | IFF_RUNNING };
	struct netlink_request request;
	struct nlmsghdr *message = netlink_begin(&request, type, 0, &head, sizeof(head));

	mnl_attr_put_strz(message, IFLA_IFNAME, "guest");
	add_message(seeds, message);
}

static void add_multipath(struct seeds *seeds, uint16_t type, uint16_t flags, const char *gateway)
{
	const struct rtmsg head = { .rtm_family = AF_INET,
				    .rtm_dst_len = 8,
				    .rtm_table = RT_TABLE_MAIN,
				    .rtm_type = RTN_UNICAST };
	struct netlink_request request;
	struct nlmsghdr *message = netlink_begin(&request, type, flags, &head, sizeof(head));

	mnl_attr_put_u32(message, RTA_DST, htonl(ip("20.0.0.0")));

	struct nlattr *nest = mnl_attr_nest_start(message, RTA_MULTIPATH);

	for (int ifindex = TAP_IFINDEX; ifindex <= FOREIGN_IFINDEX; ifindex++) {
		*(struct rtnexthop *)mnl_nlmsg_put_extra_header(message, sizeof(struct rtnexthop)) =
			(struct rtnexthop){ .rtnh_len = 16, .rtnh_ifindex = ifindex };
		mnl_attr_put_u32(message, RTA_GATEWAY, htonl(ip(gateway)));
	}
	mnl_attr_nest_end(message, nest);
	add_message(seeds, message);
}

static void add_objects(struct seeds *seeds)
{
	static struct request_batch batch;
	const struct route_form form = {
		.table = RT_TABLE_MAIN, .protocol = RTPROT_BGP, .type = RTN_UNICAST, .object = 3
	};

	batch.size = 0;
	batch_set_object(
		&batch,
		&(struct kernel_object){ .id = 1, .hop = { TAP_IFINDEX, ip("9.9.9.9"), 0 } },
		false);
	batch_set_object(
		&batch,
		&(struct kernel_object){ .id = 2, .hop = { TAP_IFINDEX, ip("30.0.0.1"), 0 } },
		false);
	batch_set_object(&batch,
			 &(struct kernel_object){ .id = 3, .member_count = 2, .members = { 1, 2 } },
			 false);
	batch_set_route(&batch, net("30.0.0.0/8"), &form, false);
	batch_set_route(&batch, net("9.9.9.9/32"), &form, true);
	batch_set_object(&batch,
			 &(struct kernel_object){ .id = 3, .member_count = 1, .members = { 1 } },
			 true);
	batch_remove_object(&batch, 1);
	seed_record(seeds, 0, batch.bytes, batch.size);
}

static void sow(struct seeds *seeds)
{
	seed_begin(seeds);
	add_link(seeds, RTM_NEWLINK, OUR_IFINDEX);
	add_link(seeds, RTM_NEWLINK, FOREIGN_IFINDEX);
	add_multipath(seeds, RTM_NEWROUTE, NLM_F_CREATE | NLM_F_EXCL, "9.9.9.9");
	add_multipath(seeds, RTM_NEWROUTE, NLM_F_CREATE, "20.0.0.1");
	add_multipath(seeds, RTM_NEWROUTE, NLM_F_REPLACE, "9.9.9.8");
	add_multipath(seeds, RTM_DELROUTE, 0, "9.9.9.9");
	add_link(seeds, RTM_DELLINK, FOREIGN_IFINDEX);
	seed_begin(seeds);
	add_objects(seeds);
}

const struct target kernel_routes_target = { .name = "kernel-routes", .run = run, .sow = sow };

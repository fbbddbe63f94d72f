/* Netlink's news of links and addresses, and the kernel interfaces that are matched from them. */
#include <linux/netconf.h>

#include "fuzz/target.h"
#include "router/kernel_matching.h"
#include "support/text.h"
#include "unit/link_news.h"

enum {
	AS_EVENT,
	INTO_DUMP,
	END_OF_DUMP,
	HOW_COUNT,
};

static struct config *config;
static struct link_table table, dump;

static void begin(void)
{
	config = config_from_text(
		"host_interface = \"tap\"; interfaces = ("
		"{ name = \"wan\"; device = \"eth1\"; address = \"10.0.1.1/24\"; },"
		"{ name = \"lan\"; device = \"eth2\"; driver = \"kernel\"; address = "
		"\"10.0.2.1/24\"; },"
		"{ name = \"all\"; device = \"*\"; driver = \"kernel\"; ospf = { }; } );");
}

static void end(void)
{
	config_unload(config);
}

static void check_interface(const struct interface_config *interface)
{
	CHECK(config->by_index[interface->ospf.index] == interface);
	CHECK(text_is_printable(interface->name));
	if (interface->ifindex == 0)
		return;
	CHECK(strcmp(interface->device, "eth1") != 0);
	CHECK(strcmp(interface->device, "tap") != 0);
	CHECK_EQUAL(link_table_find(&table, interface->ifindex)->serial, interface->serial);
	for (uint32_t i = 0; interface->address.length > 0 && i <= interface->addresses.count;
	     i++) {
		CHECK(address_is_unicast(interface_address_at(interface, i).address));
		CHECK(interface_address_at(interface, i).length - 1 < 32);
	}
}

static void match(void)
{
	static const struct interface_table interfaces;
	struct interface_config *previous[MAX_INTERFACES];
	struct local_problems refusals = { 0 };

	memcpy(previous, config->by_index, sizeof(previous));
	kernel_match(&(struct kernel_matching){ &table, &interfaces, previous, true, &refusals },
		     config);
	for (uint32_t index = 0; index < MAX_INTERFACES; index++)
		if (previous[index] != config->by_index[index])
			free(previous[index]);
	each_interface(interface, config)
		check_interface(interface);
	vec_free(&refusals.list);
}

static void take(struct record record)
{
	link_table_take_all(record.how % HOW_COUNT == AS_EVENT ? &table : &dump, record.bytes,
			    record.size);
	if (record.how % HOW_COUNT == END_OF_DUMP)
		link_table_replace(&table, &dump);
	CHECK_EQUAL(table.places.count, table.links.count);
	vec_each(link, &table.links)
		CHECK(link_table_find(&table, link->facts.ifindex) == link);
	match();
}

static void run(const uint8_t *bytes, size_t size)
{
	each_record(bytes, size, take);
	kernel_unmatch(config);
	link_table_free(&table);
	link_table_free(&dump);
}

static void sow_message(struct seeds *seeds, uint8_t how, const struct nlmsghdr *message)
{
	seed_record(seeds, how, message, message->nlmsg_len);
}

static void sow(struct seeds *seeds)
{
	static const char *const names[] = { "eth1", "eth2", "tap", "wan", "wg0" };

	for (uint32_t i = 1; i <= COUNT_OF(names); i++) {
		const ipv4_t own = IPV4(10, 0, i, 1);

		seed_begin(seeds);
		sow_message(seeds, AS_EVENT,
			    news_of_link(RTM_NEWLINK, 9, "lo", LINK_WORKS | IFF_LOOPBACK, 0));
		sow_message(seeds, AS_EVENT,
			    news_of_link(RTM_NEWLINK, i, names[i - 1], LINK_WORKS, 1));
		sow_message(seeds, AS_EVENT,
			    news_of_address(RTM_NEWADDR, i, own, (struct prefix){ own + 1, 32 }));
		sow_message(seeds, AS_EVENT,
			    news_of_address(RTM_NEWADDR, i, own, (struct prefix){ own, 24 }));
		sow_message(seeds, AS_EVENT, news_of_setting(i, NETCONFA_FORWARDING, 1));
		sow_message(seeds, AS_EVENT,
			    news_of_address(RTM_DELADDR, i, own, (struct prefix){ own + 1, 32 }));
		sow_message(seeds, AS_EVENT, news_of_link(RTM_DELLINK, 9, "lo", 0, 0));
		sow_message(seeds, END_OF_DUMP,
			    news_of_link(RTM_NEWLINK, i, "renamed", LINK_WORKS, 3));
	}
}

const struct target links_target = { "links", run, sow, begin, end };

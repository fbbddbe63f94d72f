/* The copy of Linux's interfaces, and which of them the router takes. */
#include "drivers/kernel_tap.h"
#include "router/kernel_matching.h"
#include "support/check.h"
#include "support/text.h"
#include "unit/link_news.h"

static void note_news(void *heard, const struct known_link *link, unsigned int news)
{
	(void)link;
	*(unsigned int *)heard |= news;
}

static unsigned int news_from(struct link_table *table, const struct nlmsghdr *message)
{
	unsigned int heard = 0;

	table->on_news = note_news;
	table->context = &heard;
	link_table_take(table, message);
	table->on_news = NULL;
	table->context = NULL;
	return heard;
}

static unsigned int change_host(struct link_table *table, uint16_t type, uint32_t ifindex,
				ipv4_t address)
{
	return news_from(table,
			 news_of_address(type, ifindex, address, (struct prefix){ address, 32 }));
}

TEST(the_shortest_outage_of_a_link_counts_and_stale_news_does_not)
{
	struct link_table table = { 0 };

	CHECK_EQUAL(news_from(&table, news_of_link(RTM_NEWLINK, 5, "a", LINK_WORKS, 2)),
		    LINK_RESHAPED);
	CHECK_EQUAL(news_from(&table, news_of_link(RTM_NEWLINK, 5, "a", LINK_WORKS, 2)), 0);
	CHECK_EQUAL(news_from(&table, news_of_link(RTM_NEWLINK, 5, "a", LINK_WORKS, 4)), LINK_FELL);
	CHECK_EQUAL(news_from(&table, news_of_link(RTM_NEWLINK, 5, "a", IFF_UP, 3)), 0);
	CHECK(link_table_find(&table, 5)->facts.is_up);
	CHECK_EQUAL(change_host(&table, RTM_NEWADDR, 5, ip("127.0.0.1")), 0);
	CHECK_EQUAL(change_host(&table, RTM_NEWADDR, 5, ip("10.0.0.1")), LINK_RESHAPED);
	CHECK_EQUAL(change_host(&table, RTM_NEWADDR, 5, ip("10.0.0.1")), 0);
	CHECK_EQUAL(change_host(&table, RTM_DELADDR, 5, ip("10.0.0.1")), LINK_RESHAPED | LINK_FELL);

	const uint32_t serial = link_table_find(&table, 5)->serial;

	link_table_take(&table, news_of_link(RTM_DELLINK, 5, "a", 0, 4));
	link_table_take(&table, news_of_link(RTM_NEWLINK, 5, "a", LINK_WORKS, 0));
	CHECK(link_table_find(&table, 5)->serial != serial);
	link_table_free(&table);
}

static void add_link(struct link_table *table, uint32_t ifindex)
{
	char name[IF_NAMESIZE];

	snprintf(name, sizeof(name), "v%u", ifindex);
	link_table_take(table, news_of_link(RTM_NEWLINK, ifindex, name, LINK_WORKS, 0));
}

/* Returns the reason of the last refusal, or "". */
static const char *match(struct config *config, const struct link_table *table)
{
	static const struct interface_table interfaces;
	struct interface_config *previous[MAX_INTERFACES];
	struct local_problems refusals = { 0 };

	memcpy(previous, config->by_index, sizeof(previous));
	kernel_match(&(struct kernel_matching){ table, &interfaces, previous, true, &refusals },
		     config);
	for (uint32_t index = 0; index < MAX_INTERFACES; index++)
		if (previous[index] != config->by_index[index])
			free(previous[index]);

	const char *reason =
		refusals.list.count > 0 ? refusals.list.items[refusals.list.count - 1].reason : "";

	vec_free(&refusals.list);
	return reason;
}

static const char entries[] =
	"interfaces = ( { name = \"all\"; device = \"v*\"; driver = \"kernel\"; },"
	"{ name = \"wan\"; device = \"v5000\"; driver = \"kernel\"; } );";

TEST(at_the_limit_of_interfaces_named_ones_and_those_in_use_stay)
{
	struct config *config = config_from_text(entries);
	struct link_table table = { 0 };

	for (uint32_t ifindex = 1; ifindex < MAX_INTERFACES; ifindex++)
		add_link(&table, ifindex);
	CHECK_TEXT(match(config, &table), "");

	const struct interface_config *last = config_interface_named(config, "v1023");

	add_link(&table, 2000);
	add_link(&table, 2001);
	add_link(&table, 5000);
	link_table_take(&table, news_of_link(RTM_DELLINK, 1, "v1", 0, 0));
	CHECK_TEXT(match(config, &table), "too many interfaces");
	CHECK(config_interface_named(config, "v1023") == last);
	CHECK_EQUAL(config_interface_named(config, "wan")->ifindex, 5000);
	CHECK_TEXT(config_interface_named(config, "v2000")->ospf.entry, "all");
	CHECK(config_interface_named(config, "v2001") == NULL);
	link_table_take(&table, news_of_link(RTM_DELLINK, 2, "v2", 0, 0));
	CHECK_TEXT(match(config, &table), "");
	CHECK(config_interface_named(config, "v2001") != NULL);
	kernel_unmatch(config);
	config_unload(config);
	link_table_free(&table);
}

TEST(addresses_past_a_limit_are_named_and_come_back)
{
	struct config *config = config_from_text(entries);
	struct link_table table = { 0 };
	uint32_t further_count = 0;

	for (uint32_t ifindex = 1; ifindex <= 3; ifindex++) {
		add_link(&table, ifindex);
		for (uint32_t i = 0; i <= MAX_ADDRESSES_PER_LINK; i++)
			change_host(&table, RTM_NEWADDR, ifindex, IPV4(10, ifindex, 0, 1) + i);
	}
	CHECK_TEXT(match(config, &table), "too many addresses");
	each_interface(interface, config)
		further_count += interface->addresses.count;
	CHECK_EQUAL(further_count, MAX_FURTHER_ADDRESSES);
	CHECK_EQUAL(config_interface_named(config, "v3")->address.address, ip("10.3.0.1"));
	CHECK(!table.has_room_again);
	change_host(&table, RTM_DELADDR, 3, ip("10.3.0.1"));
	CHECK(table.has_room_again);
	match(config, &table);
	CHECK_EQUAL(config_interface_named(config, "v3")->address.address, ip("10.3.0.2"));
	kernel_unmatch(config);
	config_unload(config);
	link_table_free(&table);
}

static void wait_as_for_rtnl(void *is_free)
{
	const struct timespec limit = { .tv_sec = time(NULL) + 20 };

	sem_timedwait(is_free, &limit);
}

TEST(a_reload_that_leaves_the_tap_alone_does_not_wait_for_the_kernel)
{
	struct kernel_tap tap = { .fd = -1, .addresses.mtu = 1500 };
	struct kernel_addresses same = { .mtu = 1500 };
	sem_t is_free;

	vec_push(&tap.addresses.list, (struct prefix){ ip("10.0.0.1"), 24 });
	vec_push(&same.list, tap.addresses.list.items[0]);
	sem_init(&is_free, false, 0);
	errand_begin(&tap.tending, wait_as_for_rtnl, &is_free);
	kernel_tap_set_addresses(&tap, same);
	CHECK(errand_is_running(&tap.tending));
	sem_post(&is_free);
	errand_finish(&tap.tending);
	vec_free(&tap.addresses.list);
}

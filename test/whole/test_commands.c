/* Answers that a healthy daemon never gives. */
#include "ospf/routes/route_db.h"
#include "whole/whole.h"

static struct whole *begin(void)
{
	struct whole *whole = whole_create(FIB_RTE_FIB);

	whole_set_links(whole, true);
	whole_wait(whole, SECONDS(10));
	return whole;
}

static void expect(struct whole *whole, const char *request, const char *part)
{
	const char *answer = whole_ask(whole, request, strlen(request), UINT32_MAX);

	if (strstr(answer, part) == NULL)
		FAIL("no %s in\n%s", part, answer);
}

TEST(verify_names_what_is_wrong_in_either_table)
{
	static const char verify[] = "{\"command\":\"verify\"}";
	struct whole *whole = begin();
	struct routing *routing = whole->router.ospf->routing;
	const struct destination *destination = destination_find(routing, net("20.9.0.0/16"));

	fib_remove(&whole->router.forwarder.dataplane->fib, net("20.9.0.0/16"));
	expect(whole, verify, "\"table\":\"forwarding\",\"destination\":\"20.9.0.0\"");
	advertisement_at(routing, destination->adverts)->metric++;
	expect(whole, verify, "\"table\":\"routing\",\"destination\":\"20.9.0.0/16\"");
	CHECK(strstr(text_of(&whole->answer), "the tables differ") != NULL);
	whole_destroy(whole);
}

TEST(explain_says_why_a_route_is_not_in_use)
{
	static const char explain[] =
		"{\"command\":\"explain\",\"arguments\":{\"ADDRESS\":\"30.0.0.1\"}}";
	struct whole *whole = begin();
	const struct external_params params = { .metric = 5, .type = 2 };

	ospf_redistribute(whole->far->ospf, net("30.0.0.0/26"), 0, &params,
			  router_now(&whole->router));
	rib_set_limit(&whole->router.rib, 0);
	ospf_redistribute(whole->far->ospf, net("30.0.0.0/28"), 0, &params,
			  router_now(&whole->router));
	sim_wake(whole->far);
	whole_wait(whole, SECONDS(1));
	expect(whole, explain, "a static route is preferred");
	expect(whole, explain, "it waits for room");
	expect(whole, "{\"command\":\"verify\"}", "routes wait for room");
	ospf_redistribute(whole->far->ospf, net("30.0.0.0/28"), 0, NULL,
			  router_now(&whole->router));
	sim_wake(whole->far);
	whole_wait(whole, 500);
	expect(whole, explain, "withdrawn");
	whole_destroy(whole);
}

TEST(a_waiting_route_is_listed_and_counted_as_such)
{
	struct whole *whole = begin();
	const struct external_params params = { .metric = 5, .type = 1 };

	rib_set_limit(&whole->router.rib, 0);
	ospf_redistribute(whole->far->ospf, net("40.0.0.0/8"), 0, &params,
			  router_now(&whole->router));
	sim_wake(whole->far);
	whole_wait(whole, SECONDS(1));
	expect(whole, "{\"command\":\"show routes\",\"arguments\":{\"ADDRESS\":\"40.0.0.0/8\"}}",
	       "\"installed\":false");
	expect(whole, "{\"command\":\"show routes summary\"}",
	       "{\"type\":\"external-1\",\"count\":1,\"waiting\":1}");
	whole_destroy(whole);
}

TEST(verify_finds_a_stray_and_a_missing_route_in_the_rib)
{
	static const char verify[] = "{\"command\":\"verify\"}";
	struct whole *whole = begin();
	struct rib *rib = &whole->router.rib;
	const uint32_t unused_number = rib->sources[RIB_OSPF].groups.count;

	rib_set_group(rib, RIB_OSPF, unused_number, NULL, 0);
	rib_set_route(rib, RIB_OSPF, net("50.0.0.0/8"), unused_number);
	rib_set_route(rib, RIB_OSPF, net("20.9.0.0/16"), 0);
	expect(whole, verify, "\"difference_count\":2,\"differences\":[{\"table\":\"rib\"");
	whole_destroy(whole);
}

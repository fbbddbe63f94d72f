/* Mistakes that refuse no Hello, and that show problems must name all the same. */
#include "ospf/state/problems.h"
#include "sim/script.h"
#include "sim/shorthand.h"

static const char *problem_of(const struct sim_router *router)
{
	vec_each(problem, &router->ospf->problems)
		if (problem_is_current(problem))
			return problem->reason;
	return "none";
}

TEST(a_neighbor_with_our_address)
{
	struct sim *sim = sim_create(1);
	struct sim_router *router = sim_add(sim, ROUTER(1, 0, LINK(1, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, LINK(1, 1, ""), ""));
	sim_start_all(sim);
	sim_run(sim, SECONDS(11));
	CHECK_TEXT(problem_of(router), "duplicate address");
	sim_destroy(sim);
}

TEST(a_distant_router_with_our_id_but_not_our_own_crash)
{
	struct sim *sim = sim_create(1);
	struct sim_router *router = sim_add(sim, ROUTER(1, 0, WIRE(1, 1, ""), ""));

	sim_add(sim, ROUTER(2, 0, WIRE(1, 2, "") WIRE(2, 2, ""), ""));
	sim_start_all(sim);
	for (int crash = 0; crash < 3; crash++) {
		sim_run(sim, SECONDS(20));
		CHECK_TEXT(problem_of(router), "none");
		sim_kill(router);
		sim_start(router);
	}

	struct sim_router *twin = sim_add(sim, ROUTER(1, 0, WIRE(2, 7, ""), ""));

	sim_start(twin);
	sim_run(sim, SECONDS(60));
	CHECK_TEXT(problem_of(router), "our router ID is in use elsewhere");
	CHECK_TEXT(problem_of(twin), "our router ID is in use elsewhere");
	sim_kill(twin);
	sim_run(sim, SECONDS(60));
	CHECK_TEXT(problem_of(router), "none");
	sim_destroy(sim);
}

#define UNNUMBERED(address) \
	"{ name = \"u\"; device = \"u\"; address = \"" address "/32\"; ospf = { " DIRECT " }; },"

TEST(an_unnumbered_address_that_no_loopback_has)
{
	struct sim *sim = sim_create(1);
	struct sim_router *wrong = sim_add(sim, ROUTER(1, 0, UNNUMBERED("10.9.9.1"), ""));
	struct sim_router *right = sim_add(sim, ROUTER(2, 0, UNNUMBERED("10.255.0.2"), ""));

	sim_start_all(sim);
	sim_run(sim, SECONDS(30));
	CHECK_TEXT(problem_of(wrong), "nothing advertises our unnumbered address");
	CHECK_TEXT(problem_of(right), "none");
	sim_destroy(sim);
}

/* Filters by themselves: how they are read, checked, compared and applied. */
#include "base/random.h"
#include "config/changes.h"
#include "config/describe_filters.h"
#include "policy/protocols.h"
#include "policy/rule_index.h"
#include "policy/shadows.h"
#include "sim/reference_filter.h"
#include "support/check.h"
#include "support/text.h"

#define WAN \
	"interfaces = ( { name = \"wan\"; device = \"eth1\"; address = \"10.0.1.1/24\"; ospf = { " \
	"}; }," \
	"{ name = \"lo\"; address = \"10.9.0.1/32\"; ospf = { area = 1; }; } );"
#define FILTER(rules) WAN "filters = ( { name = \"f\"; rules = ( " rules " ); } );"
#define LEARNED(rules) FILTER(rules) "ospf = { route_filter = \"f\"; };"
#define IN_AREA(settings) "ospf = { areas = ( { id = 1; " settings " } ); };"
#define ONLY(pattern) "{ prefixes = [ \"" pattern "\" ]; }"

TEST(a_pattern_is_read_in_any_spelling_and_written_in_one)
{
	static const struct {
		const char *text, *written;
		uint32_t shortest, longest;
	} rows[] = {
		{ "10.0.0.0/8", "10.0.0.0/8", 8, 8 },
		{ "10.0.0.0/8 le 24", "10.0.0.0/8 le 24", 8, 24 },
		{ "10.0.0.0/8 ge 16", "10.0.0.0/8 ge 16 le 32", 16, 32 },
		{ "10.0.0.0/255.0.0.0\tLE24  ge 16", "10.0.0.0/8 ge 16 le 24", 16, 24 },
		{ "10.0.0.0/8 ge 8 le 8", "10.0.0.0/8", 8, 8 },
		{ "0.0.0.0/0 ge 0", "0.0.0.0/0 le 32", 0, 32 },
	};
	struct prefix_pattern pattern;
	uint32_t number;

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		test_context("%s", rows[i].text);
		CHECK(pattern_parse(rows[i].text, &pattern) == NULL);
		CHECK_EQUAL(pattern.shortest, rows[i].shortest);
		CHECK_EQUAL(pattern.longest, rows[i].longest);
		CHECK_TEXT(PATTERN_TEXT(pattern), rows[i].written);
	}
	CHECK(route_protocol_number("BGP", &number));
	CHECK_EQUAL(number, 186);
	CHECK_TEXT(ROUTE_PROTOCOL_TEXT(12), "bird");
	CHECK_TEXT(ROUTE_PROTOCOL_TEXT(77), "77");
}

static void check_only_line(const char *text, const char *expected)
{
	if (strstr(text, expected) == NULL)
		FAIL("got %s", text);
	CHECK_TEXT(strchr(text, '\n'), "\n");
}

TEST(a_fault_in_a_policy_is_named_once_with_its_line)
{
	static const char *const rows[][2] = {
		{ FILTER("") "\nospf = { route_filter = \"F\"; };",
		  ":2: route_filter: unknown filter \"F\"; the nearest one is \"f\"" },
		{ WAN "\n" IN_AREA("filter_out = \"x\";"),
		  ":2: filter_out: unknown filter \"x\"; define it" },
		{ WAN "filter = ( ); ospf = { route_filter = \"f\"; };", "unknown key \"filter\"" },
		{ WAN "filters = ( { } ); ospf = { route_filter = \"f\"; };",
		  "\"name\" is missing" },
		{ WAN "filters = ( { name = \"f\"; },\n{ name = \"f\"; } );",
		  ":2: duplicate filter \"f\"" },
		{ LEARNED("{ prefixes = [ \"10.0.0.0/8\",\n\"10.0.0.1/8 le 9\" ]; }"),
		  ":2: prefixes: \"10.0.0.1/8 le 9\" has host bits set; did you mean \"10.0.0.0/8 "
		  "le 9\"" },
		{ LEARNED(ONLY("10.0.0.0/8+")), "is not an IPv4 prefix" },
		{ LEARNED(ONLY("10.0.0.0/8 le")), "is not an IPv4 prefix" },
		{ LEARNED(ONLY("10.0.0.0/8 le 9 le 10")), "is not an IPv4 prefix" },
		{ LEARNED(ONLY("10.0.0.0/8 le 33")), "a bound above 32" },
		{ LEARNED(ONLY("10.0.0.0/8 ge 7")), "below the prefix's own length" },
		{ LEARNED(ONLY("10.0.0.0/8 ge 20 le 19")), "ge above le" },
		{ LEARNED("{ prefixes = \"10.0.0.0/8\"; }"), "it takes a list" },
		{ LEARNED("{ prefix = [ ]; }"), "the nearest one here is \"prefixes\"" },
		{ LEARNED("{ metric = 1; }"), "it belongs inside set = { }" },
		{ LEARNED("{ action = \"deny\"; }"), "not one of \"accept\", \"reject\"" },
		{ LEARNED("{ protocol = \"bpg\"; }"), "neither a number nor a name" },
		{ LEARNED("{ protocol = 256; }"), "it must be 0 to 255" },
		{ LEARNED("{ set = { preference = 0; }; }"), "it must be 1 to 255" },
		{ WAN "ospf = { external_ranges = ( { prefix = \"0.0.0.0/0\"; }, { prefix = "
		      "\"0.0.0.0/0\"; } ); };",
		  "duplicate range" },
	};

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		struct text errors = { 0 };

		test_context("%s", rows[i][0]);
		CHECK(config_from_bytes(rows[i][0], strlen(rows[i][0]), &errors) == NULL);
		check_only_line(text_of(&errors), rows[i][1]);
		text_free(&errors);
	}
}

TEST(a_policy_that_cannot_act_draws_one_warning_and_one_that_can_draws_none)
{
	static const char *const rows[][2] = {
		{ FILTER("{ }"), "filter \"f\" is unused" },
		{ LEARNED("{ tag = 1; action = \"reject\"; }"), "rejects every route" },
		{ LEARNED("{ },\n{ tag = 1; }"),
		  ":2: warning: rule 2 of filter \"f\" cannot match" },
		{ LEARNED(ONLY("10.0.0.0/8 le 16") "," ONLY("10.0.0.0/9 ge 17") "," ONLY(
			  "10.1.0.0/16 le 32")),
		  "rule 3 of filter \"f\" cannot match: all its routes are decided "
		  "by rule 2 or before" },
		{ LEARNED("{ route_type = \"external-1\"; }, { route_type = "
			  "\"external-2\"; }, "
			  "{ route_type = \"external\"; }"),
		  "rule 3" },
		{ LEARNED("{ interface = \"w*\"; }, { interface = \"wan\"; tag = "
			  "1; }"),
		  "by rule 1\n" },
		{ LEARNED("{ prefixes = [ ]; }"), "is empty" },
		{ LEARNED("{ protocol = \"bgp\"; route_type = \"ospf\"; }"),
		  "its route_type is another" },
		{ LEARNED("{ protocol = \"bgp\"; }"), "the filter is used on none" },
		{ LEARNED("{ tag = 1; route_type = \"inter-area\"; }"),
		  "no route of its route_type has a tag" },
		{ LEARNED("{ route_type = \"static\"; }"), "used on no route of its route_type" },
		{ LEARNED("{ interface = \"lan\"; }"), "no interface has that name" },
		{ LEARNED("{ set = { metric = 1; }; }"), "sets metric, which has no effect" },
		{ LEARNED("{ action = \"reject\"; set = { preference = 1; }; }"),
		  "so set has no effect" },
		{ FILTER("{ tag = 1; }") IN_AREA("filter_in = \"f\";"),
		  "no route has a tag where" },
		{ FILTER("{ set = { tag = 1; }; }") IN_AREA("filter_in = \"f\";"), "sets tag" },
		{ FILTER("{ route_type = \"inter-area\"; }") IN_AREA("filter_out = \"f\";"),
		  "no route of its" },
		{ FILTER("{ }") IN_AREA("type = \"stub\"; summaries = false; filter_in = \"f\";"),
		  "filter_in has no effect" },
		{ WAN IN_AREA("nssa_ranges = ( { prefix = \"10.0.0.0/8\"; } );"),
		  "without type = \"nssa\"" },
		{ WAN "static_routes = ( { prefix = \"20.0.0.0/8\"; blackhole = "
		      "true; ospf = { nssa_only = true; }; } );",
		  "in no NSSA" },
		{ LEARNED(""), "has no rules" },
		{ FILTER("{ }") IN_AREA(
			  "filter_in = \"f\"; virtual_links = ( { router_id = \"9.9.9.9\"; } );"),
		  "while a virtual link crosses" },
		{ WAN IN_AREA(
			  "ranges = ( { prefix = \"0.0.0.0/0\"; }, { prefix = \"0.0.0.0/0\"; } );"),
		  NULL },
		{ LEARNED("{ action = \"reject\"; }"), NULL },
		{ LEARNED("{ tag = 1; }, { tag = 0; }, { interface = \"wan\"; }, { "
			  "interface = \"*\"; }, { }"),
		  NULL },
		{ LEARNED(ONLY("10.0.0.0/8") "," ONLY("10.0.0.0/8 le 9") "," ONLY(
			  "10.0.0.0/7 le 8")),
		  NULL },
		{ FILTER("{ tag = 1; }, { set = { metric = 1; preference = 9; }; "
			 "}") "ospf = { route_filter = \"f\"; areas = ( { id = 1; "
			      "filter_in = \"f\"; } ); };",
		  NULL },
	};

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		test_context("%s", rows[i][0]);

		struct config *config = config_from_text(rows[i][0]);

		if (rows[i][1] != NULL)
			check_only_line(config->warnings, rows[i][1]);
		else
			CHECK_TEXT(config->warnings, "");
		config_unload(config);
	}
}

TEST(a_changed_filter_is_listed_by_rule_and_prefix)
{
	static const char *const rows[][3] = {
		{ LEARNED("{ tag = 1; }, { tag = 2; }"),
		  LEARNED("{ tag = 1; }, { tag = 3; }, { tag = 2; }"),
		  "filters[f].rules[2] added;" },
		{ LEARNED("{ tag = 1; }, { }"), LEARNED("{ }"), "filters[f].rules[1] removed;" },
		{ LEARNED("{ }"), LEARNED("{ tag = 0; }"), "filters[f].rules[1].tag changed;" },
		{ LEARNED("{ }"), LEARNED("{ prefixes = [ ]; }"),
		  "filters[f].rules[1].prefixes added;" },
		{ LEARNED("{ set = { preference = 1; }; }"),
		  LEARNED("{ set = { preference = 2; }; }"),
		  "filters[f].rules[1].set.preference changed;" },
		{ LEARNED("{ prefixes = [ \"1.0.0.0/8\", \"2.0.0.0/8\" ]; }"),
		  LEARNED("{ prefixes = [ \"2.0.0.0/8\", \"1.0.0.0/8 le 9\" ]; }"),
		  "filters[f].rules[1].prefixes[1.0.0.0/8 le 9] added;"
		  "filters[f].rules[1].prefixes[1.0.0.0/8] removed;" },
		{ LEARNED(ONLY("1.0.0.0/8 ge 9")), LEARNED(ONLY("1.0.0.0/8 ge 9 le 32")), "" },
	};
	size_t index;
	json_t *row;

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		struct config *old = config_from_text(rows[i][0]),
			      *new = config_from_text(rows[i][1]);
		const struct changes changes = changes_between(old, new);
		struct text text = { 0 };

		json_array_foreach(changes.list, index, row)
			text_add(&text, "%s %s;",
				 json_string_value(json_object_get(row, "setting")),
				 json_string_value(json_object_get(row, "change")));
		CHECK_TEXT(text_of(&text), rows[i][2]);
		CHECK_EQUAL(filter_same(old->filters.items, new->filters.items),
			    changes.count == 0);
		json_decref(changes.list);
		text_free(&text);
		config_unload(old);
		config_unload(new);
	}
}

/* Few enough that they often nest. */
static struct prefix random_prefix(uint64_t *random)
{
	static const uint32_t lengths[] = { 0, 1, 7, 8, 9, 16, 19, 24, 31, 32 };
	const uint32_t bits = random_next(random) & 0x81802101;
	const uint32_t address = random_below(random, 4) > 0 ? bits : ~bits;

	return prefix_of(address, lengths[random_below(random, COUNT_OF(lengths))]);
}

static void add_random_rule(uint64_t *random, struct text *text)
{
	static const char *const interfaces[] = { "wg0", "wg*", "eth?", "*1" };

	text_add(text, "{ ");
	if (random_below(random, 8) > 0) {
		text_add(text, "prefixes = [");
		for (uint32_t count = random_below(random, 4); count > 0; count--) {
			const struct prefix prefix = random_prefix(random);
			const uint32_t ge =
				prefix.length +
				random_below(random, 2) * random_below(random, 33 - prefix.length);
			const uint32_t le = ge + random_below(random, 33 - ge);

			text_add(text, "\"%s ge %u le %u\"%s", PREFIX_TEXT(prefix), ge, le,
				 count > 1 ? "," : "");
		}
		text_add(text, "]; ");
	}
	if (random_below(random, 3) == 0)
		text_add(text, "tag = %u; ", random_below(random, 3));
	if (random_below(random, 3) == 0)
		text_add(text, "interface = \"%s\"; ", interfaces[random_below(random, 4)]);
	if (random_below(random, 3) == 0)
		text_add(text, "route_type = \"%s\"; ",
			 route_type_names[random_below(random, ROUTE_TYPES + 2)]);
	if (random_below(random, 6) == 0)
		text_add(text, "protocol = %u; ", random_below(random, 2));
	if (random_below(random, 2) == 0)
		text_add(text, "set = { metric = %u; }; }", random_below(random, 100));
	else
		text_add(text, "action = \"reject\"; }");
}

static bool leaves_by(const void *context, const char *pattern)
{
	const struct reference_route *route = context;

	for (uint32_t i = 0; i < route->interface_count; i++)
		if (filter_names(pattern, route->interfaces[i]))
			return true;
	return false;
}

static void check_route(const struct filter *filter, enum route_type type,
			struct reference_route route)
{
	route.type = route_type_names[type];

	const struct filter_rule *rule = reference_rule(filter, &route);
	const struct filter_verdict verdict =
		filter_apply(filter, &(struct filter_subject){ route.prefix, type, route.tag,
							       route.protocol, leaves_by, &route });

	CHECK_EQUAL(verdict.rule, rule != NULL ? rule - filter->rules.items + 1 : 0);
	CHECK_EQUAL(verdict.is_accepted,
		    (rule != NULL ? rule->action : FILTER_REJECT) == FILTER_ACCEPT);
	if (rule == NULL)
		return;
	CHECK_EQUAL(verdict.set.metric, rule->set.metric);
	CHECK_EQUAL(filter_shadow_of(filter, verdict.rule), 0);
}

static void check_random_route(const struct filter *filter, uint64_t *random)
{
	static const char *const interfaces[] = { "wg0", "wg1", "eth0", "lan" };
	const enum route_type type = random_below(random, ROUTE_TYPES);
	struct reference_route route = { .prefix = random_prefix(random) };

	route.tag = random_below(random, 3);
	route.protocol = random_below(random, 2);
	for (uint32_t count = random_below(random, 3); count > 0; count--)
		route.interfaces[route.interface_count++] = interfaces[random_below(random, 4)];
	check_route(filter, type, route);
}

static void run_random_filter(uint64_t seed)
{
	uint64_t random = seed;
	struct text text = { 0 };

	text_add(&text, WAN "filters = ( { name = \"f\"; rules = (");
	for (uint32_t count = 1 + random_below(&random, seed % 4 == 0 ? 200 : 12); count > 0;
	     count--) {
		add_random_rule(&random, &text);
		text_add(&text, count > 1 ? "," : "); } );");
	}

	struct config *config = config_from_text(text_of(&text));

	for (int count = 0; count < 500; count++)
		check_random_route(config->filters.items, &random);
	config_unload(config);
	text_free(&text);
}

TEST(random_filters_decide_as_the_reference_and_no_rule_that_decides_is_called_shadowed)
{
	test_each_seed(100, run_random_filter);
}

#define LONG_LIST 20000

static struct prefix nth_prefix(uint32_t number)
{
	return prefix_of((uint32_t)hash_mix(number + 1), 20 + number % 9);
}

static int add_piece(const char *piece, size_t length, void *text)
{
	text_add(text, "%.*s", (int)length, piece);
	return 0;
}

static void check_described_in_slices(const struct config *config, bool is_one_rule)
{
	struct text text = { 0 };
	struct filters_writer writer = { .write = add_piece, .context = &text };
	uint32_t slices = 0;

	while (describe_more_filters(config, &writer))
		slices++;
	CHECK(slices >= LONG_LIST / 4096);

	json_t *filters = json_loads(text_of(&text), 0, NULL);
	const json_t *rules = json_object_get(json_array_get(filters, 0), "rules");
	const json_t *last =
		json_object_get(json_array_get(rules, is_one_rule ? 0 : LONG_LIST - 1), "prefixes");
	struct prefix_pattern pattern = { nth_prefix(LONG_LIST - 1), .longest = 30 };

	CHECK_TEXT(json_string_value(json_array_get(last, is_one_rule ? LONG_LIST - 1 : 0)),
		   PATTERN_TEXT(pattern));
	json_decref(filters);
	text_free(&text);

	/* What a reload cuts short is JSON too. */
	writer = (struct filters_writer){ .write = add_piece, .context = &text };
	describe_more_filters(config, &writer);
	describe_no_more_filters(&writer);
	filters = json_loads(text_of(&text), 0, NULL);
	CHECK_EQUAL(json_array_size(filters), 1);
	json_decref(filters);
	text_free(&text);
}

TEST(a_long_list_takes_one_step_in_one_rule_or_in_many)
{
	for (int is_one_rule = 0; is_one_rule < 2; is_one_rule++) {
		struct text text = { 0 };
		uint32_t steps = 0;

		text_add(&text, WAN "filters = ( { name = \"f\"; rules = ( { prefixes = [");
		for (uint32_t i = 0; i < LONG_LIST; i++)
			text_add(&text, "%s\"%s le 30\"",
				 i == 0	       ? ""
				 : is_one_rule ? ",\n"
					       : "]; },\n{ prefixes = [",
				 PREFIX_TEXT(nth_prefix(i)));
		text_add(&text, "]; } ); } );");

		struct config *config = config_from_text(text_of(&text));
		const struct rule_index *index = config->filters.items->index;

		for (uint32_t i = 0; i < LONG_LIST; i++) {
			const struct filter_subject route = { .prefix = prefix_of(
								      nth_prefix(i).address, 30) };

			CHECK(filter_apply(config->filters.items, &route).is_accepted);
			for (uint32_t at = rule_index_chain(index, route.prefix.address); at != 0;
			     at = index->steps.items[at].next)
				steps++;
		}
		for (uint32_t i = 0; i < 100; i++) {
			const struct prefix listed = nth_prefix(i);

			check_route(
				config->filters.items, ROUTE_STATIC,
				(struct reference_route){
					.prefix = prefix_of(i % 2 == 0 ? listed.address - 1
								       : prefix_last(listed) + 1,
							    30) });
		}
		/* A few of them nest. */
		CHECK_AT_MOST(steps, is_one_rule ? LONG_LIST : LONG_LIST * 11 / 10);
		check_described_in_slices(config, is_one_rule);
		config_unload(config);
		text_free(&text);
	}
}

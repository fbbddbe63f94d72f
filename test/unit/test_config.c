#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "config/changes.h"
#include "config/keys.h"
#include "support/check.h"
#include "support/text.h"

#define WAN "interfaces = ( { name = \"wan\"; device = \"eth1\"; address = \"10.0.1.1/24\"; "
#define WITH_OSPF(settings) WAN "ospf = { " settings " }; } );"
#define KERNEL(device, more) \
	"interfaces = ( { name = \"a\"; device = \"" device "\"; driver = \"kernel\"; " more " } " \
	");"
#define AND(more) WAN "} ); " more

TEST(the_defaults_are_the_documented_ones)
{
	struct config *config = config_from_text(
		WAN
		"ospf = { }; }, { name = \"lo\"; address = \"9.9.9.9/32\"; },"
		"{ name = \"n\"; device = \"eth2\"; address = \"10.0.2.1/24\"; ospf = { network = "
		"\"nbma\"; }; } );"
		"static_routes = ( { prefix = \"0.0.0.0/0\"; via = \"10.0.2.9\"; ospf = { }; } );");
	const struct interface_params *wan = &config->interfaces.items[0].ospf,
				      *nbma = &config->interfaces.items[2].ospf;
	const struct static_route_config *route = config->static_routes.items;

	CHECK_EQUAL(config->ospf.router_id, ip("9.9.9.9"));
	CHECK_EQUAL(config->route_limit, 250000);
	CHECK_EQUAL(config->ospf.lsa_limit, 250000);
	CHECK_TEXT(config->control_socket, "/run/spate/spate.sock");
	CHECK_EQUAL(config->idle, IDLE_ADAPTIVE);
	CHECK_EQUAL(config->lpm, FIB_RTE_FIB);
	CHECK_EQUAL(config->eal.hugepages, HUGEPAGES_AUTO);
	CHECK_EQUAL(wan->area, 0);
	CHECK_EQUAL(wan->network, NETWORK_BROADCAST);
	CHECK_EQUAL(wan->cost, 10);
	CHECK_EQUAL(wan->priority, 1);
	CHECK(memcmp(&wan->timing, &(struct timing_params){ 10, 40, 5, 1 }, sizeof(wan->timing)) ==
	      0);
	CHECK_EQUAL(nbma->timing.hello_interval, 30);
	CHECK_EQUAL(nbma->timing.dead_interval, 120);
	CHECK_EQUAL(nbma->poll_interval, 120);
	CHECK(!config->interfaces.items[1].has_ospf);
	CHECK(config->interfaces.items[1].ospf.loopback);
	CHECK(route->has_ospf);
	CHECK_EQUAL(route->interface, 2);
	CHECK_EQUAL(route->ospf.metric, 20);
	CHECK_EQUAL(route->ospf.type, 2);
	config_unload(config);
}

static void check_tolerated(const char *bytes, size_t length)
{
	struct text errors = { 0 };
	struct config *config = config_from_bytes(bytes, length, &errors);

	CHECK_TEXT(text_of(&errors), "");

	const struct interface_config *interface = config->interfaces.items;

	CHECK_TEXT(interface->name, "caf\xc3\xa9");
	CHECK(prefix_equal(interface->address, net("10.0.1.1/24")));
	CHECK_EQUAL(config->eal.hugepages, HUGEPAGES_OFF);
	CHECK_EQUAL(interface->ospf.cost, 10);
	CHECK_EQUAL(interface->ospf.area, UINT32_MAX);
	CHECK_EQUAL(interface->ospf.network, NETWORK_NBMA);
	CHECK_TEXT(interface->ospf.auth.password, " a#\" ");
	config_unload(config);
}

#define LOOSE(accent) \
	"dataplane : { hugepages = FALSE };\r\n/* a\r\n comment */ interfaces = ( { name = \" " \
	"caf" accent " \"; // more\r\n" \
	"device = \"e\"; address = \"10.0.1.1/255.255.255.0\"; ospf = { cost = \"010\"; area = " \
	"4294967295;\r" \
	"network = \"NBMA\"; password = \" a#\\\" \" } } ) # no newline"

TEST(a_file_as_people_save_it_means_the_same)
{
	static const char latin[] = LOOSE("\xe9"), marked[] = "\xef\xbb\xbf" LOOSE("\xc3\xa9");
	char wide[2 * sizeof(latin)] = "\xff\xfe";

	for (size_t i = 0; i < strlen(latin); i++)
		wide[2 + 2 * i] = latin[i];
	check_tolerated(latin, strlen(latin));
	check_tolerated(marked, strlen(marked));
	check_tolerated(wide, sizeof(wide));
}

TEST(each_fault_is_named_once_with_its_line)
{
	static const char *const cases[][2] = {
		{ "", ":1: there are no interfaces" },
		{ "\n" WITH_OSPF("cots = 1;"),
		  ":2: unknown key \"cots\"; the nearest one here is \"cost\"" },
		{ WITH_OSPF("\n\ncost = 4294967306;"),
		  ":3: cost: 4294967306 is out of range; it must be 1 to 65535" },
		{ WITH_OSPF("cost = 99999999999999999999999;"), "out of range" },
		{ WITH_OSPF("cost = -1;"), "out of range" },
		{ WITH_OSPF("cost = 1;\ncost = 2;"), ":2: duplicate key \"cost\"" },
		{ WITH_OSPF("cost 1;"), "'=' is missing" },
		{ WITH_OSPF("cost = ;"), "a key has no value" },
		{ WITH_OSPF("cost = 1;;"), "stray semicolon" },
		{ WITH_OSPF("network = 'nbma';"), "single quotes" },
		{ WAN "cost = 1; } );", "it belongs inside ospf = { }" },
		{ WAN "} { name = \"b\"; address = \"10.9.0.1/32\"; } );", "a comma is missing" },
		{ WAN "},, { name = \"b\"; address = \"10.9.0.1/32\"; } );", "stray comma" },
		{ WAN "}; { name = \"b\"; address = \"10.9.0.1/32\"; } );",
		  "a semicolon inside a list" },
		{ "interfaces = [ { name = \"b\"; address = \"10.9.0.1/32\"; } ];",
		  "takes ( ), not [ ]" },
		{ AND("hostname = \"a\xc2\x9b\";"), "control character" },
		{ AND("metrics = \"9589\";"), "not an address and a port" },
		{ AND("host_interface = \"eth1\";"), "is an interface's device" },
		{ AND("host_interface = \"a/b\";"), "Linux refuses the name" },
		{ WITH_OSPF("cost = 1.5;"), "not a whole number" },
		{ WITH_OSPF("cost = 1 0;"), "side by side" },
		{ WITH_OSPF("cost = [ 1 ];"), "a single value" },
		{ WITH_OSPF("passive = 1;"), "neither true nor false" },
		{ WITH_OSPF("passive = yes;"), "passive: \"yes\" is neither true nor false" },
		{ WITH_OSPF("cost = ten;"), "not a whole number" },
		{ WITH_OSPF("network = ptp;"), "\"ptp\" is not one of" },
		{ WITH_OSPF("network = nbma;"), "this value needs double quotes" },
		{ WITH_OSPF("bfd = yes;"), "it takes a group" },
		{ WITH_OSPF("keys = none;"), "it takes a list" },
		{ WITH_OSPF("stub = yes;"), "unknown key" },
		{ WITH_OSPF("hello = 1; dead_interval = 4;"), "unknown key" },
		{ WITH_OSPF("hello_interval = \"1s\"; dead_interval = 4;"), "not a whole number" },
		{ WITH_OSPF("network = \"ptmp\"; neighbors = ( { address = \"10.0.1.2\"; } );"),
		  "is not one of" },
		{ WITH_OSPF(
			  "keys = ( { id = 0; secret = \"a\"; }, { id = 256; secret = \"b\"; } );"),
		  "out of range" },
		{ "interface = ( { name = \"a\"; address = \"10.0.0.1/32\"; } );", "unknown key" },
		{ "interfaces = { };", "it takes a list" },
		{ "interfaces = ( { name = \"a\"; adress = \"10.0.0.1/32\"; } );", "unknown key" },
		{ "interfaces = ( { name = \"a\"; address = 10.0.0.1; } );",
		  "with a prefix length" },
		{ "interfaces = ( { name = \"a\"; address = \"10.0.0.1/24\"; dev = \"e\"; vlan = "
		  "2; } );",
		  "unknown key" },
		{ WAN
		  "}, { name = \"b\"; device = \"eth1\"; vlan = 0; address = \"10.9.0.1/24\"; } );",
		  "out of range" },
		{ AND("static_routes = ( { prefix = \"20.0.0.0/8\"; gateway = \"10.0.1.2\"; } );"),
		  "unknown key" },
		{ AND("static_routes = ( { prefix = \"20.0.0.0/8\"; blackhole = yes; } );"),
		  "neither true" },
		{ AND("ospf = { areas = ( { id = 1; stub = true; summaries = false; } ); };"),
		  "unknown key" },
		{ AND("ospf = { areas = ( { area = 1; type = \"stub\"; } ); };"), "unknown key" },
		{ AND("ospf = { spf_delay = { learn_ms = 3000; holddown = 5000; }; };"),
		  "unknown key" },
		{ WAN "arp = ( { address = \"10.0.1.2\"; mac = \"00:00:00:00:00:00\"; } ); } );",
		  "cannot be one station's" },
		{ WITH_OSPF("network = \"ptp\";"),
		  "\"ptp\" is not one of \"broadcast\", \"point-to-point\", \"nbma\"" },
		{ WITH_OSPF("hello_interval = 40;"), "dead_interval (40) must be longer" },
		{ WITH_OSPF("password = \"far too long\";"),
		  "password: it has 12 characters, and must have 1 to 8" },
		{ WITH_OSPF("password = 1234;"), "a string in double quotes" },
		{ WITH_OSPF("password = hunter2;"), "this value needs double quotes" },
		{ WITH_OSPF("password = \"a\"; keys = ( { id = 1; secret = \"b\"; } );"),
		  "exclude each other" },
		{ WITH_OSPF("keys = ( { id = 1; } );"), "the key \"secret\" is missing" },
		{ WITH_OSPF("keys = ( { id = 1; secret = \"a\"; }, { id = 1; secret = \"b\"; } );"),
		  "duplicate key id 1" },
		{ WITH_OSPF("keys = ( { id = 1; algorithm = \"md5\"; secret = \"seventeen "
			    "letters\"; } );"),
		  "at most 16" },
		{ WITH_OSPF("keys = ( { id = 1; secret = \"a\"; send_from = "
			    "\"2030-02-30T00:00:00Z\"; } );"),
		  "not a time" },
		{ WITH_OSPF("network = \"nbma\"; neighbors = ( { address = \"10.0.2.2\"; } );"),
		  "not another address in" },
		{ WAN "ospf = true; } );", "it takes a group" },
		{ WAN "mac = \"01:00:5e:00:00:05\"; } );", "cannot be one station's address" },
		{ WAN "},\n);", ":1: stray comma" },
		{ WAN "}\n", ":1: the bracket '(' on this line is not closed" },
		{ WAN "}, { name = \"b\"; device = \"eth2\"; address = \"10.0.1.1/16\"; } );",
		  "duplicate address \"10.0.1.1\": interface \"wan\"" },
		{ WAN "addresses = [ \"10.0.1.1/32\" ]; } );", "duplicate address" },
		{ WAN "addresses = [ \"2001:db8::1/64\" ]; } );", "IPv6 is not supported" },
		{ "interfaces = ( { name = \"a\"; device = \"eth1\"; addresses = [ ]; } );",
		  "the key \"address\" is missing" },
		{ "interfaces = ( { name = \"a\"; device = \"wg*\"; } );",
		  "needs driver = \"kernel\"" },
		{ KERNEL("wg*", "address = \"10.0.0.1/24\";"),
		  "each interface of a pattern has its own" },
		{ KERNEL("wg0", "mtu = 1400;"), "mtu: a kernel interface has what Linux gives it" },
		{ KERNEL("0000:03:00.0", ""), "cannot be the name of a Linux interface" },
		{ WAN "}, { name = \"b\"; device = \"wg0\"; driver = \"kernel\"; } );",
		  "add host_interface" },
		{ WAN "}, { name = \"b\"; device = \"eth1\"; driver = \"kernel\"; } ); "
		      "host_interface = \"t\";",
		  "duplicate device" },
		{ WAN "}, { name = \"wan\"; address = \"10.9.0.1/32\"; } );",
		  "duplicate interface name" },
		{ WAN "}, { name = \"b\"; device = \"eth1\"; address = \"10.9.0.1/24\"; } );",
		  "duplicate device" },
		{ WAN "}, { name = \"b\"; address = \"10.9.0.0/24\"; } );",
		  "cannot be a host's address" },
		{ AND("router_id = 10.0.0.1;"), "an address needs double quotes: \"10.0.0.1\"" },
		{ AND("router_id = \"0.0.0.0\";"), "is reserved" },
		{ AND("hostname = \xe2\x80\x9c"
		      "a\xe2\x80\x9d;"),
		  "curly quotes" },
		{ AND("hostname = \"a\\n\";"), "control character" },
		{ AND("hostname = \"a;"), "no closing quote" },
		{ AND("a = (((((((((((((((((("), "nested more than 16" },
		{ AND("static_routes = ( { prefix = \"10.1.2.3/8\"; blackhole = true; } );"),
		  "did you mean \"10.0.0.0/8\"" },
		{ AND("static_routes = ( { prefix = \"20.0.0.0/8\"; } );"),
		  "needs via, interface or blackhole" },
		{ AND("static_routes = ( { prefix = \"20.0.0.0/8\"; via = \"10.9.9.9\"; } );"),
		  "in no interface's subnet" },
		{ AND("static_routes = ( { prefix = \"0.0.0.0/0\"; via = \"10.0.1.2\"; }, { prefix "
		      "= \"0.0.0.0/0\"; blackhole = true; } );"),
		  "duplicate static route" },
		{ AND("ospf = { areas = ( { id = 0; type = \"stub\"; } ); };"),
		  "the backbone cannot be a stub area" },
		{ AND("ospf = { areas = ( { id = 1; type = \"nssa\"; virtual_links = ( { router_id "
		      "= 9; } ); } ); };"),
		  "cannot cross" },
	};

	for (size_t i = 0; i < COUNT_OF(cases); i++) {
		struct text errors = { 0 };

		test_context("%s", cases[i][0]);
		CHECK(config_from_bytes(cases[i][0], strlen(cases[i][0]), &errors) == NULL);
		if (strstr(text_of(&errors), cases[i][1]) == NULL ||
		    strchr(text_of(&errors), '\n')[1] != '\0' ||
		    strstr(text_of(&errors), "hunter2") != NULL)
			FAIL("got %s", text_of(&errors));
		text_free(&errors);
	}
}

#define IN_AREA(settings) WITH_OSPF("area = 1;") "ospf = { areas = ( { id = 1; " settings " } ); };"
#define HERE(key) "; the nearest one here is \"" key "\""

TEST(an_unknown_key_is_traced_to_the_one_that_was_meant)
{
	static const char *const rows[][2] = {
		{ WITH_OSPF("hello = 1;"), HERE("hello_interval") },
		{ WITH_OSPF("dead = 4;"), HERE("dead_interval") },
		{ WITH_OSPF("retrans = 4;"), HERE("retransmit_interval") },
		{ WITH_OSPF("prio = 4;"), HERE("priority") },
		{ WITH_OSPF("dead_timer = 4;"), HERE("dead_interval") },
		{ WITH_OSPF("ignore = true;"), HERE("mtu_ignore") },
		{ WITH_OSPF("Hello-Interval = 1;"), HERE("hello_interval") },
		{ WITH_OSPF("ip_ospf_cost = 1;"), HERE("cost") },
		{ WITH_OSPF("neighbours = ( );"), HERE("neighbors") },
		{ WITH_OSPF("metric = 1;"), HERE("cost") },
		{ WITH_OSPF("type = \"ptp\";"), HERE("network") },
		{ WITH_OSPF("stub = true;"), HERE("passive") },
		{ WITH_OSPF("authentication-key = \"a\";"), HERE("password") },
		{ WITH_OSPF("keys = ( { id = 1; password = \"a\"; } );"), HERE("secret") },
		{ WITH_OSPF("bfd = { detect-multiplier = 3; };"), HERE("multiplier") },
		{ IN_AREA("stub = true;"), HERE("type") "; write type = \"stub\" or \"nssa\"" },
		{ IN_AREA("no-summary = true;"), HERE("summaries") "; write summaries = false" },
		{ IN_AREA("virtual-link = ( );"), HERE("virtual_links") },
		{ IN_AREA("networks = ( );"), HERE("ranges") },
		{ WAN "hello = 1; } );",
		  "; the nearest one is \"hello_interval\", inside ospf = { }" },
		{ WITH_OSPF("mtu = 1400;"), " here; it belongs inside interfaces = ( { } )" },
		{ AND("ospf = { router_id = 1; };"), " here; it belongs at the top level" },
		{ AND("ospf = { dead_interval = 4; };"),
		  " here; it belongs inside interfaces = ( { ospf = { } } )" },
		{ WITH_OSPF("bfd = { echo = true; };"),
		  "; those here are interval_ms, multiplier" },
	};

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		struct text errors = { 0 }, expected = { 0 };

		test_context("%s", rows[i][0]);
		CHECK(config_from_bytes(rows[i][0], strlen(rows[i][0]), &errors) == NULL);
		text_add(&expected, "\"%s\n", rows[i][1]);
		CHECK_TEXT(strchr(strchr(text_of(&errors), '"') + 1, '"'), text_of(&expected));
		text_free(&errors);
		text_free(&expected);
	}
}

#define LOOPBACK(length, settings) \
	"interfaces = ( { name = \"lo\"; address = \"10.0.0.1/" #length "\"; " settings " } );"
#define TWO_AREAS(first, second) \
	WAN "ospf = { area = " #first \
	    "; }; }, { name = \"b\"; address = \"10.9.0.1/32\"; ospf = { area = " #second \
	    "; }; } );"
#define ANNOUNCED "static_routes = ( { prefix = \"20.0.0.0/8\"; blackhole = true; ospf = { }; } );"
#define RANGE "ranges = ( { prefix = \"10.0.0.0/8\"; } );"
#define VIRTUAL_LINK "virtual_links = ( { router_id = 5; } );"

TEST(a_setting_without_effect_draws_one_warning_and_the_file_loads)
{
	static const char *const rows[][2] = {
		{ LOOPBACK(24, "ospf = {\nnetwork = \"point-to-point\"; };"),
		  ":2: warning: interface \"lo\" has no device, so it is a loopback and network "
		  "has" },
		{ LOOPBACK(32, "ospf = { network = \"broadcast\"; };"), "network has no effect" },
		{ LOOPBACK(32, "ospf = { password = \"a\"; };"), "password has no effect" },
		{ LOOPBACK(32, "ospf = { hello_interval = 1; };"), "hello_interval has no effect" },
		{ LOOPBACK(32, "mtu = 9000;"), "mtu has no effect" },
		{ LOOPBACK(32, "optional = true;"), "optional has no effect" },
		{ LOOPBACK(32, "ospf = { cost = 5; };"), "costs 0" },
		{ LOOPBACK(24, "ospf = { };"), "a loopback for 10.0.0.1 alone" },
		{ WITH_OSPF("network = \"nbma\";"), "has no neighbors" },
		{ WITH_OSPF("network = \"nbma\"; passive = true; neighbors = ( { address = "
			    "\"10.0.1.2\"; } );"),
		  "get no Hellos" },
		{ WITH_OSPF("") "\n\nospf = { areas = ( { id = 1; type = \"stub\"; " RANGE
				" } ); };",
		  ":3: warning: no interface is in area 0.0.0.1" },
		{ IN_AREA(RANGE), "in only one area" },
		{ IN_AREA("default_cost = 5;"), "default_cost has no effect" },
		{ IN_AREA("type = \"stub\"; default_type = 1;"), "default_type has no effect" },
		{ IN_AREA("translator = \"always\";"), "translator has no effect" },
		{ IN_AREA("type = \"stub\";") ANNOUNCED, "a stub area takes no externals" },
		{ AND(ANNOUNCED), "no interface has an ospf group" },
		{ TWO_AREAS(1, 2), "no routes pass between areas 0.0.0.1 and 0.0.0.2" },
		{ AND("ospf = { min_ls_interval_ms = 100; };"),
		  "is below min_ls_arrival_ms (1000)" },
	};

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		test_context("%s", rows[i][0]);

		struct config *config = config_from_text(rows[i][0]);

		if (strstr(config->warnings, rows[i][1]) == NULL)
			FAIL("got %s", config->warnings);
		CHECK_TEXT(strchr(config->warnings, '\n'), "\n");
		config_unload(config);
	}
}

TEST(settings_that_have_their_effect_draw_no_warning)
{
	static const char *const files[] = {
		LOOPBACK(32, "ospf = { passive = true; };"),
		WITH_OSPF("passive = true; hello_interval = 1;"),
		WITH_OSPF("network = \"nbma\"; priority = 0;"),
		IN_AREA("type = \"nssa\"; default_cost = 5; translator = \"always\";") ANNOUNCED,
		TWO_AREAS(0, 1) "ospf = { areas = ( { id = 1; type = \"stub\"; " RANGE
				" } ); };" ANNOUNCED,
		TWO_AREAS(1, 2) "ospf = { areas = ( { id = 1; " VIRTUAL_LINK " } ); };",
		WITH_OSPF(
			"area = 1;") "ospf = { areas = ( { id = 0; }, { id = 1; " RANGE VIRTUAL_LINK
				     " } ); };",
	};

	for (size_t i = 0; i < COUNT_OF(files); i++) {
		struct config *config = config_from_text(files[i]);

		CHECK_TEXT(config->warnings, "");
		config_unload(config);
	}
}

TEST(slips_of_syntax_hide_no_other_fault)
{
	static const char file[] = "router_id = 10.0.0.1;\n"
				   "hostname = \xe2\x80\x9c"
				   "a\xe2\x80\x9d;\n" WAN "ospf { cots = 1; };\n},\n);\n"
				   "limits = { routes = 0; };";
	struct text errors = { 0 };

	CHECK(config_from_bytes(file, strlen(file), &errors) == NULL);
	CHECK_TEXT(text_of(&errors), ":1: an address needs double quotes: \"10.0.0.1\"\n"
				     ":2: curly quotes; write plain double quotes (\")\n"
				     ":3: '=' is missing after the key\n"
				     ":3: unknown key \"cots\"; the nearest one here is \"cost\"\n"
				     ":4: stray comma before ')'; remove it\n"
				     ":6: routes: 0 is out of range; it must be 1 to 8000000\n");
	text_free(&errors);
}

TEST(changes_are_named_by_setting_and_hide_secrets)
{
	struct config *old = config_from_text(
		WITH_OSPF("password = \"before\";") "static_routes = ( { prefix = \"20.0.0.0/8\"; "
						    "blackhole = true; }, { prefix = "
						    "\"30.0.0.0/8\"; blackhole = true; } );");
	struct config *new = config_from_text(WITH_OSPF(
		"cost = 5; password = \"after\";") "static_routes = ( { prefix = \"30.0.0.0/8\"; "
						   "blackhole = true; ospf = { }; } ); dataplane = "
						   "{ worker_cpus = [ 1 ]; };");
	struct changes changes = changes_between(old, new);
	struct text text = { 0 };
	size_t index;
	json_t *row;

	json_array_foreach(changes.list, index, row)
		text_add(&text, "%s %s;", json_string_value(json_object_get(row, "setting")),
			 json_string_value(json_object_get(row, "change")));
	CHECK_TEXT(text_of(&text),
		   "dataplane.worker_cpus changed;interfaces[wan].ospf.cost changed;"
		   "interfaces[wan].ospf.password changed;"
		   "static_routes[30.0.0.0/8].ospf added;static_routes[20.0.0.0/8] removed;");
	CHECK_TEXT(json_string_value(json_object_get(json_array_get(changes.list, 2), "new")),
		   "(secret)");
	CHECK_EQUAL(changes.restart_count, 1);
	changes_swap_fixed(old, new);
	CHECK_EQUAL(new->eal.worker_cpus.count, 0);
	CHECK_EQUAL(new->interfaces.items[0].ospf.cost, 5);
	json_decref(changes.list);
	text_free(&text);
	config_unload(old);
	config_unload(new);
}

TEST(faults_in_included_files_carry_their_own_names_and_lines)
{
	char folder[] = "/tmp/spate-test-XXXXXX", outer[64], inner[64], expected[1024], *printed;
	size_t size;
	FILE *errors = open_memstream(&printed, &size);

	CHECK(mkdtemp(folder) != NULL);
	snprintf(outer, sizeof(outer), "%s/outer", folder);
	snprintf(inner, sizeof(inner), "%s/inner", folder);
	CHECK(files_replace(outer,
			    "limits = { routes = 0; };\n@include \"inner\"\nstate_dir = 3;\n"));
	CHECK(files_replace(inner, "\n" WITH_OSPF("priority = 256;")));
	CHECK(config_load(outer, errors) == NULL);
	CHECK(files_replace(inner, "@include \"inner\""));
	CHECK(config_load(inner, errors) == NULL);
	fclose(errors);
	snprintf(expected, sizeof(expected),
		 "%s:1: routes: 0 is out of range; it must be 1 to 8000000\n"
		 "%s:2: priority: 256 is out of range; it must be 0 to 255\n"
		 "%s:3: state_dir: it takes a string in double quotes\n"
		 "%s:1: cannot include %s: files include each other, or more than 8 deep or 4096 "
		 "in all\n",
		 outer, inner, outer, inner, inner);
	CHECK_TEXT(printed, expected);
	free(printed);
	CHECK_EQUAL(unlink(outer), 0);
	CHECK_EQUAL(unlink(inner), 0);
	CHECK_EQUAL(rmdir(folder), 0);
}

static void check_documented(const char *page, const struct config_key *keys)
{
	char row[128];

	for (const struct config_key *key = keys; key->name != NULL; key++) {
		const struct config_key *item = key->kind == KIND_LIST ? key->members : key;

		snprintf(row, sizeof(row), key->fallback != NULL ? "| `%s` | `%s` |" : "| `%s` |",
			 key->name, key->fallback);
		if (strstr(page, row) == NULL)
			FAIL("the reference has no row that begins %s", row);
		if (item->kind == KIND_GROUP)
			check_documented(page, item->members);
	}
}

TEST(the_reference_has_every_key_with_its_default)
{
	static const char *const pages[] = { "docs/configuration.md", "docs/policy.md",
					     "docs/kernel-routes.md" };
	char *reference;
	size_t length;
	FILE *stream = memory_open_stream(&reference, &length);

	for (size_t i = 0; i < COUNT_OF(pages); i++) {
		char *page = files_read(pages[i], 1 << 20, &(size_t){ 0 });

		CHECK(page != NULL);
		fputs(page, stream);
		free(page);
	}
	fclose(stream);
	check_documented(reference, config_keys);
	free(reference);
}

TEST(settings_that_contradict_each_other_are_named)
{
#define LINK_WITH(settings) \
	"interfaces = ( { name = \"a\"; device = \"a\"; address = \"10.0.0.1/24\"; " settings \
	" } );"
#define OSPF_WITH(settings) LINK_WITH("ospf = { " settings " };")
#define AREA_WITH(settings) OSPF_WITH("area = 1;") "ospf = { areas = ( { " settings " } ); };"
#define ROUTE_WITH(settings) \
	LINK_WITH("") "static_routes = ( { prefix = \"20.0.0.0/8\"; " settings " } );"
	static const char *const rows[][2] = {
		{ OSPF_WITH(
			  "keys = ( { id = 1; secret = \"s\"; send_from = "
			  "\"2030-01-02T00:00:00Z\"; send_until = \"2030-01-01T00:00:00Z\"; } );"),
		  "not after send_from" },
		{ OSPF_WITH("network = \"nbma\"; neighbors = ( { address = \"10.0.1.2\"; } );"),
		  "is not another address" },
		{ OSPF_WITH("passive = true; bfd = { };"), "has no neighbours" },
		{ AREA_WITH("id = 2; virtual_links = ( { router_id = 5; } );"),
		  "no interface is in area" },
		{ AREA_WITH("id = 1; virtual_links = ( { router_id = \"10.0.0.1\"; } );"),
		  "our own ID" },
		{ AREA_WITH("id = 1; virtual_links = ( { router_id = 5; }, { router_id = 5; } );"),
		  "duplicate virtual link" },
		{ AREA_WITH("id = 1; summaries = false;"), "needs type" },
		{ AREA_WITH("id = 1; ranges = ( { prefix = \"10.0.0.0/8\"; }, { prefix = "
			    "\"10.0.0.0/8\"; } );"),
		  "duplicate range" },
		{ LINK_WITH(
			  "arp = ( { address = \"10.0.0.255\"; mac = \"02:00:00:00:00:01\"; } );"),
		  "broadcast address" },
		{ ROUTE_WITH("via = \"10.0.0.1\";"), "our own or a broadcast" },
		{ ROUTE_WITH("interface = \"b\";"), "no interface with a device" },
		{ ROUTE_WITH("via = \"10.0.0.2\"; blackhole = true;"), "has no via" },
	};

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		struct text errors = { 0 };

		test_context("%s", rows[i][0]);
		CHECK(config_from_bytes(rows[i][0], strlen(rows[i][0]), &errors) == NULL);
		CHECK(strstr(text_of(&errors), rows[i][1]) != NULL);
		CHECK_EQUAL(strchr(text_of(&errors), '\n')[1], '\0');
		text_free(&errors);
	}
}

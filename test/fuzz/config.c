/* A configuration is refused with a reason, or can be described and equals itself. */
#include <glob.h>

#include "base/files.h"
#include "config/changes.h"
#include "config/describe.h"
#include "config/describe_filters.h"
#include "fuzz/target.h"
#include "support/text.h"

static int add_piece(const char *piece, size_t length, void *text)
{
	text_add(text, "%.*s", (int)length, piece);
	return 0;
}

static void check_filters_are_described(const struct config *config)
{
	struct text text = { 0 };
	struct filters_writer writer = { .write = add_piece, .context = &text };

	while (describe_more_filters(config, &writer))
		;

	json_t *filters = json_loads(text_of(&text), 0, NULL);

	CHECK(json_is_array(filters));
	CHECK_EQUAL(json_array_size(filters), config->filters.count);
	json_decref(filters);
	text_free(&text);
}

static void run(const uint8_t *bytes, size_t size)
{
	struct text errors = { 0 };
	struct config *config = config_from_bytes((const char *)bytes, size, &errors);

	CHECK((config == NULL) == (errors.chars.count > 0));
	text_free(&errors);
	if (config == NULL)
		return;

	json_t *description = describe_config(config);
	const struct changes changes = changes_between(config, config);

	CHECK(json_dumpb(description, NULL, 0, 0) > 0);
	CHECK_EQUAL(changes.count, 0);
	check_filters_are_described(config);
	json_decref(description);
	json_decref(changes.list);
	config_unload(config);
}

static void seed_as_utf16(struct seeds *seeds, const char *text)
{
	seed_begin(seeds);
	seed_bytes(seeds, "\xff\xfe", 2);
	for (; *text != '\0'; text++)
		seed_bytes(seeds, (char[]){ *text, 0 }, 2);
}

static void sow(struct seeds *seeds)
{
	static const char rarer_keys[] =
		"metrics = \"[::1]:9589\"; host_interface = \"tap\"; dataplane = { worker_cpus = [ "
		"1, 0x2 ];"
		"police = { arp = 5; }; eal_args = [ \"-v\" ]; }; interfaces = ( { name = \"a\"; "
		"vlan = 5;"
		"device = \"net_memif0,role=server\"; address = \"10.0.0.1/255.255.255.0\"; /* c */"
		"arp = ( { address = \"10.0.0.2\"; mac = \"02:00:00:00:00:02\"; } ); ospf = { bfd "
		"= { };"
		"keys = ( { id = 1; secret = \"s\\x41\"; send_from = \"2030-01-31T18:00:00Z\"; } "
		"); }; } );"
		"filters = ( { name = \"f\"; rules = ( { prefixes = [ \"10.0.0.0/8 ge 9 le 24\" ]; "
		"tag = 1;"
		"interface = \"a*\"; route_type = \"kernel\"; protocol = \"bgp\"; action = "
		"\"reject\"; },"
		"{ set = { metric = 1; preference = 9; nssa_only = true; }; } ); } );"
		"ospf = { route_filter = \"f\"; external_ranges = ( { prefix = \"10.0.0.0/8\"; tag "
		"= 3; } );"
		"areas = ( { id = 0; filter_in = \"f\"; } ); };";
	glob_t found;

	glob("config/{,rfc2328/}*.conf", GLOB_BRACE, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		size_t size;
		char *text = files_read(found.gl_pathv[i], 1 << 20, &size);

		seed_begin(seeds);
		seed_bytes(seeds, text, size);
		free(text);
	}
	globfree(&found);
	seed_begin(seeds);
	seed_bytes(seeds, rarer_keys, strlen(rarer_keys));
	seed_as_utf16(seeds, rarer_keys);
	seed_as_utf16(seeds, "@include \"absent\"\n");
}

const struct target config_target = { .name = "config", .run = run, .sow = sow };

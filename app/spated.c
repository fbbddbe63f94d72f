/* The routing daemon. */
#include <getopt.h>

#include "router/restart_check.h"
#include "router/router.h"

#define EXIT_USAGE 2

static const char usage[] = "Usage: spated --config FILE [--check]\n"
			    "Runs an OSPFv2 router on DPDK, in the foreground.\n"
			    "\n"
			    "  -c, --config FILE  the configuration\n"
			    "      --check        only check the file; needs no privilege\n"
			    "  -V, --version\n"
			    "  -h, --help\n";

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "check", no_argument, NULL, 'n' },
		{ "version", no_argument, NULL, 'V' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	const char *path = NULL;
	bool only_check = false;

	for (int option; (option = getopt_long(argc, argv, "c:Vh", options, NULL)) != -1;) {
		switch (option) {
		case 'c':
			path = optarg;
			break;
		case 'n':
			only_check = true;
			break;
		case 'V':
			puts("spated " SPATE_VERSION);
			return EXIT_SUCCESS;
		case 'h':
			fputs(usage, stdout);
			return EXIT_SUCCESS;
		default:
			fputs(usage, stderr);
			return EXIT_USAGE;
		}
	}
	if (path == NULL || optind < argc) {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}

	struct config *config = config_load(path, stderr);

	if (config == NULL)
		return EXIT_FAILURE;
	if (!only_check)
		return router_run(config, path) ? EXIT_SUCCESS : EXIT_FAILURE;
	fputs(config->warnings, stderr);

	const bool is_usable = !restart_has_predecessor() || restart_check(config);

	config_unload(config);
	return is_usable ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Measures the product's own code. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bench/forward.h"

#define EXIT_USAGE 2

static const char usage[] = "Usage: spate-bench forward [OPTIONS]\n"
			    "Measures one worker lcore on 64-byte frames. Needs no privilege.\n"
			    "\n"
			    "  --routes N    /24s in the table (16)\n"
			    "  --lpm NAME    rte_fib or rte_lpm (rte_fib)\n"
			    "  --rounds N    measurements (5)\n"
			    "  --round-ms N  the length of each (500)\n"
			    "  --json\n"
			    "  -h, --help\n";

static bool read_count(const char *option, unsigned long most, uint32_t *count)
{
	char *end;
	unsigned long value = strtoul(optarg, &end, 10);

	*count = (uint32_t)value;
	if (*end == '\0' && value >= 1 && value <= most)
		return true;
	fprintf(stderr, "spate-bench: %s takes a number from 1 to %lu\n", option, most);
	return false;
}

static bool read_option(int option, struct forward_options *options)
{
	switch (option) {
	case 'n':
		return read_count("--routes", 4000000, &options->routes);
	case 'r':
		return read_count("--rounds", 1000, &options->rounds);
	case 't':
		return read_count("--round-ms", 60000, &options->round_ms);
	case 'l':
		options->lpm = optarg;
		return strcmp(optarg, "rte_fib") == 0 || strcmp(optarg, "rte_lpm") == 0;
	case 'j':
		options->as_json = true;
		return true;
	default:
		return false;
	}
}

int main(int argc, char **argv)
{
	static const struct option names[] = {
		{ "routes", required_argument, NULL, 'n' },
		{ "lpm", required_argument, NULL, 'l' },
		{ "rounds", required_argument, NULL, 'r' },
		{ "round-ms", required_argument, NULL, 't' },
		{ "json", no_argument, NULL, 'j' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	struct forward_options options = {
		.routes = 16, .rounds = 5, .round_ms = 500, .lpm = "rte_fib"
	};
	bool ok = true;

	for (int option; ok && (option = getopt_long(argc, argv, "h", names, NULL)) != -1;) {
		if (option == 'h') {
			fputs(usage, stdout);
			return EXIT_SUCCESS;
		}
		ok = read_option(option, &options);
	}
	if (!ok || optind != argc - 1 || strcmp(argv[optind], "forward") != 0) {
		fputs(usage, stderr);
		return EXIT_USAGE;
	}
	return bench_forward(&options) ? EXIT_SUCCESS : EXIT_FAILURE;
}

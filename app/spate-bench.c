/* Measures spate's own code, and any OSPF router from outside. */
#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "bench/bench.h"
#include "dataplane/params.h"

#define EXIT_USAGE 2

static const char usage[] =
	"Usage: spate-bench BENCHMARK [OPTIONS]\n"
	"\n"
	"In this process, without privilege:\n"
	"  forward          one worker lcore: packets a second, and latency\n"
	"  flood            external LSAs in on one adjacency and out on another\n"
	"  spf              full and incremental SPF\n"
	"  filter           lists of prefixes of each size, alone and in OSPF\n"
	"As the neighbours of any router, as root:\n"
	"  wire-exchange    database exchange\n"
	"  wire-flood       flooding through, the time until forwarding, and rerouting\n"
	"  wire-spf         a link change that turns half the routers\n"
	"  wire-traffic     forwarding rate, latency and idle cost; needs no OSPF\n"
	"  wire-ceiling     this program alone, with its two links joined to each other\n"
	"\n"
	"  --size N[,N...]  routes, LSAs, routers or listed prefixes\n"
	"  --shape NAME     grid, fat-tree, random, scale-free, or a file of lines FROM TO COST\n"
	"  --repeats N\n"
	"  --seed N         (1)\n"
	"  --json, --csv    instead of a table\n"
	"  --lpm NAME       forward: rte_fib or rte_lpm (rte_fib)\n"
	"  --vectors NAME   forward: auto, none, sse4, avx2 or avx512 (auto)\n"
	"  --trial NAME     forward: only small, four-ports, four-paths, changing, 512-bytes,\n"
	"                   1518-bytes, imix, large or large-changing; --size is that of the\n"
	"                   large table\n"
	"  --frames FILE    forward: also save the small trial's frames, for another program\n"
	"  --round-ms N     forward, wire-traffic: the length of one repeat (300)\n"
	"  --gateway ADDR   wire-traffic: the router's address on the first link\n"
	"  --link IF,ADDR   wire: a Linux interface and our address on it, once for each "
	"neighbour;\n"
	"                   the router's end is point-to-point, in area 0, with MTU 1500\n"
	"  --pid N[,N...]   wire: the router's processes, for CPU time and memory\n"
	"  --hello N        wire: the hello interval (1)\n"
	"  --dead N         wire: the dead interval (4)\n"
	"  --timeout N      wire: seconds to wait for each step (120)\n"
	"  --hold N         wire: seconds to stay adjacent afterwards (0)\n"
	"  -h, --help\n";

static const struct benchmark {
	const char *name;
	bool (*run)(const struct bench_options *options, struct report *report);
	const char *sizes;
	uint32_t repeats;
} benchmarks[] = {
	{ "forward", bench_forward, "1000000", 5 },
	{ "flood", bench_flood, "100,10000,100000,1000000", 5 },
	{ "spf", bench_spf, "100,10000,100000", 5 },
	{ "filter", bench_filter, "10,100000", 9 },
	{ "wire-exchange", bench_wire_exchange, "100000", 1 },
	{ "wire-flood", bench_wire_flood, "100000", 1 },
	{ "wire-spf", bench_wire_spf, "10000", 1 },
	{ "wire-traffic", bench_wire_traffic, "64", 3 },
	{ "wire-ceiling", bench_wire_ceiling, "1000000", 3 },
};

/* Reads up to a comma, and moves `text` past it. */
static bool read_number(const char **text, unsigned long least, unsigned long most,
			uint32_t *number)
{
	char *end;
	unsigned long value = strtoul(*text, &end, 10);
	bool ok = end != *text && (*end == '\0' || *end == ',') && value >= least && value <= most;

	if (!ok)
		fprintf(stderr, "spate-bench: \"%s\" is not a number from %lu to %lu\n", *text,
			least, most);
	*number = (uint32_t)value;
	*text = end + (*end == ',');
	return ok;
}

static bool read_one(const char *text, unsigned long least, unsigned long most, uint32_t *number)
{
	return read_number(&text, least, most, number) && *text == '\0';
}

static bool read_list(const char *text, struct bench_options *options, bool is_sizes)
{
	uint32_t number;

	do {
		if (!read_number(&text, 1, is_sizes ? 4000000 : INT32_MAX, &number))
			return false;
		if (is_sizes)
			vec_push(&options->sizes, number);
		else
			vec_push(&options->pids, number);
	} while (*text != '\0');
	return true;
}

static bool read_option(int option, struct bench_options *options, enum report_format *format)
{
	switch (option) {
	case 'n':
	case 'p':
		return read_list(optarg, options, option == 'n');
	case 'r':
		return read_one(optarg, 1, 1000, &options->repeats);
	case 's':
		return read_one(optarg, 0, UINT32_MAX, &options->seed);
	case 'm':
		return read_one(optarg, 1, 60000, &options->round_ms);
	case 'H':
		return read_one(optarg, 1, UINT16_MAX, &options->hello_interval);
	case 'D':
		return read_one(optarg, 1, UINT32_MAX, &options->dead_interval);
	case 't':
		return read_one(optarg, 1, 3000, &options->timeout_seconds);
	case 'w':
		return read_one(optarg, 0, 3000, &options->hold_seconds);
	case 'g':
		options->shape = optarg;
		return true;
	case 'L':
		vec_push(&options->links, optarg);
		return true;
	case 'v':
		options->vectors = optarg;
		for (enum vector_kind kind = 0; kind < VECTOR_KINDS; kind++)
			if (strcmp(optarg, vector_names[kind]) == 0)
				return true;
		return false;
	case 'T':
		options->trial = optarg;
		return true;
	case 'f':
		options->frames_path = optarg;
		return true;
	case 'G':
		options->gateway = optarg;
		return true;
	case 'l':
		options->lpm = optarg;
		return strcmp(optarg, "rte_fib") == 0 || strcmp(optarg, "rte_lpm") == 0;
	case 'j':
	case 'c':
		*format = option == 'j' ? FORMAT_JSON : FORMAT_CSV;
		return true;
	default:
		return false;
	}
}

static int run(const struct benchmark *benchmark, struct bench_options *options,
	       enum report_format format)
{
	struct report report = { .benchmark = benchmark->name, .seed = options->seed };

	if (options->sizes.count == 0)
		read_list(benchmark->sizes, options, true);
	if (options->repeats == 0)
		options->repeats = benchmark->repeats;

	bool ok = benchmark->run(options, &report);

	/* What was measured before a failure still stands. */
	if (report.series.count > 0)
		report_print(&report, format);
	report_free(&report);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	static const struct option names[] = {
		{ "size", required_argument, NULL, 'n' },
		{ "shape", required_argument, NULL, 'g' },
		{ "repeats", required_argument, NULL, 'r' },
		{ "seed", required_argument, NULL, 's' },
		{ "json", no_argument, NULL, 'j' },
		{ "csv", no_argument, NULL, 'c' },
		{ "lpm", required_argument, NULL, 'l' },
		{ "vectors", required_argument, NULL, 'v' },
		{ "trial", required_argument, NULL, 'T' },
		{ "frames", required_argument, NULL, 'f' },
		{ "gateway", required_argument, NULL, 'G' },
		{ "round-ms", required_argument, NULL, 'm' },
		{ "link", required_argument, NULL, 'L' },
		{ "pid", required_argument, NULL, 'p' },
		{ "hello", required_argument, NULL, 'H' },
		{ "dead", required_argument, NULL, 'D' },
		{ "timeout", required_argument, NULL, 't' },
		{ "hold", required_argument, NULL, 'w' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	static struct bench_options options = { .seed = 1,
						.lpm = "rte_fib",
						.vectors = "auto",
						.round_ms = 300,
						.hello_interval = 1,
						.dead_interval = 4,
						.timeout_seconds = 120 };
	enum report_format format = FORMAT_TABLE;
	bool ok = true;

	for (int option; ok && (option = getopt_long(argc, argv, "h", names, NULL)) != -1;) {
		if (option == 'h') {
			fputs(usage, stdout);
			return EXIT_SUCCESS;
		}
		ok = read_option(option, &options, &format);
	}
	for (size_t i = 0; ok && optind == argc - 1 && i < COUNT_OF(benchmarks); i++)
		if (strcmp(argv[optind], benchmarks[i].name) == 0)
			return run(&benchmarks[i], &options, format);
	fputs(usage, stderr);
	return EXIT_USAGE;
}

/* The operator's view of a running daemon. */
#include <getopt.h>
#include <stdio.h>

#include "mgmt/client/render.h"
#include "mgmt/command_list.h"
#include "mgmt/protocol.h"

#define EXIT_USAGE 2

#define PRINT_COMMAND(name, argument, run, help) \
	fprintf(stream, "  %-23s %s\n", name " " argument, help);

static void print_usage(FILE *stream)
{
	fputs("Usage: spatectl [--socket PATH] [--json] COMMAND\n\n", stream);
	COMMANDS(PRINT_COMMAND)
	fputs("\n"
	      "  -s, --socket PATH       the daemon's control_socket (" DEFAULT_SOCKET ")\n"
	      "  -j, --json              one JSON document instead of a table\n"
	      "  -V, --version\n"
	      "  -h, --help\n",
	      stream);
}

static bool run(const char *socket_path, bool as_json, char *const *words, int count)
{
	struct answer answer;
	bool ok = answer_fetch(&answer, socket_path, words, count);

	if (ok)
		(as_json ? render_json : render_table)(&answer);
	answer_free(&answer);
	if (fflush(stdout) == 0 && !ferror(stdout))
		return ok;
	perror("spatectl: cannot write the answer");
	return false;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "socket", required_argument, NULL, 's' },
		{ "json", no_argument, NULL, 'j' },
		{ "version", no_argument, NULL, 'V' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	const char *socket_path = DEFAULT_SOCKET;
	bool as_json = false;

	for (int option; (option = getopt_long(argc, argv, "s:jVh", options, NULL)) != -1;) {
		switch (option) {
		case 's':
			socket_path = optarg;
			break;
		case 'j':
			as_json = true;
			break;
		case 'V':
			puts("spatectl " SPATE_VERSION);
			return EXIT_SUCCESS;
		case 'h':
			print_usage(stdout);
			return EXIT_SUCCESS;
		default:
			print_usage(stderr);
			return EXIT_USAGE;
		}
	}
	if (optind == argc) {
		print_usage(stderr);
		return EXIT_USAGE;
	}
	return run(socket_path, as_json, argv + optind, argc - optind) ? EXIT_SUCCESS
								       : EXIT_FAILURE;
}

/* The operator's view of a running daemon. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "mgmt/client/exchange.h"
#include "mgmt/client/failure.h"
#include "mgmt/client/help.h"
#include "mgmt/protocol.h"

#define EXIT_USAGE 2
#define CLEAR_SCREEN "\033[H\033[2J"

struct options {
	struct exchange exchange;
	double watch_seconds; /* 0 for once */
	bool wants_help, wants_version, wants_completions;
	struct words words;
};

static bool is_one_of(const char *word, const char *brief, const char *whole)
{
	return strcmp(word, brief) == 0 || strcmp(word, whole) == 0;
}

static bool read_watch(struct options *options, const char *seconds)
{
	char *end;

	options->watch_seconds = strtod(seconds, &end);
	return (*end == '\0' && options->watch_seconds >= 0.1 && options->watch_seconds <= 86400) ||
	       fail("--watch takes 0.1 to 86400 seconds");
}

/* Our options may stand anywhere, and getopt would refuse the commands' own. */
static bool read_options(struct options *options, char **argv)
{
	options->words.items = argv;
	for (char **at = argv; *at != NULL; at++) {
		if (is_one_of(*at, "-s", "--socket")) {
			if ((options->exchange.socket_path = *++at) == NULL)
				return fail("--socket needs a path");
		} else if (strncmp(*at, "--socket=", strlen("--socket=")) == 0) {
			options->exchange.socket_path = strchr(*at, '=') + 1;
		} else if (strcmp(*at, "--watch") == 0 ||
			   strncmp(*at, "--watch=", strlen("--watch=")) == 0) {
			if (!read_watch(options,
					strchr(*at, '=') != NULL ? strchr(*at, '=') + 1 : "1"))
				return false;
		} else if (is_one_of(*at, "-j", "--json")) {
			options->exchange.as_json = true;
		} else if (is_one_of(*at, "-h", "--help") ||
			   (options->words.count == 0 && strcmp(*at, "help") == 0)) {
			options->wants_help = true;
		} else if (is_one_of(*at, "-V", "--version")) {
			options->wants_version = true;
		} else if (strcmp(*at, "--complete") == 0) {
			options->wants_completions = true;
		} else {
			argv[options->words.count++] = *at;
		}
	}
	return true;
}

/* It outlasts a restart of the daemon, and ends with Ctrl-C. */
static bool watch(const struct options *options)
{
	struct exchange exchange = options->exchange;
	const char *name = exchange.command->name;
	const uint64_t ns = (uint64_t)(options->watch_seconds * 1e9);
	char heading[128], time[CALENDAR_TEXT_SIZE];

	if (strncmp(name, "show ", strlen("show ")) != 0 && strcmp(name, "explain") != 0)
		return fail("--watch is for show and explain");
	exchange.before_text = exchange.as_json ? NULL : heading;
	for (bool has_worked = false; !ferror(stdout);) {
		snprintf(heading, sizeof(heading), "%s%s  %s\n\n",
			 isatty(STDOUT_FILENO) ? CLEAR_SCREEN : "\n",
			 calendar_format(time, calendar_ns()), name);
		has_worked |= exchange_run(&exchange);
		if (!has_worked)
			break;
		nanosleep(&(struct timespec){ (time_t)(ns / 1000000000), (long)(ns % 1000000000) },
			  NULL);
	}
	return false;
}

static bool run(struct options *options)
{
	struct exchange *exchange = &options->exchange;

	if ((exchange->command = syntax_command(&options->words)) == NULL ||
	    (exchange->arguments = syntax_arguments(exchange->command, options->words)) == NULL)
		return false;

	bool ok = options->watch_seconds > 0 ? watch(options) : exchange_run(exchange);

	json_decref(exchange->arguments);
	return ok;
}

int main(int argc, char **argv)
{
	struct options options = { .exchange.socket_path = DEFAULT_SOCKET };

	if (!read_options(&options, argv + (argc > 0)))
		return EXIT_USAGE;
	if (options.wants_completions) {
		help_completions(options.words);
	} else if (options.wants_version) {
		puts("spatectl " SPATE_VERSION);
	} else if (options.words.count == 0) {
		help_overview(options.wants_help ? stdout : stderr);
		return options.wants_help ? EXIT_SUCCESS : EXIT_USAGE;
	} else if (options.wants_help ? !help_commands(options.words) : !run(&options)) {
		return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}

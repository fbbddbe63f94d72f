#include "mgmt/client/help.h"

#include <string.h>

#include "mgmt/protocol.h"

void help_overview(FILE *stream)
{
	fputs("Usage: spatectl [--socket PATH] [--json] [--watch[=SECONDS]] COMMAND\n\n", stream);
	for (const struct command *command = commands; command->name != NULL; command++)
		fprintf(stream, "  %-23s %s\n", command->name, command->summary);
	fputs("  help COMMAND            Its arguments, and more about it\n"
	      "\n"
	      "Words may be cut short: sh ne is show neighbors.\n"
	      "\n"
	      "  -s, --socket PATH       the daemon's control_socket (" DEFAULT_SOCKET ")\n"
	      "  -j, --json              one JSON document instead of a table\n"
	      "      --watch[=SECONDS]   repeat a show or explain, every second unless given\n"
	      "  -V, --version\n"
	      "  -h, --help\n",
	      stream);
}

bool help_commands(struct words words)
{
	struct match match = syntax_match(words);
	const char *gap = "";

	if (match.length == 0 && !match.is_ambiguous)
		return syntax_command(&words) != NULL;
	for (const struct command *command = commands; command->name != NULL; command++) {
		if (!(match.commands >> (command - commands) & 1))
			continue;
		printf("%sspatectl %s%s%s\n\n%s.\n%s\n", gap, command->name,
		       *command->parameters != '\0' ? " " : "", command->parameters,
		       command->summary, command->details);
		gap = "\n\n";
	}
	return true;
}

static void print_values(const char *kind)
{
	if (strchr(kind, '|') == NULL && strcmp(kind, "FILE") != 0 && strcmp(kind, "NAME") != 0)
		return;
	for (; *kind != '\0'; kind++)
		putchar(*kind == '|' ? '\n' : *kind);
	putchar('\n');
}

static void complete_arguments(const struct command *command, struct words words)
{
	struct parameter list[MAX_PARAMETERS];
	const int count = syntax_parameters(command, list);
	const struct parameter *option =
		words.count > 0 ? syntax_option(list, count, words.items[words.count - 1]) : NULL;

	if (option != NULL && *option->value != '\0') {
		print_values(option->value);
		return;
	}
	for (int i = 0; i < count; i++)
		if (list[i].is_option)
			printf("--%s\n", list[i].name);
		else if (i == words.count)
			print_values(list[i].name);
}

void help_completions(struct words words)
{
	struct match match = syntax_match(words);
	char word[WORD_SIZE];

	if (words.count == 0)
		puts("help\n--socket\n--json\n--watch");
	for (const struct command *command = commands; command->name != NULL; command++)
		if (match.length == words.count && (match.commands >> (command - commands) & 1) &&
		    syntax_word(command, match.length, word))
			puts(word);
	if (match.whole != NULL)
		complete_arguments(match.whole, (struct words){ words.items + match.length,
								words.count - match.length });
}

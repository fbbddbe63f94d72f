#include "mgmt/client/syntax.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "mgmt/client/failure.h"
#include "mgmt/command_list.h"

#define AS_COMMAND(name, parameters, run, summary, details) { name, parameters, summary, details },

const struct command commands[] = { COMMANDS(AS_COMMAND){ 0 } };

_Static_assert(COUNT_OF(commands) <= 64, "a match has a bit for each");

int syntax_parameters(const struct command *command, struct parameter list[MAX_PARAMETERS])
{
	int count = 0;

	for (const char *at = command->parameters; *at != '\0'; at += strspn(at, "]. ")) {
		struct parameter *parameter = &list[count++];

		*parameter = (struct parameter){ .is_required = *at != '[',
						 .is_option = strncmp(at, "[--", 3) == 0 };
		at += strspn(at, "[-");
		snprintf(parameter->name, WORD_SIZE, "%.*s", (int)strcspn(at, "[]. "), at);
		/* The rest of "ADDRESS[/LENGTH]" is for the reader. */
		at += strcspn(at, "]. ");
		parameter->takes_rest = *at == '.';
		if (parameter->is_option && *at == ' ') {
			snprintf(parameter->value, WORD_SIZE, "%.*s", (int)strcspn(at + 1, "]"),
				 at + 1);
			at += strcspn(at, "]");
		}
	}
	return count;
}

bool syntax_word(const struct command *command, int place, char word[WORD_SIZE])
{
	const char *at = command->name;

	for (; place > 0 && *at != '\0'; place--) {
		at += strcspn(at, " ");
		at += *at == ' ';
	}
	snprintf(word, WORD_SIZE, "%.*s", (int)strcspn(at, " "), at);
	return *at != '\0';
}

static bool abbreviates(const char *given, size_t length, const char *word)
{
	return length > 0 && strncasecmp(given, word, length) == 0;
}

#define each_command(command, set) \
	for (const struct command *command = commands; command->name != NULL; command++) \
		if ((set) >> (command - commands) & 1)

/*
 * The commands whose word at the match's end begins as typed. If one such word is the start of all
 * the others, as trace is of traceroute, it is the one meant.
 */
static unsigned long long narrow(struct match *match, const char *typed)
{
	unsigned long long begun = 0, shortest_ones = 0;
	char given[WORD_SIZE], word[WORD_SIZE], shortest[WORD_SIZE] = "";

	/* The docs spell it the other way. */
	if (strncasecmp(typed, "neighbou", 8) == 0)
		snprintf(given, sizeof(given), "neighbo%s", typed + 8);
	else
		snprintf(given, sizeof(given), "%s", typed);
	each_command(command, match->commands)
	{
		if (!syntax_word(command, match->length, word) ||
		    !abbreviates(given, strlen(given), word))
			continue;
		if (begun == 0 || strlen(word) < strlen(shortest))
			memcpy(shortest, word, WORD_SIZE);
		begun |= 1ULL << (command - commands);
	}
	match->is_ambiguous = false;
	each_command(command, begun)
	{
		syntax_word(command, match->length, word);
		match->is_ambiguous |= !starts_with(word, shortest);
		if (strcmp(word, shortest) == 0)
			shortest_ones |= 1ULL << (command - commands);
	}
	return match->is_ambiguous ? begun : shortest_ones;
}

struct match syntax_match(struct words words)
{
	struct match match = { .commands = ~0ULL };
	char word[WORD_SIZE];

	for (unsigned long long left; match.length < words.count &&
				      (left = narrow(&match, words.items[match.length])) != 0;) {
		match.commands = left;
		if (match.is_ambiguous)
			break;
		match.length++;
	}
	each_command(command, match.commands) if (!syntax_word(command, match.length, word))
		match.whole = command;
	return match;
}

const struct command *syntax_command(struct words *words)
{
	struct match match = syntax_match(*words);
	char choices[512] = "", word[WORD_SIZE], last[WORD_SIZE] = "";

	if (match.whole != NULL) {
		*words = (struct words){ words->items + match.length, words->count - match.length };
		return match.whole;
	}
	each_command(command, match.commands)
	{
		if (syntax_word(command, match.length, word) && strcmp(word, last) != 0)
			snprintf(choices + strlen(choices), sizeof(choices) - strlen(choices),
				 "%s%s", *last != '\0' ? ", " : "", word);
		memcpy(last, word, WORD_SIZE);
	}
	if (match.length == words->count)
		complain("the command is not complete; add one of: %s", choices);
	else if (match.is_ambiguous)
		complain("\"%s\" is ambiguous: %s", words->items[match.length], choices);
	else
		complain("unknown command word \"%s\"; choose from: %s", words->items[match.length],
			 choices);
	return NULL;
}

/* Where the name ends in "--count=5" or "-c5". */
static size_t name_end(const char *word)
{
	return word[0] == '-' && word[1] != '\0' && isdigit((unsigned char)word[2])
		       ? 2
		       : strcspn(word, "=");
}

const struct parameter *syntax_option(const struct parameter *list, int count, const char *word)
{
	const size_t dashes = strspn(word, "-"),
		     length = name_end(word) - LESSER(dashes, name_end(word));
	const struct parameter *found = NULL;
	int fits = 0;

	for (const struct parameter *parameter = list; parameter < list + count; parameter++) {
		if (!parameter->is_option || !abbreviates(word + dashes, length, parameter->name))
			continue;
		if (strlen(parameter->name) == length)
			return parameter;
		found = parameter;
		fits++;
	}
	return fits == 1 ? found : NULL;
}

struct parser {
	const struct command *command;
	struct parameter list[MAX_PARAMETERS];
	int count;
	struct words words; /* those still to be read */
	json_t *arguments;
};

#define refuse(parser, format, ...) \
	fail(format "; usage: %s %s" __VA_OPT__(, ) __VA_ARGS__, (parser)->command->name, \
	     (parser)->command->parameters)

static const char *take_word(struct parser *parser)
{
	return parser->words.count-- > 0 ? *parser->words.items++ : NULL;
}

static bool set(struct parser *parser, const char *name, json_t *value)
{
	return json_object_set_new(parser->arguments, name, value) == 0 ||
	       fail("the value of %s is not UTF-8", name);
}

static bool read_option(struct parser *parser, const struct parameter *option, const char *word)
{
	const char *value = word + name_end(word);

	if (*option->value == '\0')
		return *value == '\0' ? set(parser, option->name, json_true())
				      : refuse(parser, "--%s takes no value", option->name);
	value = *value != '\0' ? value + (*value == '=') : take_word(parser);
	return value != NULL ? set(parser, option->name, json_string(value))
			     : refuse(parser, "--%s needs a value", option->name);
}

static bool read_positional(struct parser *parser, const struct parameter *parameter,
			    const char *word)
{
	const char *before = json_string_value(json_object_get(parser->arguments, parameter->name));

	if (strchr(parameter->name, '|') == NULL)
		return set(parser, parameter->name,
			   before != NULL ? json_sprintf("%s %s", before, word)
					  : json_string(word));
	for (const char *choice = parameter->name; *choice != '\0'; choice += *choice == '|') {
		size_t length = strcspn(choice, "|");

		if (strlen(word) <= length && abbreviates(word, strlen(word), choice))
			return set(parser, parameter->name, json_stringn(choice, length));
		choice += length;
	}
	return refuse(parser, "\"%s\" is not one of %s", word, parameter->name);
}

static const struct parameter *next_positional(const struct parser *parser)
{
	for (const struct parameter *each = parser->list; each < parser->list + parser->count;
	     each++)
		if (!each->is_option &&
		    (each->takes_rest || json_object_get(parser->arguments, each->name) == NULL))
			return each;
	return NULL;
}

/* An option needs its dashes only where the word could be something else. */
static bool read_word(struct parser *parser, const char *word)
{
	const struct parameter *option = syntax_option(parser->list, parser->count, word);
	const struct parameter *positional = next_positional(parser);
	const bool may_be_positional = positional != NULL && *word != '-' &&
				       (option == NULL || strcmp(positional->name, "ADDRESS") != 0);

	if (may_be_positional)
		return read_positional(parser, positional, word);
	if (option != NULL)
		return read_option(parser, option, word);
	if (parser->count == 0)
		return fail("\"%s\" takes no argument", parser->command->name);
	return refuse(parser, "\"%s\" is unknown or ambiguous here", word);
}

json_t *syntax_arguments(const struct command *command, struct words words)
{
	struct parser parser = { .command = command, .words = words, .arguments = json_object() };
	bool ok = true;

	parser.count = syntax_parameters(command, parser.list);
	for (const char *word; ok && (word = take_word(&parser)) != NULL;)
		ok = read_word(&parser, word);

	const struct parameter *missing = next_positional(&parser);

	if (ok && (missing == NULL || !missing->is_required ||
		   refuse(&parser, "%s is missing", missing->name)))
		return parser.arguments;
	json_decref(parser.arguments);
	return NULL;
}

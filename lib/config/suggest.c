/*
 * The same name, however it is written, and the name that FRR or BIRD has for a key count wherever
 * that key belongs. A likeness counts only in the group itself and in the groups directly inside
 * it.
 */
#include "config/suggest.h"

#include <ctype.h>
#include <stdarg.h>

#include "base/text.h"
#include "config/keys.h"
#include "config/synonyms.h"

#define LONGEST_NAME 40
#define SHORTEST_START 3
#define DEEPEST_GROUP 6

/* A name in lower case, without its dashes and underscores. */
struct letters {
	char text[LONGEST_NAME + 1];
};

static struct letters letters_of(const char *name, size_t length)
{
	struct letters letters = { "" };

	for (size_t i = 0, used = 0; i < length && name[i] != '\0' && used < LONGEST_NAME; i++)
		if (name[i] != '-' && name[i] != '_')
			letters.text[used++] = (char)tolower((unsigned char)name[i]);
	return letters;
}

/* FRR begins its settings with "ip ospf" or "ospf", and BIRD its attributes with "ospf". */
static const char *without_protocol(const char *name)
{
	const char *rest = name + (starts_with(name, "ipospf") ? strlen("ip") : 0);

	return starts_with(rest, "ospf") && strlen(rest) >= strlen("ospf") + SHORTEST_START
		       ? rest + strlen("ospf")
		       : name;
}

static const struct synonym *find_synonym(const struct config_key *key, const char *name)
{
	for (const struct synonym *synonym = synonyms; synonym->ours != NULL; synonym++) {
		if (strcmp(synonym->ours, key->name) != 0)
			continue;
		for (const char *at = synonym->theirs; *at != '\0'; at += strspn(at, " ")) {
			const struct letters theirs = letters_of(at, strcspn(at, " "));

			if (strcmp(theirs.text, name) == 0)
				return synonym;
			at += strcspn(at, " ");
		}
	}
	return NULL;
}

/* How many letters must be added, removed, replaced or swapped with the next. */
static size_t edit_distance(const char *a, const char *b)
{
	const size_t a_length = strlen(a), b_length = strlen(b);
	size_t costs[LONGEST_NAME + 1][LONGEST_NAME + 1];

	for (size_t i = 0; i <= a_length; i++) {
		for (size_t j = 0; j <= b_length; j++) {
			size_t cost = i + j;

			if (i > 0 && j > 0)
				cost = LESSER(costs[i - 1][j - 1] + (a[i - 1] != b[j - 1]),
					      LESSER(costs[i - 1][j], costs[i][j - 1]) + 1);
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				cost = LESSER(cost, costs[i - 2][j - 2] + 1);
			costs[i][j] = cost;
		}
	}
	return costs[a_length][b_length];
}

size_t suggest_slips(const char *a, const char *b)
{
	const struct letters first = letters_of(a, SIZE_MAX), second = letters_of(b, SIZE_MAX);

	return edit_distance(first.text, second.text);
}

/* Each of these says how well a name fits a key, and gives 0 if it does not. */
typedef size_t measure(const struct config_key *key, const char *name);

static size_t sameness(const struct config_key *key, const char *name)
{
	const struct letters ours = letters_of(key->name, SIZE_MAX);

	return strcmp(ours.text, name) == 0 ? 2 : find_synonym(key, name) != NULL;
}

/* A list may also be named in the singular. */
static size_t sameness_or_singular(const struct config_key *key, const char *name)
{
	const struct letters singular = letters_of(key->name, strlen(key->name) - 1);

	return sameness(key, name) + (key->kind == KIND_LIST && strcmp(singular.text, name) == 0);
}

static bool begins_a_word(const char *key, const char *name)
{
	for (const char *word = key; word != NULL; word = strchr(word + 1, '_')) {
		const struct letters rest = letters_of(word, SIZE_MAX);

		if (starts_with(rest.text, name))
			return true;
	}
	return false;
}

/* A slip of the fingers fits best, then a common first word, then the start of any word. */
static size_t likeness(const struct config_key *key, const char *name)
{
	const struct letters ours = letters_of(key->name, SIZE_MAX);
	const size_t slips = edit_distance(name, ours.text), length = strlen(name);
	size_t common = 0;

	if (slips <= GREATER(length / 4, 1))
		return 2UL * LONGEST_NAME - slips;
	while (name[common] != '\0' && name[common] == ours.text[common])
		common++;
	if (common >= SHORTEST_START && common >= LESSER(length, strcspn(key->name, "_")))
		return common;
	return length >= SHORTEST_START && begins_a_word(key->name, name);
}

struct search {
	const char *name;
	measure *fit_of;
	/* The best so far, after the groups and lists that lead to it. */
	const struct config_key *path[DEEPEST_GROUP];
	size_t depth, fit;
};

/* Looks at the keys that lie exactly `levels` groups down. Returns whether one fits better. */
static bool search_level(struct search *search, const struct config_key *keys, size_t levels)
{
	bool is_better = false;

	for (const struct config_key *key = keys; key->name != NULL; key++) {
		const struct config_key *item = key->kind == KIND_LIST ? key->members : key;
		const size_t fit = levels == 0 ? search->fit_of(key, search->name) : 0;

		if (fit <= search->fit && (levels == 0 || item->kind != KIND_GROUP ||
					   !search_level(search, item->members, levels - 1)))
			continue;
		search->fit = GREATER(search->fit, fit);
		search->path[search->depth - levels] = key;
		is_better = true;
	}
	return is_better;
}

static bool find(struct search *search, measure *fit_of, const struct config_key *keys,
		 size_t depth)
{
	search->fit_of = fit_of;
	search->depth = depth;
	return search_level(search, keys, depth);
}

static bool find_anywhere(struct search *search)
{
	for (size_t depth = 0; depth < DEEPEST_GROUP; depth++)
		if (find(search, sameness, config_keys, depth))
			return true;
	return false;
}

PRINTF_LIKE(2) static void advise(struct suggestion *suggestion, const char *format, ...)
{
	const size_t used = strlen(suggestion->advice);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(suggestion->advice + used, ADVICE_SIZE - used, format, arguments);
	va_end(arguments);
}

static void advise_place(struct suggestion *suggestion, const struct search *search,
			 const char *written)
{
	const char *found = search->path[search->depth]->name;

	if (strcmp(found, written) == 0)
		advise(suggestion, " here; it belongs");
	else
		advise(suggestion, "; the nearest one is \"%s\",", found);
	advise(suggestion, search->depth == 0 ? " at the top level" : " inside");
	for (size_t i = 0; i < search->depth; i++)
		advise(suggestion, search->path[i]->kind == KIND_LIST ? " %s = ( {" : " %s = {",
		       search->path[i]->name);
	for (size_t i = search->depth; i-- > 0;)
		advise(suggestion, search->path[i]->kind == KIND_LIST ? " } )" : " }");
}

struct suggestion suggest_key(const struct config_key *keys, const char *name)
{
	const struct letters letters = letters_of(name, SIZE_MAX);
	struct search search = { .name = without_protocol(letters.text) };
	struct suggestion suggestion = { 0 };
	const bool is_here = find(&search, sameness_or_singular, keys, 0);
	const bool is_elsewhere =
		!is_here && (find(&search, sameness, keys, 1) || find_anywhere(&search));

	if (is_here || (!is_elsewhere && find(&search, likeness, keys, 0))) {
		suggestion.key = search.path[0];
		advise(&suggestion, "; the nearest one here is \"%s\"", suggestion.key->name);
	} else if (is_elsewhere || find(&search, likeness, keys, 1)) {
		advise_place(&suggestion, &search, name);
	} else {
		for (const struct config_key *key = keys; key->name != NULL; key++)
			advise(&suggestion, "%s %s", key == keys ? "; those here are" : ",",
			       key->name);
		return suggestion;
	}

	const struct synonym *synonym = find_synonym(search.path[search.depth], search.name);

	if (synonym != NULL && synonym->hint != NULL)
		advise(&suggestion, "; %s", synonym->hint);
	return suggestion;
}

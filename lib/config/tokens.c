#include "config/tokens.h"

#include <string.h>

#include "base/map.h"

void tokens_write(struct tokens *tokens, const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		vec_push(&tokens->out, text[i]);
		tokens->line += text[i] == '\n';
	}
}

static void note(struct tokens *tokens, enum token token)
{
	tokens->last = token;
	tokens->last_line = tokens->line;
}

bool tokens_are_in_group(const struct tokens *tokens)
{
	return tokens->depth == 0 || tokens->brackets[tokens->depth].opener == '{';
}

static bool awaits_value(const struct tokens *tokens)
{
	return tokens->last == TOKEN_KEY || tokens->last == TOKEN_ASSIGN;
}

bool tokens_expect_value(const struct tokens *tokens)
{
	return awaits_value(tokens) || !tokens_are_in_group(tokens);
}

/* What looks like a key may be part of an unquoted secret, so it is not quoted back. */
static void refuse_if_valueless(struct tokens *tokens)
{
	if (!awaits_value(tokens))
		return;
	fault_at(tokens->faults, tokens->last_line, "a key has no value; write key = value;");
	tokens->is_unfit = true;
}

void tokens_add_key(struct tokens *tokens, const char *name, size_t length)
{
	struct bracket *group = &tokens->brackets[tokens->depth];
	const uint64_t hash = hash_text(name, length);
	char suffix[16] = "";
	for (uint32_t i = 0; i < group->key_count && *suffix == '\0'; i++) {
		if (group->keys[i] != hash)
			continue;
		tokens_complain(tokens,
				"duplicate key \"%.*s\" in one group; remove one, or join them",
				(int)LESSER(length, 64), name);
		snprintf(suffix, sizeof(suffix), "%c%u", REPEAT_MARK, tokens->faults->count);
	}
	if (group->key_count < COUNT_OF(group->keys))
		group->keys[group->key_count++] = hash;
	else /* libconfig's time grows with the square of their number */
		tokens_give_up(tokens, "a group has more than %zu keys", COUNT_OF(group->keys));
	note(tokens, TOKEN_KEY);
	tokens_write(tokens, name, length);
	tokens_write(tokens, suffix, strlen(suffix));
}

void tokens_begin_value(struct tokens *tokens, enum token kind)
{
	/* libconfig joins strings that stand side by side. */
	bool goes_on = kind == TOKEN_STRING && tokens->last == TOKEN_STRING;

	if (!goes_on && !tokens_are_in_group(tokens)) {
		if (tokens->last >= TOKEN_STRING)
			tokens_complain(tokens, "two items stand side by side; a comma is missing");
		tokens_write(tokens, ",", tokens->last != TOKEN_OPENER);
	} else if (tokens->last == TOKEN_KEY) {
		tokens_complain(tokens, "'=' is missing after the key");
		tokens_write(tokens, "=", 1);
	} else if (!goes_on && tokens->last != TOKEN_ASSIGN) {
		tokens_complain(tokens, tokens->last >= TOKEN_STRING
						? "two values stand side by side; a key takes one"
						: "a value has no key; write key = value;");
		tokens->is_unfit = true;
	}
	note(tokens, kind);
}

static void open_bracket(struct tokens *tokens, char opener)
{
	if (tokens->depth == MAX_NESTING) {
		tokens_give_up(tokens, "brackets are nested more than %d deep", MAX_NESTING);
		return;
	}
	if (opener == '{' && tokens->brackets[tokens->depth].opener == '[' &&
	    tokens->last == TOKEN_OPENER)
		tokens_complain(tokens, "a list of groups takes ( ), not [ ]");
	tokens_begin_value(tokens, TOKEN_OPENER);

	struct bracket *bracket = &tokens->brackets[++tokens->depth];

	bracket->opener = opener;
	bracket->line = tokens->line;
	bracket->key_count = 0;
	/* An array would refuse values of mixed kinds, with no word of which. */
	tokens_write(tokens, opener == '{' ? "{" : "(", 1);
}

static void complain_unclosed(struct tokens *tokens)
{
	const struct bracket *bracket = &tokens->brackets[tokens->depth];

	fault_at(tokens->faults, bracket->line, "the bracket '%c' on this line is not closed",
		 bracket->opener);
	tokens->gave_up = true;
}

static void close_bracket(struct tokens *tokens, char closer)
{
	int opener = closer == ')' ? '(' : closer == ']' ? '[' : '{';

	if (tokens->brackets[tokens->depth].opener != opener) {
		if (tokens->depth > 0)
			complain_unclosed(tokens);
		tokens_give_up(tokens, "the bracket '%c' has no '%c' to close", closer, opener);
		return;
	}
	refuse_if_valueless(tokens);
	if (tokens->last == TOKEN_SEPARATOR && closer != '}')
		fault_at(tokens->faults, tokens->last_line, "stray comma before '%c'; remove it",
			 closer);
	tokens->depth--;
	note(tokens, TOKEN_VALUE);
	tokens_write(tokens, closer == '}' ? "}" : ")", 1);
}

/* In a list it is written when the next item begins. */
static void add_separator(struct tokens *tokens, char sign)
{
	refuse_if_valueless(tokens);
	if (tokens->last == TOKEN_OPENER || tokens->last == TOKEN_SEPARATOR) {
		tokens_complain(tokens, "stray %s; remove it", sign == ',' ? "comma" : "semicolon");
		return;
	}
	if (tokens_are_in_group(tokens))
		tokens_write(tokens, ";", 1);
	else if (sign == ';')
		tokens_complain(tokens,
				"a semicolon inside a list: write commas between its items, "
				"and nothing after the last; or close the list first");
	note(tokens, TOKEN_SEPARATOR);
}

void tokens_add_sign(struct tokens *tokens, char sign)
{
	if (strchr("([{", sign) != NULL) {
		open_bracket(tokens, sign);
	} else if (strchr(")]}", sign) != NULL) {
		close_bracket(tokens, sign);
	} else if (sign == ',' || sign == ';') {
		add_separator(tokens, sign);
	} else if (tokens->last != TOKEN_KEY) {
		tokens_give_up(tokens, "'%c' has no key before it", sign);
	} else {
		note(tokens, TOKEN_ASSIGN);
		tokens_write(tokens, "=", 1);
	}
}

char *tokens_finish(struct tokens *tokens)
{
	if (tokens->depth > 0 && !tokens->gave_up)
		complain_unclosed(tokens);
	if (!tokens->gave_up)
		refuse_if_valueless(tokens);
	tokens_write(tokens, "\n", 2);
	if (tokens->is_unfit || tokens->gave_up)
		vec_free(&tokens->out);
	return tokens->out.items;
}

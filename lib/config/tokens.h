/*
 * Checks how the tokens of a file follow each other, and writes them out for libconfig. A common
 * slip is named and mended, so that the faults after it are found in the same run.
 */
#pragma once

#include "config/faults.h"

#define MAX_NESTING 16
/* Begins each string that was a number. */
#define NUMBER_MARK '\x01'
/* Begins each string that lacked its quotes. The order of that fault follows, and a space. */
#define UNQUOTED_MARK '\x02'
/* In the name of a key that repeats an earlier one, which libconfig would stop at. */
#define REPEAT_MARK '*'

enum token {
	TOKEN_OPENER, /* also the start of the file */
	TOKEN_KEY,
	TOKEN_ASSIGN,
	TOKEN_SEPARATOR,
	TOKEN_STRING,
	TOKEN_VALUE, /* any other, or the end of one in brackets */
};

struct bracket {
	char opener;
	uint32_t line;
	uint32_t key_count;
	uint64_t keys[64]; /* as hashes; more than a group may have */
};

struct tokens {
	struct faults *faults;
	VEC(char) out;
	uint32_t line;
	struct bracket brackets[1 + MAX_NESTING];
	uint32_t depth;
	enum token last;
	uint32_t last_line;
	bool is_unfit; /* for libconfig */
	bool gave_up;  /* what follows would only draw false complaints */
};

#define tokens_complain(tokens, ...) fault_at((tokens)->faults, (tokens)->line, __VA_ARGS__)
#define tokens_give_up(tokens, ...) (tokens_complain(tokens, __VA_ARGS__), (tokens)->gave_up = true)

void tokens_write(struct tokens *tokens, const char *text, size_t length);

bool tokens_are_in_group(const struct tokens *tokens);
bool tokens_expect_value(const struct tokens *tokens);

void tokens_add_key(struct tokens *tokens, const char *name, size_t length);
/* One of = : , ; and the brackets. */
void tokens_add_sign(struct tokens *tokens, char sign);
/* The caller then writes it. */
void tokens_begin_value(struct tokens *tokens, enum token kind);

/* The whole text, to be freed; NULL if it is not fit for libconfig. */
char *tokens_finish(struct tokens *tokens);

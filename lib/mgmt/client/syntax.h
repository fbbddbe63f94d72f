/* Reads a command line against command_list.h. Any word may be cut to a start that is unique. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

struct command {
	const char *name, *parameters, *summary, *details;
};

/* A NULL name ends it. */
extern const struct command commands[];

struct words {
	char *const *items;
	int count;
};

#define WORD_SIZE 32
#define MAX_PARAMETERS 8

struct parameter {
	char name[WORD_SIZE];  /* without dashes; "up|down" for a choice */
	char value[WORD_SIZE]; /* what an option takes, or "" */
	bool is_option, is_required, takes_rest;
};

/* Returns how many. */
int syntax_parameters(const struct command *command, struct parameter list[MAX_PARAMETERS]);

/* The word of a command's name at this place. Returns false past its end. */
bool syntax_word(const struct command *command, int place, char word[WORD_SIZE]);

/* The commands that the first words fit, a bit for each, and how many words that took. */
struct match {
	unsigned long long commands;
	int length;
	const struct command *whole; /* the one that those words spell to its end, if any */
	bool is_ambiguous;	     /* in the next word */
};

struct match syntax_match(struct words words);

/* The option that a word names, with or without dashes, or NULL. */
const struct parameter *syntax_option(const struct parameter *list, int count, const char *word);

/* These complain, and return NULL, if the words do not fit. The first takes those that it used. */
const struct command *syntax_command(struct words *words);
json_t *syntax_arguments(const struct command *command, struct words words);

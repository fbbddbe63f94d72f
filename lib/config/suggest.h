/* What an unknown key was meant to be. */
#pragma once

#include "config/schema.h"

#define ADVICE_SIZE 400

struct suggestion {
	const struct config_key *key; /* the one of the same group that was meant, or NULL */
	char advice[ADVICE_SIZE];     /* goes on from `unknown key "NAME"` */
};

/* For a name that is not among the `keys` of its group. */
struct suggestion suggest_key(const struct config_key *keys, const char *name);

/* By how many letters two names differ, apart from case, dashes and underscores. */
size_t suggest_slips(const char *a, const char *b);

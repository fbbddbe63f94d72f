/* Asking the daemon, and holding what it says. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "base/vec.h"

struct answer {
	json_t *head;
	VEC(char *) rows; /* sorted; kept as text, which is far smaller than parsed JSON */
};

/* Says why on standard error, and returns false, if there is no answer or it is an error. */
bool answer_fetch(struct answer *answer, const char *socket_path, char *const *words, int count);
void answer_free(struct answer *answer);

/* A row's JSON. */
const char *answer_row(const struct answer *answer, uint32_t index);

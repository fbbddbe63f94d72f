/* What the daemon says. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "base/vec.h"

struct answer {
	json_t *head;
	VEC(char *) rows;   /* sorted; kept as text, which is far smaller than parsed JSON */
	json_t *remarks;    /* the summaries and errors, or NULL */
	uint64_t row_count; /* with those that were not kept */
};

/* These complain, and return false, if the answer is cut short. */
bool answer_read_head(struct answer *answer, FILE *stream);
/* With `on_row`, rows are handed over as they come and not kept. */
bool answer_read_rows(struct answer *answer, FILE *stream,
		      void (*on_row)(const struct answer *answer, const char *row));

void answer_free(struct answer *answer);

bool answer_has_style(const struct answer *answer, const char *style);

/* A row's JSON. */
const char *answer_row(const struct answer *answer, uint32_t index);

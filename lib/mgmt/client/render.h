/* Printing an answer on standard output. */
#pragma once

#include "mgmt/client/answer.h"

void render_json(const struct answer *answer);
/* In whichever of the forms below its head asks for. */
void render_text(const struct answer *answer);

/* For answer_read_rows(). The JSON needs render_json() at its end. */
void render_json_row(const struct answer *answer, const char *row);
void render_line(const struct answer *answer, const char *row);

void render_table(const struct answer *answer);
void render_object(const struct answer *answer);
void render_records(const struct answer *answer);
void render_settings(const struct answer *answer);
void render_graphviz(const struct answer *answer);

#define CELL_SIZE 4096

/* A value as a few words of printable text. */
const char *render_cell(char cell[CELL_SIZE], json_t *value);
/* In double quotes, with a backslash before any of those or of itself. */
void render_quoted(json_t *value);

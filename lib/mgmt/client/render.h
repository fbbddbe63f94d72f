/* Printing an answer on standard output. */
#pragma once

#include "mgmt/client/answer.h"

void render_json(const struct answer *answer);
void render_table(const struct answer *answer);

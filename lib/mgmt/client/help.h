/* What spatectl says about itself, to people and to bash. */
#pragma once

#include <stdio.h>

#include "mgmt/client/syntax.h"

void help_overview(FILE *stream);

/* For every command that the words begin. Complains, and returns false, if there is none. */
bool help_commands(struct words words);

/* Prints what may follow the words, a line each. "FILE" and "NAME" are for the caller to expand. */
void help_completions(struct words words);

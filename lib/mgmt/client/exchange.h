/* One command, from the request to the last line that is printed. */
#pragma once

#include "mgmt/client/syntax.h"

struct exchange {
	const char *socket_path;
	bool as_json;
	const struct command *command;
	json_t *arguments;
	const char *before_text; /* printed once the answer is there, or NULL */
};

/* Says why on standard error, and returns false, if the command fails. */
bool exchange_run(const struct exchange *exchange);

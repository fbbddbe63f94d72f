#include "mgmt/commands.h"

#define AS_COMMAND(name, parameters, run, summary, details) { name, run },

static const struct {
	const char *name;
	void (*run)(struct reply *reply);
} commands[] = { COMMANDS(AS_COMMAND) };

void commands_run(struct reply *reply, const char *request, size_t length)
{
	reply->request = json_loadb(request, length, 0, NULL);

	const char *name = json_string_value(json_object_get(reply->request, "command"));

	if (name == NULL) {
		reply_error(reply, "the request is not a JSON object with a command");
		return;
	}
	for (size_t i = 0; i < COUNT_OF(commands); i++) {
		if (strcmp(name, commands[i].name) == 0) {
			commands[i].run(reply);
			return;
		}
	}
	reply_error(reply, "spated %s has no command \"%s\"", SPATE_VERSION, name);
}

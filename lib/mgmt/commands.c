#include "mgmt/commands.h"

#include "mgmt/command_list.h"
#include "mgmt/protocol.h"

#define AS_COMMAND(name, argument, run, help) { name, sizeof(argument) > 1, run },

static const struct {
	const char *name;
	bool takes_argument;
	void (*run)(struct reply *reply, const char *argument);
} commands[] = { COMMANDS(AS_COMMAND) };

/* Returns false unless the request is an array of strings. */
static bool join_words(const char *request, size_t length, char line[MAX_REQUEST_SIZE])
{
	json_t *words = json_loadb(request, length, 0, NULL), *word;
	bool is_valid = json_is_array(words);
	size_t index;

	line[0] = '\0';
	json_array_foreach(words, index, word) {
		size_t used = strlen(line);

		is_valid &= json_is_string(word);
		if (is_valid)
			snprintf(line + used, MAX_REQUEST_SIZE - used, "%s%s", used > 0 ? " " : "",
				 json_string_value(word));
	}
	json_decref(words);
	return is_valid;
}

void commands_run(struct reply *reply, const char *request, size_t length)
{
	char line[MAX_REQUEST_SIZE];

	if (!join_words(request, length, line)) {
		reply_error(reply, "the request is not a JSON array of strings");
		return;
	}
	for (size_t i = 0; i < COUNT_OF(commands); i++) {
		const char *rest = line + strlen(commands[i].name);

		if (strncmp(line, commands[i].name, strlen(commands[i].name)) != 0 ||
		    (*rest != '\0' && *rest != ' '))
			continue;
		if (*rest != '\0' && !commands[i].takes_argument)
			reply_error(reply, "\"%s\" takes no argument", commands[i].name);
		else
			commands[i].run(reply, *rest != '\0' ? rest + 1 : NULL);
		return;
	}
	reply_error(reply, "unknown command \"%s\"; spatectl --help lists them", line);
}

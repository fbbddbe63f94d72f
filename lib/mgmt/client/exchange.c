#include "mgmt/client/exchange.h"

#include <errno.h>
#include <string.h>

#include "mgmt/client/capture.h"
#include "mgmt/client/connection.h"
#include "mgmt/client/failure.h"
#include "mgmt/client/render.h"

/* Returns false if one is an error. */
static bool print_remarks(const struct answer *answer, bool as_json)
{
	bool ok = true;
	size_t index;
	json_t *remark;

	json_array_foreach(answer->remarks, index, remark) {
		const char *summary = json_string_value(json_object_get(remark, "summary"));
		const char *faults = json_string_value(json_object_get(remark, "faults"));
		const char *error = json_string_value(json_object_get(remark, "error"));

		if (summary != NULL && !as_json)
			puts(summary);
		if (faults != NULL)
			fputs(faults, stderr);
		if (error != NULL)
			ok = fail("%s", error);
	}
	return ok;
}

static bool print_answer(const struct exchange *exchange, struct answer *answer, FILE *stream)
{
	const bool goes_on = answer_has_style(answer, "lines");

	if (json_array_size(answer->remarks) > 0)
		return print_remarks(answer, exchange->as_json);
	if (goes_on || answer_has_style(answer, "pcapng"))
		connection_follow(stream);
	if (answer_has_style(answer, "pcapng"))
		return capture_save(
			stream, json_string_value(json_object_get(exchange->arguments, "write")));
	if (!answer_read_rows(answer, stream,
			      !goes_on		  ? NULL
			      : exchange->as_json ? render_json_row
						  : render_line))
		return false;
	if (strcmp(exchange->command->name, "restart") == 0 &&
	    !connection_await(exchange->socket_path))
		return false;
	if (exchange->before_text != NULL)
		fputs(exchange->before_text, stdout);
	(exchange->as_json ? render_json : render_text)(answer);
	return print_remarks(answer, exchange->as_json);
}

bool exchange_run(const struct exchange *exchange)
{
	json_t *request =
		json_pack("{s:s,s:O,s:b}", "command", exchange->command->name, "arguments",
			  exchange->arguments, "as_text", !exchange->as_json);
	FILE *stream = capture_compile_filter(exchange->arguments)
			       ? connection_open(exchange->socket_path, request)
			       : NULL;
	struct answer answer;

	json_decref(request);
	if (stream == NULL)
		return false;

	bool ok = answer_read_head(&answer, stream) && print_answer(exchange, &answer, stream);

	answer_free(&answer);
	fclose(stream);
	if (fflush(stdout) != 0 || ferror(stdout))
		return ok && fail("cannot write the answer: %s", strerror(errno));
	return ok;
}

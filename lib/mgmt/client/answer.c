#include "mgmt/client/answer.h"

#include <errno.h>
#include <string.h>

#include "mgmt/client/failure.h"
#include "mgmt/protocol.h"

/* Without its line break, to be freed; NULL at the end. */
static char *read_line(FILE *stream)
{
	char *line = NULL;
	size_t room = 0;

	errno = 0;

	ssize_t length = getline(&line, &room, stream);

	if (length > 0 && line[length - 1] == '\n') {
		line[length - 1] = '\0';
		return line;
	}
	complain("%s", errno == EAGAIN ? "spated does not answer" : "the answer was cut short");
	free(line);
	return NULL;
}

bool answer_read_head(struct answer *answer, FILE *stream)
{
	char *line = read_line(stream);

	*answer = (struct answer){ .remarks = json_array() };
	if (line == NULL)
		return false;
	answer->head = json_loads(line, 0, NULL);
	free(line);
	if (json_object_get(answer->head, "error") != NULL)
		json_array_append(answer->remarks, answer->head);
	return answer->head != NULL || fail("what answers at that socket is not spated");
}

static int compare_rows(const void *left, const void *right)
{
	return strcmp(*(char *const *)left, *(char *const *)right);
}

bool answer_read_rows(struct answer *answer, FILE *stream,
		      void (*on_row)(const struct answer *answer, const char *row))
{
	char *line;

	while ((line = read_line(stream)) != NULL && *line != *END_OF_ANSWER) {
		const char *row = strchr(line, '{');

		if (row == line)
			json_array_append_new(answer->remarks, json_loads(line, 0, NULL));
		else if (row != NULL && on_row != NULL)
			on_row(answer, row);
		else if (row != NULL)
			vec_push(&answer->rows, memory_copy(line, strlen(line) + 1));
		answer->row_count += row != line;
		free(line);
	}
	if (line == NULL)
		return false;
	free(line);
	if (answer->rows.count > 0)
		qsort(answer->rows.items, answer->rows.count, sizeof(char *), compare_rows);
	return true;
}

bool answer_has_style(const struct answer *answer, const char *style)
{
	const char *given = json_string_value(json_object_get(answer->head, "style"));

	return given != NULL && strcmp(given, style) == 0;
}

const char *answer_row(const struct answer *answer, uint32_t index)
{
	return strchr(answer->rows.items[index], '{');
}

void answer_free(struct answer *answer)
{
	json_decref(answer->head);
	json_decref(answer->remarks);
	vec_each(row, &answer->rows)
		free(*row);
	vec_free(&answer->rows);
}

#include "mgmt/client/answer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "mgmt/protocol.h"

#define PATIENCE_SECONDS 30

#define fail(format, ...) \
	(fprintf(stderr, "spatectl: " format "\n" __VA_OPT__(, ) __VA_ARGS__), false)

static bool connect_to(int fd, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const struct timeval patience = { .tv_sec = PATIENCE_SECONDS };

	if (strlen(path) >= sizeof(address.sun_path))
		return fail("the socket path %s is too long", path);
	memcpy(address.sun_path, path, strlen(path));
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	if (connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return true;
	return fail("cannot reach spated at %s: %s; %s", path, strerror(errno),
		    errno == EACCES ? "only the daemon's user may"
				    : "is it running, with this control_socket?");
}

static bool send_request(int fd, char *const *words, int count)
{
	char line[MAX_REQUEST_SIZE];
	json_t *request = json_array();
	bool is_text = true;

	for (int i = 0; i < count; i++)
		is_text &= json_array_append_new(request, json_string(words[i])) == 0;

	size_t length = json_dumpb(request, line, sizeof(line), JSON_COMPACT);

	json_decref(request);
	if (!is_text || length >= sizeof(line))
		return fail("the command is too long, or is not UTF-8");
	line[length++] = '\n';
	return send(fd, line, length, MSG_NOSIGNAL) == (ssize_t)length ||
	       fail("cannot send the command: %s", strerror(errno));
}

static bool read_lines(struct answer *answer, FILE *stream)
{
	char *line = NULL;
	size_t room = 0;
	bool is_whole = false;

	errno = 0;
	for (ssize_t length; !is_whole && (length = getline(&line, &room, stream)) > 0;) {
		is_whole = strcmp(line, END_OF_ANSWER) == 0;
		line[length - 1] = '\0';
		if (answer->head == NULL)
			answer->head = json_loads(line, 0, NULL);
		else if (strchr(line, '{') != NULL)
			vec_push(&answer->rows, memory_copy(line, (size_t)length));
	}
	free(line);
	if (is_whole && answer->head != NULL)
		return true;
	return fail("%s", errno == EAGAIN ? "spated does not answer" : "the answer was cut short");
}

static int compare_rows(const void *left, const void *right)
{
	return strcmp(*(char *const *)left, *(char *const *)right);
}

bool answer_fetch(struct answer *answer, const char *socket_path, char *const *words, int count)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	FILE *stream = fd < 0 ? NULL : fdopen(fd, "r");

	*answer = (struct answer){ 0 };
	if (stream == NULL)
		return fail("cannot open a socket: %s", strerror(errno));

	bool ok = connect_to(fd, socket_path) && send_request(fd, words, count) &&
		  read_lines(answer, stream);
	const char *error = json_string_value(json_object_get(answer->head, "error"));

	fclose(stream);
	if (answer->rows.count > 0)
		qsort(answer->rows.items, answer->rows.count, sizeof(char *), compare_rows);
	return ok && (error == NULL || fail("%s", error));
}

const char *answer_row(const struct answer *answer, uint32_t index)
{
	return strchr(answer->rows.items[index], '{');
}

void answer_free(struct answer *answer)
{
	json_decref(answer->head);
	vec_each(row, &answer->rows)
		free(*row);
	vec_free(&answer->rows);
}

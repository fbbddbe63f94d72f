#include "mgmt/client/connection.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "mgmt/client/failure.h"
#include "mgmt/protocol.h"

#define PATIENCE_SECONDS 120

static int followed_fd;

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

static bool send_request(int fd, const json_t *request)
{
	char line[MAX_REQUEST_SIZE];
	size_t length = json_dumpb(request, line, sizeof(line), JSON_COMPACT);

	if (length >= sizeof(line))
		return fail("the command is too long");
	line[length++] = '\n';
	return send(fd, line, length, MSG_NOSIGNAL) == (ssize_t)length ||
	       fail("cannot send the command: %s", strerror(errno));
}

FILE *connection_open(const char *socket_path, const json_t *request)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	FILE *stream = fd < 0 ? NULL : fdopen(fd, "r");

	if (stream == NULL) {
		complain("cannot open a socket: %s", strerror(errno));
	} else if (!connect_to(fd, socket_path) || !send_request(fd, request)) {
		fclose(stream);
		stream = NULL;
	}
	return stream;
}

static void interrupt(int number)
{
	(void)number;
	shutdown(followed_fd, SHUT_WR);
}

void connection_follow(FILE *stream)
{
	const struct sigaction action = { .sa_handler = interrupt,
					  .sa_flags = (int)(SA_RESTART | SA_RESETHAND) };

	followed_fd = fileno(stream);
	setsockopt(followed_fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ 0 },
		   sizeof(struct timeval));
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

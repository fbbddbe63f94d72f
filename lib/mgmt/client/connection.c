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

#define RESTART_PATIENCE_MS 30000
#define RETRY_MS 20

static int followed_fd;

static bool try_to_connect(int fd, const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const struct timeval patience = { .tv_sec = PATIENCE_SECONDS };

	if (fd < 0)
		return false;
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
	return connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0;
}

bool connection_await(const char *socket_path)
{
	static const char request[] = "{\"command\":\"show status\"}\n";

	for (int waited = 0; waited < RESTART_PATIENCE_MS; waited += RETRY_MS) {
		int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
		bool answers = try_to_connect(fd, socket_path) &&
			       send(fd, request, strlen(request), MSG_NOSIGNAL) > 0 &&
			       read(fd, &(char){ 0 }, 1) == 1;

		close(fd);
		if (answers)
			return true;
		usleep(RETRY_MS * 1000);
	}
	return fail("spated has not come back at %s; see its log", socket_path);
}

static bool connect_to(int fd, const char *path)
{
	if (strlen(path) >= sizeof((struct sockaddr_un){ 0 }.sun_path))
		return fail("the socket path %s is too long", path);
	if (try_to_connect(fd, path))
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

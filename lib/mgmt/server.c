#include "mgmt/server.h"

#include <errno.h>
#include <limits.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/files.h"
#include "mgmt/commands.h"
#include "mgmt/protocol.h"

#define IDLE_TIMEOUT_SECONDS 30

struct client {
	int fd;
	uint64_t last_progress;
	char request[MAX_REQUEST_SIZE];
	size_t request_length;
	bool is_answering;
	struct reply reply;
	uint32_t sent; /* of the reply's text */
};

/* The lock dies with its holder, so a socket that is left without one is stale. */
static bool claim(struct server *server, const char *path)
{
	char lock_path[PATH_MAX];
	struct stat existing;

	snprintf(lock_path, sizeof(lock_path), "%s.lock", path);
	server->lock = files_lock(lock_path);
	if (server->lock < 0 && errno == EWOULDBLOCK)
		return log_failure("another spated is using the control socket %s", path);
	if (server->lock < 0)
		return log_failure("cannot create the control socket %s: %s; choose another "
				   "control_socket",
				   path, strerror(errno));
	if (lstat(path, &existing) == 0 && !S_ISSOCK(existing.st_mode))
		return log_failure("control_socket %s exists and is not a socket", path);
	unlink(path);
	return true;
}

bool server_open(struct server *server, const char *path, struct view *view)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	*server = (struct server){ .view = view, .listener = -1, .lock = -1 };
	if (!claim(server, path))
		return false;
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", path);
	server->listener = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	mode_t mask = umask(0177);
	bool is_bound = server->listener >= 0 &&
			bind(server->listener, (struct sockaddr *)&address, sizeof(address)) == 0;

	umask(mask);
	if (!is_bound || listen(server->listener, SOMAXCONN) != 0)
		return log_failure("cannot listen on %s: %s", path, strerror(errno));
	server->path = path;
	return true;
}

static void dismiss(struct client *client)
{
	close(client->fd);
	reply_free(&client->reply);
	free(client);
}

void server_close(struct server *server)
{
	vec_each(client, &server->clients)
		dismiss(*client);
	vec_free(&server->clients);
	if (server->path != NULL)
		unlink(server->path);
	close(server->listener);
	close(server->lock);
}

static bool is_paused(const struct client *client)
{
	const struct reply *reply = &client->reply;

	return client->sent == reply->text.count && reply->resume_at > view_now(reply->view);
}

static short events_for(const struct client *client)
{
	if (!client->is_answering)
		return POLLIN;
	return (short)((is_paused(client) ? 0 : POLLOUT) |
		       (client->reply.is_interrupted ? 0 : POLLRDHUP));
}

/* Returns when an answer that has paused goes on. */
static uint64_t prepare(void *context, struct loop *loop)
{
	const struct server *server = context;
	uint64_t deadline = NEVER;

	loop_watch(loop, server->listener, POLLIN);
	vec_each(client, &server->clients) {
		loop_watch(loop, (*client)->fd, events_for(*client));
		if (is_paused(*client))
			deadline = LESSER(deadline, (*client)->reply.resume_at);
	}
	return deadline;
}

static void end_answer(struct reply *reply)
{
	reply->more = NULL;
	reply->resume_at = 0;
	if (!reply->is_binary)
		reply_text(reply, END_OF_ANSWER, strlen(END_OF_ANSWER));
}

/* Each returns false when the client is done with. */
static bool read_request(struct client *client)
{
	ssize_t got = read(client->fd, client->request + client->request_length,
			   sizeof(client->request) - client->request_length);

	if (got <= 0)
		return got < 0 && errno == EAGAIN;
	client->request_length += (size_t)got;

	const char *end = memchr(client->request, '\n', client->request_length);

	if (end != NULL)
		commands_run(&client->reply, client->request, (size_t)(end - client->request));
	else if (client->request_length == sizeof(client->request))
		reply_error(&client->reply, "the request is longer than %d bytes",
			    MAX_REQUEST_SIZE);
	else
		return true;
	client->is_answering = true;
	if (client->reply.more == NULL)
		end_answer(&client->reply);
	return true;
}

static bool send_text(struct client *client)
{
	const struct reply *reply = &client->reply;
	ssize_t put = send(client->fd, reply->text.items + client->sent,
			   reply->text.count - client->sent, MSG_NOSIGNAL);

	if (put < 0)
		return errno == EAGAIN;
	client->sent += (uint32_t)put;
	return reply->more != NULL || client->sent < reply->text.count;
}

static bool write_answer(struct client *client)
{
	struct reply *reply = &client->reply;

	if (client->sent == reply->text.count) {
		client->sent = reply->text.count = 0;
		if (!reply->more(reply))
			end_answer(reply);
	}
	return reply->text.count == 0 ? reply->more != NULL : send_text(client);
}

static void turn_away(struct client *client)
{
	struct reply *reply = &client->reply;

	reply->view->drops[DROP_CLIENT_LIMIT]++;
	if (client->sent == reply->text.count && !reply->is_binary) {
		reply_error(reply, "spated has %d clients, and this one was idle longest",
			    MAX_CLIENTS);
		end_answer(reply);
		send_text(client);
	}
	dismiss(client);
}

/* When there is no room, the client that has been idle longest makes some. */
static void admit(struct server *server, uint64_t now)
{
	int fd = accept4(server->listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	if (fd < 0)
		return;
	if (server->clients.count == MAX_CLIENTS) {
		struct client **idlest = server->clients.items;

		vec_each(other, &server->clients)
			if ((*other)->last_progress < (*idlest)->last_progress)
				idlest = other;
		turn_away(*idlest);
		vec_remove(&server->clients, idlest);
	}

	struct client *client = memory_zeroed(1, sizeof(*client));

	client->fd = fd;
	client->last_progress = now;
	client->reply.view = server->view;
	vec_push(&server->clients, client);
}

static bool serve(struct client *client, short events, uint64_t now)
{
	if (events & (POLLIN | POLLOUT))
		client->last_progress = now;
	if (!client->is_answering && events != 0)
		return read_request(client);
	if (events & (POLLHUP | POLLERR))
		return false;
	if (events & POLLRDHUP) {
		client->reply.is_interrupted = true;
		client->reply.resume_at = 0;
	}
	if (events & POLLOUT)
		return write_answer(client);
	if (is_paused(client))
		client->last_progress = now;
	return now - client->last_progress < SECONDS(IDLE_TIMEOUT_SECONDS);
}

static void serve_all(void *context, const struct pollfd *waits)
{
	struct server *server = context;
	const uint64_t now = view_now(server->view);

	/* Backwards, since a removal moves the last client into the gap. */
	for (uint32_t i = server->clients.count; i-- > 0;) {
		struct client *client = server->clients.items[i];

		if (!serve(client, waits[1 + i].revents, now)) {
			dismiss(client);
			vec_remove(&server->clients, &server->clients.items[i]);
		}
	}
	if (waits[0].revents != 0)
		admit(server, now);
}

struct loop_task server_task(struct server *server)
{
	return (struct loop_task){ .context = server, .prepare = prepare, .run = serve_all };
}

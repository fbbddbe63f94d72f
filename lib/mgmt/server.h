/* The control socket. Nothing here waits, so a slow client never stalls the router. */
#pragma once

#include <poll.h>

#include "mgmt/reply.h"

#define MAX_CLIENTS 32
#define SERVER_MAX_WAITS (1 + MAX_CLIENTS)

struct server {
	struct view *view;
	const char *path;
	int listener, lock;
	VEC(struct client *) clients;
};

/* Claims the path, which fails if another daemon has it. Requests wait until server_serve(). */
bool server_open(struct server *server, const char *path, struct view *view);
void server_close(struct server *server);

/* Fills in what to poll for, and returns how many entries that took. */
uint32_t server_prepare(const struct server *server, struct pollfd *waits);
/* Takes the same entries back after the poll. */
void server_serve(struct server *server, const struct pollfd *waits);
/* When an answer that has paused goes on. */
uint64_t server_next_deadline(const struct server *server);

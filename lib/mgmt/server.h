/* The control socket. Nothing here waits, so a slow client never stalls the router. */
#pragma once

#include "loop/loop.h"
#include "mgmt/reply.h"

#define MAX_CLIENTS 32

struct server {
	struct view *view;
	const char *path;
	int listener, lock;
	VEC(struct client *) clients;
};

/* Claims the path, which fails if another daemon has it. Requests wait for its task. */
bool server_open(struct server *server, const char *path, struct view *view);
void server_close(struct server *server);

struct loop_task server_task(struct server *server);

/* The commands of the control socket. */
#pragma once

#include "mgmt/reply.h"

/* Begins the answer to one request line. */
void commands_run(struct reply *reply, const char *request, size_t length);

void show_status(struct reply *reply, const char *argument);
void show_drops(struct reply *reply, const char *argument);
void show_policers(struct reply *reply, const char *argument);
void show_interfaces(struct reply *reply, const char *argument);
void show_workers(struct reply *reply, const char *argument);
void show_neighbors(struct reply *reply, const char *argument);
void show_problems(struct reply *reply, const char *argument);
void show_database(struct reply *reply, const char *argument);
void show_routes(struct reply *reply, const char *address);
void show_ospf_routes(struct reply *reply, const char *argument);

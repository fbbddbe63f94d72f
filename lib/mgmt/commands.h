/* The commands of the control socket. */
#pragma once

#include "mgmt/arguments.h"
#include "mgmt/command_list.h"

/* Begins the answer to one request line. */
void commands_run(struct reply *reply, const char *request, size_t length);

#define AS_HANDLER(name, parameters, run, summary, details) void run(struct reply *reply);
COMMANDS(AS_HANDLER)
#undef AS_HANDLER

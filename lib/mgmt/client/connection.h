/* The connection to the daemon. Failures are complained of. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* Sends the request, and returns the stream of the answer or NULL. */
FILE *connection_open(const char *socket_path, const json_t *request);

/*
 * For a command that goes on: waits as long as it takes, and has Ctrl-C ask the daemon for its last
 * words. A second one ends spatectl.
 */
void connection_follow(FILE *stream);

/* Returns when a daemon that is restarting answers again. */
bool connection_await(const char *socket_path);

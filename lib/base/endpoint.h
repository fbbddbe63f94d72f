/* Where a TCP server listens. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

/* Takes "127.0.0.1:9589", "[::1]:9589" or "localhost:9589". No name is looked up. */
bool endpoint_parse(const char *text, struct sockaddr_storage *endpoint);

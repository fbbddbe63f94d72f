#include "base/endpoint.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool endpoint_parse(const char *text, struct sockaddr_storage *endpoint)
{
	struct sockaddr_in *v4 = (struct sockaddr_in *)endpoint;
	struct sockaddr_in6 *v6 = (struct sockaddr_in6 *)endpoint;
	const char *colon = strrchr(text, ':');
	char host[64], *end;

	if (colon == NULL || colon == text)
		return false;

	unsigned long port = strtoul(colon + 1, &end, 10);
	int is_v6 = text[0] == '[' && colon[-1] == ']';

	if (*end != '\0' || port == 0 || port > UINT16_MAX)
		return false;
	snprintf(host, sizeof(host), "%.*s", (int)(colon - text) - 2 * is_v6, text + is_v6);
	*endpoint = (struct sockaddr_storage){ .ss_family = is_v6 ? AF_INET6 : AF_INET };
	*(is_v6 ? &v6->sin6_port : &v4->sin_port) = htons((uint16_t)port);
	if (is_v6)
		return inet_pton(AF_INET6, host, &v6->sin6_addr) == 1;
	return inet_pton(AF_INET, strcmp(host, "localhost") == 0 ? "127.0.0.1" : host,
			 &v4->sin_addr) == 1;
}

#include "mgmt/commands/echo.h"

#include "dataplane/groups.h"
#include "ip/icmp.h"
#include "ip/output.h"
#include "mgmt/arguments.h"

bool echo_read_addresses(struct reply *reply, struct ping *ping)
{
	if (!argument_address(reply, "ADDRESS", &ping->destination) ||
	    !argument_address(reply, "source", &ping->source))
		return false;
	if (!address_is_unicast(ping->destination))
		return reply_failure(reply, "%s cannot be a host's address",
				     ADDRESS_TEXT(ping->destination));
	return ping->source == 0 ||
	       ACTION_KIND(output_action(reply->view->stack, ping->source)) == ACTION_LOCAL ||
	       reply_failure(reply, "%s is not one of the router's addresses",
			     ADDRESS_TEXT(ping->source));
}

const char *echo_result(struct ping_answer answer)
{
	switch (ICMP_ERROR(answer.type, answer.code)) {
	case ICMP_ERROR(ECHO_REPLY, 0):
		return "reply";
	case ERROR_NETWORK:
		return answer.from == 0 ? "no route" : "network unreachable";
	case ERROR_HOST:
		return "host unreachable";
	case ERROR_TOO_BIG:
		return "fragmentation needed";
	default:
		return answer.type == ERROR_TTL >> 8 ? "time exceeded" : "unreachable";
	}
}

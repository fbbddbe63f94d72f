#include "mgmt/arguments.h"

#include <ctype.h>

json_t *argument_value(const struct reply *reply, const char *name)
{
	return json_object_get(json_object_get(reply->request, "arguments"), name);
}

const char *argument_text(const struct reply *reply, const char *name)
{
	return json_string_value(argument_value(reply, name));
}

bool argument_number(struct reply *reply, const char *name, uint32_t least, uint32_t most,
		     uint32_t *number)
{
	const char *text = argument_text(reply, name);
	char *end;

	if (text == NULL)
		return true;

	unsigned long value = strtoul(text, &end, 10);

	if (!isdigit((unsigned char)*text) || *end != '\0' || value < least || value > most)
		return reply_failure(reply, "%s: \"%s\" is not a number from %u to %u", name, text,
				     least, most);
	*number = (uint32_t)value;
	return true;
}

bool argument_address(struct reply *reply, const char *name, ipv4_t *address)
{
	const char *text = argument_text(reply, name);

	return text == NULL || address_parse(text, address) ||
	       reply_failure(reply, "\"%s\" is not an IPv4 address, such as 192.0.2.1", text);
}

bool argument_is_prefix(const struct reply *reply, const char *name)
{
	return argument_text(reply, name) != NULL &&
	       strchr(argument_text(reply, name), '/') != NULL;
}

bool argument_prefix(struct reply *reply, const char *name, struct prefix *prefix)
{
	const char *text = argument_text(reply, name);
	struct prefix given = { .length = 32 };

	if (text == NULL)
		return true;
	if (!address_parse(text, &given.address) && !prefix_parse(text, &given))
		return reply_failure(reply,
				     "\"%s\" is not an IPv4 address or prefix, such as 192.0.2.1 "
				     "or 192.0.2.0/24",
				     text);
	*prefix = prefix_of(given.address, given.length);
	return true;
}

bool argument_id(struct reply *reply, const char *name, uint32_t *id)
{
	const char *text = argument_text(reply, name);

	return text != NULL && strchr(text, '.') == NULL
		       ? argument_number(reply, name, 0, UINT32_MAX, id)
		       : argument_address(reply, name, id);
}

bool argument_interface(struct reply *reply, const char *name, uint32_t *index)
{
	const char *text = argument_text(reply, name);

	if (text == NULL)
		return true;

	const struct interface_config *interface =
		config_interface_named(reply->view->config, text);

	if (interface == NULL)
		return reply_failure(
			reply, "no interface is named \"%s\"; show interfaces lists them", text);
	*index = interface->ospf.index;
	return true;
}

/* What workers do with the next frames. */
#include "base/clock.h"
#include "dataplane/flow.h"
#include "mgmt/commands/monitoring.h"
#include "mgmt/route_json.h"

#define SNAP_LENGTH (ETHER_SIZE + IP_MAX_HEADER + ICMP_SIZE + IP_MAX_HEADER + PORTS_SIZE)
#define FLOW_SIZE 96
#define PART_SIZE 256

static const uint8_t *ip_of(const struct sighting *sighting)
{
	return sighting->stored >= ETHER_SIZE + IP_SIZE &&
			       get16(sighting->bytes + ETHER_TYPE_AT) == ETHER_TYPE_IP
		       ? sighting->bytes + ETHER_SIZE
		       : NULL;
}

/* Its addresses, its protocol, and its ports or its type. */
static void describe_flow(char text[FLOW_SIZE], const uint8_t *ip, uint32_t stored)
{
	static const char *const names[UINT8_MAX + 1] = {
		[IPPROTO_ICMP] = "ICMP",
		[IPPROTO_TCP] = "TCP",
		[IPPROTO_UDP] = "UDP",
		[PROTOCOL_OSPF] = "OSPF",
	};
	const uint8_t protocol = ip[IP_PROTOCOL_AT], *inner = ip + ip_header_length(ip);
	const bool has_inner = ip_fragment_offset(ip) == 0 && ip_header_length(ip) + 4 <= stored;
	char what[48];

	if (names[protocol] == NULL)
		snprintf(what, sizeof(what), "protocol %u", protocol);
	else if (!has_inner)
		snprintf(what, sizeof(what), "%s fragment", names[protocol]);
	else if (protocol == IPPROTO_TCP || protocol == IPPROTO_UDP)
		snprintf(what, sizeof(what), "%s %u > %u", names[protocol], get16(inner),
			 get16(inner + 2));
	else
		snprintf(what, sizeof(what), "%s type %u", names[protocol],
			 inner[protocol == PROTOCOL_OSPF]);
	snprintf(text, FLOW_SIZE, "%s > %s %s", ADDRESS_TEXT(ip_source(ip)),
		 ADDRESS_TEXT(ip_destination(ip)), what);
}

/* An ICMP error is shown with the packet that it quotes, since that chooses its path. */
static void describe_ip(char text[PART_SIZE], const uint8_t *ip, uint32_t stored)
{
	const uint32_t length = LESSER(stored, ip_length(ip));
	const uint8_t *quoted = flow_quoted_packet(ip, length);
	char flow[FLOW_SIZE], quoted_flow[FLOW_SIZE] = "";

	describe_flow(flow, ip, stored);
	if (quoted != NULL)
		describe_flow(quoted_flow, quoted, length - (uint32_t)(quoted - ip));
	snprintf(text, PART_SIZE, "%s%s%s, TTL %u, %u bytes", flow, quoted != NULL ? " about " : "",
		 quoted_flow, ip[IP_TTL_AT], ip_length(ip));
}

static void describe_frame(char text[PART_SIZE], const struct sighting *sighting)
{
	const uint8_t *ether = sighting->bytes, *arp = ether + ETHER_SIZE;

	if (ip_of(sighting) != NULL)
		describe_ip(text, ip_of(sighting), sighting->stored - ETHER_SIZE);
	else if (sighting->stored < ETHER_SIZE)
		snprintf(text, PART_SIZE, "a frame of %u bytes", sighting->length);
	else if (get16(ether + ETHER_TYPE_AT) == ETHER_TYPE_ARP &&
		 sighting->stored >= ETHER_SIZE + ARP_SIZE)
		snprintf(text, PART_SIZE, "%s > %s ARP %s",
			 ADDRESS_TEXT(get32(arp + ARP_SENDER_AT)),
			 ADDRESS_TEXT(get32(arp + ARP_TARGET_AT)),
			 get16(arp + ARP_OPERATION_AT) == ARP_REPLY ? "reply" : "request");
	else
		snprintf(text, PART_SIZE, "%s > %s type 0x%04x, %u bytes",
			 MAC_TEXT(ether + ETHER_SOURCE_AT), MAC_TEXT(ether),
			 get16(ether + ETHER_TYPE_AT), sighting->length);
}

static json_t *describe_fate(char text[PART_SIZE], const struct view *view,
			     const struct sighting *sighting)
{
	const struct verdict *verdict = &sighting->verdict;
	const char *fate = "forwarded", *reason = NULL;

	if (verdict->fate == FATE_DROPPED) {
		fate = "dropped";
		reason = drop_info[verdict->drop].name;
		snprintf(text, PART_SIZE, "dropped as %s: %s", reason,
			 drop_info[verdict->drop].help);
	} else if (verdict->fate == FATE_CROSSED) {
		fate = "linux";
		snprintf(text, PART_SIZE, "handed to Linux, for a kernel interface");
	} else if (verdict->fate == FATE_PUNTED) {
		const bool is_for_tap =
			verdict->punt == PUNT_KERNEL && view->dataplane->tap_fd >= 0;

		fate = "control";
		reason = punt_info[verdict->punt].name;
		snprintf(text, PART_SIZE, "handed to %s as %s: %s",
			 is_for_tap ? "Linux" : "the control lcore", reason,
			 punt_info[verdict->punt].what);
	} else {
		snprintf(text, PART_SIZE, "sent to %s (%s) on %s", ADDRESS_TEXT(sighting->hop.via),
			 MAC_TEXT(&verdict->mac),
			 view_interface_name(view, sighting->hop.interface));
	}
	return JSON_FIELDS({ "fate", json_text(fate) }, { "reason", json_text(reason) },
			   { "next_hop", verdict->fate == FATE_SENT ? json_hop(view, sighting->hop)
								    : json_null() });
}

/* The workers' table holds no prefixes, so the route is looked up again, a moment later. */
static json_t *describe_route(char text[PART_SIZE], const struct view *view,
			      const struct sighting *sighting)
{
	struct prefix prefix;
	json_t *route =
		sighting->was_looked_up
			? json_longest_match(view, prefix_of(ip_destination(ip_of(sighting)), 32),
					     &prefix)
			: NULL;

	text[0] = '\0';
	if (route == NULL)
		return json_null();
	snprintf(text, PART_SIZE, "route %s (%s), ", PREFIX_TEXT(prefix),
		 json_string_value(json_object_get(route, "type")));
	json_decref(route);
	return json_prefix(prefix);
}

static void show(struct reply *reply, const struct sighting *sighting)
{
	const struct view *view = reply->view;
	const char *interface = view_interface_name(view, sighting->interface);
	const uint8_t *ip = ip_of(sighting);
	char time[CALENDAR_TEXT_SIZE], frame[PART_SIZE], route[PART_SIZE], fate[PART_SIZE];

	describe_frame(frame, sighting);

	json_t *row = JSON_FIELDS(
		{ "time", json_text(calendar_format(time, sighting->time_ns)) },
		{ "worker", json_count(sighting->worker) }, { "interface", json_text(interface) },
		{ "source", ip != NULL ? json_address(ip_source(ip)) : json_null() },
		{ "destination", ip != NULL ? json_address(ip_destination(ip)) : json_null() },
		{ "packet", json_text(frame) }, { "route", describe_route(route, view, sighting) });

	json_object_update_new(row, describe_fate(fate, view, sighting));
	json_object_set_new(row, "text",
			    json_sprintf("%s worker %u, from %s: %s; %s%s", strchr(time, 'T') + 1,
					 sighting->worker, interface, frame, route, fate));
	reply_row(reply, 0, 0, row);
}

static void conclude(struct reply *reply)
{
	const struct monitoring *state = reply->state;

	reply_summary(reply, "%lu traced, %lu missed", state->shown,
		      (uint64_t)state->monitor.missed);
}

void run_trace(struct reply *reply)
{
	struct monitoring *state = monitoring_keep_state(reply, sizeof(*state));

	state->monitor.is_trace = true;
	state->monitor.snap_length = SNAP_LENGTH;
	state->count = 10;
	state->seconds = 30;
	state->per_slice = 32;
	state->show = show;
	state->conclude = conclude;
	if (monitoring_start(reply))
		reply_style(reply, "lines");
}

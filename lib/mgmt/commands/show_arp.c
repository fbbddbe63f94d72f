/* The ARP table. */
#include "ip/arp.h"
#include "mgmt/commands.h"

#define ENTRIES_PER_SLICE 128

static const char *state_of(const struct arp_facts *entry)
{
	if (entry->is_static)
		return "static";
	if (entry->mac == 0)
		return "incomplete";
	return entry->is_asking ? "probing" : "reachable";
}

static bool add_entries(struct reply *reply)
{
	const struct view *view = reply->view;
	struct arp_facts entry;

	for (int count = 0; count < ENTRIES_PER_SLICE; count++) {
		if (!arp_next(view->stack, &reply->cursor, &entry))
			return false;
		if (view->config->by_index[entry.hop.interface] == NULL)
			continue;
		reply_row(reply, entry.hop.interface, entry.hop.via,
			  JSON_FIELDS({ "interface",
					json_text(view_interface_name(view, entry.hop.interface)) },
				      { "address", json_address(entry.hop.via) },
				      { "mac", json_mac(entry.mac) },
				      { "state", json_text(state_of(&entry)) },
				      { "next_hop", json_boolean(entry.is_next_hop) },
				      { "held_packets", json_count(entry.held_count) }));
	}
	return true;
}

void show_arp(struct reply *reply)
{
	reply_columns(reply, "interface address mac state next_hop held_packets");
	reply->more = add_entries;
}

/* Showing and clearing the ARP table. */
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
	if (reply->view->dataplane == NULL)
		reply_summary(reply, "Linux does ARP for kernel interfaces; see ip neighbor.");
}

struct clearing {
	interface_index_t interface;
	ipv4_t address;
	bool has_address;
	uint32_t count;
};

static bool clear_entries(struct reply *reply)
{
	struct clearing *state = reply->state;
	struct arp_facts entry;

	for (int count = 0; count < ENTRIES_PER_SLICE; count++) {
		if (!arp_next(reply->view->stack, &reply->cursor, &entry)) {
			reply_outcome(reply, JSON_FIELDS({ "cleared", json_count(state->count) }));
			reply_summary(reply, "%u %s cleared.", state->count,
				      state->count == 1 ? "entry" : "entries");
			return false;
		}
		if (entry.is_static || (state->has_address && state->address != entry.hop.via) ||
		    (state->interface != NO_INTERFACE && state->interface != entry.hop.interface))
			continue;
		arp_clear(reply->view->stack, entry.hop);
		state->count++;
	}
	return true;
}

void clear_arp(struct reply *reply)
{
	struct clearing *state = reply_keep_state(reply, sizeof(*state), NULL);

	state->interface = NO_INTERFACE;
	state->has_address = argument_text(reply, "ADDRESS") != NULL;
	if (!argument_address(reply, "ADDRESS", &state->address) ||
	    !argument_interface(reply, "interface", &state->interface))
		return;
	if (view_leaves_to_linux(reply->view, state->interface))
		reply_error(reply, "Linux does ARP for kernel interfaces; use ip neighbor flush");
	else
		reply->more = clear_entries;
}

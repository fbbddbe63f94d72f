/* What the daemon does for a graceful restart (RFC 3623), and what it keeps across one. */
#pragma once

#include "ospf/ids.h"

struct ospf;

struct adjacency {
	router_id_t router_id;
	ipv4_t address;
};

/* The addresses of a network's DR and Backup. */
struct roles {
	ipv4_t dr, bdr;
};

/* Asks the neighbours for help. A period of 0 takes that back. */
void ospf_announce_restart(struct ospf *ospf, uint32_t grace_period, uint64_t now);
struct roles ospf_roles(const struct ospf *ospf, interface_index_t index);

/* For the new instance, before its links come up. The daemon keeps the old routes meanwhile. */
void ospf_resume(struct ospf *ospf, const struct adjacency *adjacencies, uint32_t count,
		 uint64_t grace_ms);
void ospf_resume_roles(struct ospf *ospf, interface_index_t index, struct roles roles);
/* Whether the daemon must still keep those of its old routes that have not been replaced. */
bool ospf_needs_old_routes(const struct ospf *ospf);

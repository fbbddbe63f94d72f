/* What an instance tells of itself, its interfaces and its neighbours. Times are milliseconds. */
#pragma once

#include "ospf/drops.h"
#include "ospf/params.h"

struct ospf;

enum neighbor_state {
	NEIGHBOR_DOWN,
	NEIGHBOR_ATTEMPT,
	NEIGHBOR_INIT,
	NEIGHBOR_TWO_WAY,
	NEIGHBOR_EXSTART,
	NEIGHBOR_EXCHANGE,
	NEIGHBOR_LOADING,
	NEIGHBOR_FULL,
	NEIGHBOR_STATE_COUNT,
};

enum interface_state {
	INTERFACE_DOWN,
	INTERFACE_LOOPBACK,
	INTERFACE_WAITING,
	INTERFACE_POINT_TO_POINT,
	INTERFACE_DR_OTHER,
	INTERFACE_BACKUP,
	INTERFACE_DR,
	INTERFACE_STATE_COUNT,
};

extern const char *const neighbor_state_names[NEIGHBOR_STATE_COUNT];
extern const char *const interface_state_names[INTERFACE_STATE_COUNT];

struct ospf_counters {
	uint64_t drops[OSPF_DROP_COUNT];
	uint64_t retransmissions;
	uint64_t adjacencies_lost;
	uint64_t spf_runs;
	uint64_t last_spf_us;
};

struct ospf_status {
	router_id_t router_id;
	bool is_abr;
	bool is_drained;
	bool undrains_by_itself; /* no command has drained it, so the file alone decides */
	bool is_drained_by_setting;
	bool is_restarting;
	bool awaits_adjacencies; /* the first stage of that, in which it gives no routes */
	bool is_overloaded;	 /* the database is refusing LSAs */
	uint32_t lsa_count, lsa_limit;
	uint32_t neighbor_count;
};

struct ospf_status ospf_status(const struct ospf *ospf);
const struct ospf_counters *ospf_counters(const struct ospf *ospf);

/* The name that a router gives itself (RFC 5642), if it does. */
bool ospf_hostname(const struct ospf *ospf, router_id_t router_id, char hostname[HOSTNAME_SIZE]);

/*
 * What the following fill in lasts until the instance next runs. A cursor begins at zero, and each
 * returns false at the end.
 */

struct ospf_interface_status {
	const struct interface_params *params;
	enum interface_state state;
	ipv4_t dr, bdr;
	router_id_t dr_router_id, bdr_router_id; /* 0 if unknown */
};

/* Virtual links are among them. */
bool ospf_next_interface(const struct ospf *ospf, uint32_t *cursor,
			 struct ospf_interface_status *status);
/* By the daemon's number. Returns false for one without OSPF. */
bool ospf_find_interface(const struct ospf *ospf, interface_index_t index,
			 struct ospf_interface_status *status);

struct ospf_neighbor_status {
	const struct interface_params *interface;
	router_id_t router_id;
	ipv4_t address;
	enum neighbor_state state;
	const char *role; /* on its network; NULL where there is no DR */
	bool is_helped;	  /* through its restart */
	uint32_t priority;
	uint64_t up_for, in_state_for, dead_in;
	uint32_t unacknowledged, requested; /* LSAs */
};

struct ospf_neighbor_cursor {
	uint32_t interface, neighbor;
};

bool ospf_next_neighbor(const struct ospf *ospf, struct ospf_neighbor_cursor *cursor,
			struct ospf_neighbor_status *status);

/* A setting on which a would-be neighbour disagrees with us. */
struct ospf_problem {
	const struct interface_params *interface;
	ipv4_t source;
	const char *reason, *ours, *theirs;
	uint64_t count;
};

bool ospf_next_problem(const struct ospf *ospf, uint32_t *cursor, struct ospf_problem *problem);

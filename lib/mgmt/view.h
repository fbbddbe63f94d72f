/* What commands and metrics may look at, and what commands may do. */
#pragma once

#include "base/local_problem.h"
#include "bfd/bfd.h"
#include "config/changes.h"
#include "dataplane/counters.h"
#include "mgmt/events.h"
#include "mgmt/json.h"
#include "ospf/database.h"
#include "ospf/explain.h"
#include "ospf/ospf.h"
#include "ospf/status.h"
#include "rib/rib.h"

struct reload_outcome {
	bool is_done, is_accepted;
	char *faults; /* a line each */
	struct changes changes;
	char *warnings; /* likewise, or NULL */
};

struct restart_outcome {
	bool is_done, is_acknowledged;
	uint32_t route_count;
	char *faults; /* a line each; NULL if the restart goes ahead */
};

struct controls {
	void *context;
	/* Returns false while another is under way. The caller frees what the outcome holds. */
	bool (*begin_reload)(void *context, bool is_dry_run, struct reload_outcome *outcome);
	/* The reload goes on, but leaves the outcome alone. */
	void (*abandon_reload)(void *context, const struct reload_outcome *outcome);
	void (*shut_interface)(void *context, uint32_t index, bool is_shut);
	/* Returns why not, or NULL. spated goes once the outcome is released. */
	const char *(*begin_restart)(void *context, struct restart_outcome *outcome);
	void (*release_restart)(void *context, const struct restart_outcome *outcome);
	/* Whether no static or restored route is still to be set or removed. */
	bool (*has_settled_routes)(void *context);
	/* What redistribution and the kernel's filters do to exactly this prefix. */
	void (*explain_policy)(void *context, struct prefix prefix, ospf_policy_taker *take,
			       void *taker);
};

/* The counters as they were when last cleared. They never go back themselves, for metrics' sake. */
struct counter_marks {
	uint64_t drops[DROP_COUNT], punted[PUNT_COUNT];
	struct ospf_counters ospf;
	struct traffic traffic[MAX_WORKERS][TAP_INTERFACE + 1];
	struct traffic kernel_traffic[MAX_INTERFACES];
};

struct view {
	const struct config *config;
	struct dataplane *dataplane; /* NULL without bypass interfaces, and then `stack` is idle */
	struct ip_stack *stack;
	const struct tables *tables;
	const struct rib *rib;
	struct kernel_routes *kernel_routes;
	const struct timers *timers;
	struct ospf *ospf;
	const struct bfd *bfd;
	const struct interface_table *interfaces;
	const struct local_problems *local_problems;
	const struct link_table *links;
	const struct socket_set *sockets; /* once there has been a kernel interface */
	struct controls controls;

	struct events events;
	struct counter_marks marks;
	uint64_t drops[DROP_COUNT]; /* beside the data plane's */
	uint64_t started_at;
	uint64_t longest_turn_us; /* of the control loop, without its sleep */
	uint64_t reloads[2];	  /* refused and accepted */
	uint64_t bfd_failures;
	bool last_reload_failed;
	bool is_verifying;
};

static inline uint64_t view_now(const struct view *view)
{
	return view->timers->now;
}

/* Whether Linux alone sees the frames of this interface, or with NO_INTERFACE of all. */
static inline bool view_leaves_to_linux(const struct view *view, uint32_t index)
{
	return view->dataplane == NULL ||
	       (index != NO_INTERFACE && view->interfaces->at[index].is_kernel);
}

bool view_is_overloaded(const struct view *view);
const char *view_interface_name(const struct view *view, uint32_t index);
/* The whole AS gives null. */
json_t *json_area(struct ospf_scope scope);
json_t *json_hostname(const struct view *view, router_id_t router_id);

uint32_t view_worker_count(const struct view *view);
uint64_t view_drops(const struct view *view, enum drop drop);
uint64_t view_punted(const struct view *view, enum punt punt);
/* Of every interface in use, by index, since it began. */
void view_total_traffic(const struct view *view, struct traffic traffic[MAX_INTERFACES]);

/* Since the counters were last cleared. */
struct traffic view_traffic(const struct view *view, uint32_t worker, interface_index_t interface);
void view_all_traffic(const struct view *view, struct traffic traffic[MAX_INTERFACES]);
/* For a number that a new interface has taken. */
void view_clear_traffic(struct view *view, interface_index_t interface);
void view_clear_counters(struct view *view);

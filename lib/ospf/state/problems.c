#include "ospf/state/problems.h"

#include <stdio.h>

/* The sender's intervals may be the very thing that differs, so ours alone are no measure. */
#define SHORTEST_MEMORY_SECONDS 40
/* After a crash, an LSA of ours comes back once or twice. More instances have a living author. */
#define IMPOSTOR_INSTANCES 3

bool problem_is_current(const struct problem *problem)
{
	if (problem->count == 0)
		return false;

	const struct interface *interface = problem->interface;
	uint32_t memory = GREATER(interface->params.timing.dead_interval, SHORTEST_MEMORY_SECONDS);

	return ospf_now(interface->ospf) - problem->last_seen < SECONDS(memory);
}

/* The problem's record, a fresh one if it is new, or NULL if all are in use. */
static struct problem *record_for(struct interface *interface, ipv4_t source, const char *reason)
{
	struct ospf *ospf = interface->ospf;
	struct problem *spare = NULL;

	vec_each(problem, &ospf->problems) {
		if (!problem_is_current(problem))
			spare = problem;
		else if (problem->interface == interface && problem->source == source &&
			 problem->reason == reason)
			return problem;
	}
	if (spare == NULL) {
		if (ospf->problems.count == MAX_PROBLEMS)
			return NULL;
		vec_push(&ospf->problems, (struct problem){ 0 });
		spare = &ospf->problems.items[ospf->problems.count - 1];
	}
	*spare = (struct problem){ .interface = interface, .source = source, .reason = reason };
	return spare;
}

void problem_note(struct interface *interface, ipv4_t source, const char *reason, const char *ours,
		  const char *theirs)
{
	struct problem *problem = record_for(interface, source, reason);

	if (problem == NULL) {
		interface->ospf->counters.drops[OSPF_DROP_PROBLEM_LIMIT]++;
		return;
	}
	snprintf(problem->ours, sizeof(problem->ours), "%s", ours);
	snprintf(problem->theirs, sizeof(problem->theirs), "%s", theirs);
	problem->last_seen = ospf_now(interface->ospf);
	if (problem->count++ == 0)
		ospf_log(interface->ospf, LEVEL_WARNING,
			 "interface %s: problem with %s: %s (ours %s, theirs %s)",
			 interface->params.name, ADDRESS_TEXT(source), reason, ours, theirs);
}

enum ospf_drop problem_report(struct interface *interface, ipv4_t source, enum ospf_drop reason,
			      const char *ours, const char *theirs)
{
	problem_note(interface, source, ospf_drop_info[reason].problem, ours, theirs);
	return reason;
}

enum ospf_drop problem_report_numbers(struct interface *interface, ipv4_t source,
				      enum ospf_drop reason, uint32_t ours, uint32_t theirs)
{
	char our_text[12], their_text[12];

	snprintf(our_text, sizeof(our_text), "%u", ours);
	snprintf(their_text, sizeof(their_text), "%u", theirs);
	return problem_report(interface, source, reason, our_text, their_text);
}

void problem_note_impostor(const struct neighbor *sender, struct lsa_key key)
{
	struct ospf *ospf = neighbor_ospf(sender);
	struct impostor *impostor = &ospf->impostor;

	if (impostor->count == 0 ||
	    ospf_now(ospf) - impostor->last_seen > SECONDS(SHORTEST_MEMORY_SECONDS))
		*impostor = (struct impostor){ .key = key };
	if (memcmp(&impostor->key, &key, sizeof(key)) != 0)
		return;
	impostor->last_seen = ospf_now(ospf);
	if (++impostor->count >= IMPOSTOR_INSTANCES)
		problem_note(sender->interface, sender->address,
			     key.adv_router == ospf->params.router_id
				     ? "our router ID is in use elsewhere"
				     : "our address is in use elsewhere",
			     ADDRESS_TEXT(key.adv_router == ospf->params.router_id ? key.adv_router
										   : key.id),
			     ADDRESS_TEXT(key.adv_router));
}

void problems_forget_source(const struct interface *interface, ipv4_t source, const char *reason)
{
	vec_each(problem, &interface->ospf->problems)
		if (problem->interface == interface && problem->source == source &&
		    (reason == NULL || problem->reason == reason))
			problem->count = 0;
}

void problems_forget(const struct neighbor *neighbor, const char *reason)
{
	problems_forget_source(neighbor->interface, neighbor->address, reason);
}

void problems_forget_interface(const struct interface *interface)
{
	vec_each(problem, &interface->ospf->problems)
		if (problem->interface == interface)
			*problem = (struct problem){ 0 };
}

/*
 * Electing the Designated Router (RFC 2328 7.3, 7.4 and 9.4). If every pair of routers on a LAN
 * exchanged databases, the work would grow with the square of their number. So each does that only
 * with one of them, the DR, and with a Backup that is ready to replace it. Such a pair is adjacent.
 *
 * Every router holds the same election by itself, among those that it has two-way contact with. The
 * highest priority wins, and then the highest router ID; priority 0 never does. A router that
 * already declares itself DR or Backup keeps that office, since a change means new adjacencies.
 */
#include "ospf/adjacency/election.h"

struct candidate {
	ipv4_t address;
	router_id_t router_id;
	uint32_t priority;
	ipv4_t dr, bdr; /* whom it declares */
};

/* The best so far for one office. A rank of 0 means nobody. */
struct lead {
	uint64_t rank;
	ipv4_t address;
};

struct tally {
	struct lead dr, bdr;
};

static void contend(struct lead *lead, uint64_t rank, ipv4_t address)
{
	if (rank > lead->rank)
		*lead = (struct lead){ rank, address };
}

static void count(struct tally *tally, struct candidate candidate)
{
	const uint64_t incumbent = 1ULL << 40;
	uint64_t rank = (uint64_t)candidate.priority << 32 | candidate.router_id;

	if (candidate.priority == 0)
		return;
	/*
	 * Step 3: only those who declare themselves DR stand for that office. Step 2: all others
	 * stand for Backup, and one that declares itself Backup comes first.
	 */
	if (candidate.dr == candidate.address)
		contend(&tally->dr, rank, candidate.address);
	else
		contend(&tally->bdr, rank | (candidate.bdr == candidate.address ? incumbent : 0),
			candidate.address);
}

static void vote(struct interface *interface)
{
	struct tally tally = { 0 };

	count(&tally,
	      (struct candidate){ interface_address(interface), interface->ospf->params.router_id,
				  interface->params.priority, interface->dr, interface->bdr });
	vec_each(each, &interface->neighbors) {
		const struct neighbor *neighbor = *each;

		if (neighbor_is_alive(neighbor))
			count(&tally, (struct candidate){ neighbor->address, neighbor->router_id,
							  neighbor->priority, neighbor->dr,
							  neighbor->bdr });
	}
	interface->bdr = tally.bdr.address;
	/* Step 3: if nobody declares itself DR, the Backup is promoted. */
	interface->dr = tally.dr.rank != 0 ? tally.dr.address : tally.bdr.address;
}

static enum interface_state own_role(const struct interface *interface)
{
	if (interface->dr == interface_address(interface))
		return INTERFACE_DR;
	return interface->bdr == interface_address(interface) ? INTERFACE_BACKUP
							      : INTERFACE_DR_OTHER;
}

enum interface_state election_run(struct interface *interface)
{
	enum interface_state before = own_role(interface);

	vote(interface);
	/* Step 4: if we have gained or lost an office, count again, so that we never hold both. */
	if (own_role(interface) != before)
		vote(interface);
	return own_role(interface);
}

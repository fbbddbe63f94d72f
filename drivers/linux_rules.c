#include "drivers/linux_rules.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"

/* The kernel stacks interfaces eight deep, and a bridge has 1,023 ports. */
#define MOST_LOWERS 4096
/* With two tags. */
#define ETHERNET_OVERHEAD 22
/* The two counters are not read at one instant. */
#define COUNTER_SKEW_PACKETS 2
#define MERGING_SHOWN_MS 40000

#define MERGES "kernel merges packets"

struct review {
	const struct linux_use *use;
	struct linux_changes *changes;
	struct local_problems *problems;
};

static void report(const struct review *review, const char *reason, const char *ours,
		   const char *theirs)
{
	local_problems_add(review->problems, review->use->name, 0, reason, ours, theirs);
}

/* `reason` is the problem if the setting cannot be changed, or NULL for none. */
static void require(const struct review *review, const struct linux_link *link,
		    enum linux_setting setting, bool is_on, const char *reason)
{
	const long found = linux_setting_read(link, setting);
	char ours[64];

	if (found == LINUX_UNKNOWN || (found != 0) == is_on) {
		linux_changes_keep(review->changes, link, setting);
	} else if (!linux_changes_make(review->changes, link, setting, is_on) && reason != NULL) {
		const char *cause = strerror(errno);

		snprintf(ours, sizeof(ours), "%s %d on %s", linux_setting_names[setting], is_on,
			 link->name);
		report(review, reason, ours, cause);
	}
}

/* Merged TCP segments would exceed the MTU, and be dropped. */
static void stop_merging(const struct review *review, const struct linux_link *link, bool has_xdp)
{
	require(review, link, LINUX_HARDWARE_GRO, false, MERGES);
	require(review, link, LINUX_LRO, false, MERGES);
	/* XDP comes before GRO, and some kernels keep that on for it. */
	if (!has_xdp)
		require(review, link, LINUX_GRO, false, MERGES);
}

/* The lowest go first, since a bond passes LRO on to its ports and would hide what they had. */
static bool stop_merging_beneath(const struct review *review, const struct linux_link *link)
{
	struct linux_links lowers = { 0 };
	bool is_complete = linux_link_add_lowers(link, &lowers) == 0;

	for (uint32_t i = 0; i < lowers.list.count && lowers.list.count < MOST_LOWERS; i++) {
		const struct linux_link lower = lowers.list.items[i];

		is_complete &= linux_link_add_lowers(&lower, &lowers) == 0;
	}
	for (uint32_t i = lowers.list.count; i-- > 0;)
		stop_merging(review, &lowers.list.items[i], false);
	vec_free(&lowers.list);
	return is_complete;
}

/*
 * A veth's peer, or a lower device in another namespace, is out of reach. But virtual interfaces
 * count a merged packet as one, so the mean size gives it away. A bond counts what its NICs do.
 */
static void look_for_merging(const struct review *review, const struct linux_link *link,
			     struct linux_history *history)
{
	const struct linux_link *before = &history->link;
	const uint64_t packets = link->rx_packets - before->rx_packets + COUNTER_SKEW_PACKETS;

	if (link->ifindex == before->ifindex && link->mtu == before->mtu && link->kind[0] != '\0' &&
	    strcmp(link->kind, "bond") != 0 && link->rx_packets >= before->rx_packets &&
	    link->rx_bytes > before->rx_bytes + packets * (link->mtu + ETHERNET_OVERHEAD))
		history->merged_until = clock_ms() + MERGING_SHOWN_MS;
	history->link = *link;
	if (clock_ms() < history->merged_until)
		report(review, "merged packets arrive", "frames within the MTU",
		       "TSO or GRO beyond this interface");
}

/* af_packet takes a copy of each frame, and the kernel goes on with the original. */
static void look_for_other_takers(const struct review *review, const struct linux_link *link)
{
	struct linux_addresses addresses = linux_link_addresses(link->ifindex);

	if (addresses.list.count > 0)
		report(review, "kernel has an address", "none",
		       ADDRESS_TEXT(addresses.list.items[0].local));
	vec_free(&addresses.list);
	if (link->master_kind[0] != '\0' && strcmp(link->master_kind, "vrf") != 0)
		report(review, "device has a master", "none", link->master_kind);
}

bool linux_rules_apply(const struct linux_use *use, struct linux_history *history,
		       struct linux_changes *changes, struct local_problems *problems)
{
	const struct review review = { use, changes, problems };
	struct linux_link link;
	const int error = linux_link_by_name(use->name, &link);

	if (error != 0 || !link.is_ethernet) {
		linux_changes_keep_absent(changes, use->name);
		return error == 0 || error == ENODEV;
	}
	require(&review, &link, LINUX_FORWARDING, false, "kernel forwards too");
	/* No route of the kernel's leads here, so this filter drops everything, ARP included. */
	if (use->shields_kernel)
		require(&review, &link, LINUX_RP_FILTER, true, "kernel answers too");

	const bool is_complete = stop_merging_beneath(&review, &link);

	stop_merging(&review, &link, use->is_xdp);
	if (use->is_xdp) {
		require(&review, &link, LINUX_VLAN_STRIPPING, false, NULL);
	} else {
		look_for_other_takers(&review, &link);
		look_for_merging(&review, &link, history);
	}
	/* These are set as the device opens. Afterwards they are the operator's, and followed. */
	linux_changes_keep(changes, &link, LINUX_MTU);
	linux_changes_keep(changes, &link, LINUX_UP);
	return is_complete;
}

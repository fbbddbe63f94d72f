/* Why a frame was neither forwarded nor used, and what else a limit has refused. */
#pragma once

#include "dataplane/classes.h"

#define DROPS(X) \
	X(RUNT, "runt", "Too short for an Ethernet and an IP header") \
	X(GIANT, "giant", "Longer than a packet buffer") \
	X(VLAN, "unknown_vlan", "No interface has the frame's VLAN, or it has been taken down") \
	X(OTHER_STATION, "other_station", "Sent to another station's Ethernet address") \
	X(ETHERTYPE, "unknown_ethertype", "Neither IPv4 nor ARP") \
	X(IP_VERSION, "ip_version", "The IP version is not 4") \
	X(IP_HEADER_LENGTH, "ip_header_length", "The IP header length is impossible") \
	X(IP_CHECKSUM, "ip_checksum", "Wrong IP header checksum") \
	X(IP_LENGTH, "ip_length", "The IP length is less than the header or more than the frame") \
	X(MARTIAN_SOURCE, "martian_source", "The source cannot be another host's address") \
	X(MARTIAN_DESTINATION, "martian_destination", \
	  "The destination is in network 0, 127 or 240/4") \
	X(LINK_BROADCAST, "link_broadcast", "A unicast packet in a broadcast or multicast frame") \
	X(MULTICAST, "multicast", "A multicast that is not OSPF's") \
	X(BROADCAST, "broadcast", "A limited or directed broadcast") \
	X(NO_ROUTE, "no_route", "No route covers the destination, or a discard route does") \
	X(BLACKHOLE, "blackhole", "A blackhole route covers the destination") \
	X(TTL, "ttl_expired", "The time to live ran out") \
	X(TOO_BIG, "fragmentation_needed", "Larger than the MTU, with Don't Fragment set") \
	X(IP_OPTIONS, "ip_options", "A malformed IP option") \
	X(SOURCE_ROUTE, "source_route", "A source route through this router") \
	X(LINK_DOWN, "link_down", "The outgoing link is down") \
	X(TX_FULL, "tx_full", "The outgoing port or its ring had no room") \
	X(NO_MBUF, "no_mbuf", "No packet buffer was free") \
	X(RX_MISSED, "rx_missed", "A port or a socket lost it before it could be read") \
	X(RX_ERROR, "rx_error", "A port received a damaged frame, such as one with a wrong CRC") \
	X(ARP_MALFORMED, "arp_malformed", \
	  "Not ARP for IPv4 over Ethernet, or an impossible sender") \
	X(ARP_CONFLICT, "arp_conflict", "Another station claims our address") \
	X(ARP_OTHER, "arp_not_for_us", "ARP between other stations") \
	X(ARP_UNRESOLVED, "arp_unresolved", "The next hop did not answer ARP") \
	X(ARP_QUEUE, "arp_queue_full", "Too many packets wait for an ARP reply") \
	X(ARP_TABLE, "arp_table_full", "No room for another ARP entry") \
	X(FRAGMENT, "fragment_invalid", \
	  "A fragment overlaps another, or does not fit its datagram") \
	X(REASSEMBLY_TIMEOUT, "reassembly_timeout", "A datagram's fragments did not all arrive") \
	X(REASSEMBLY_FULL, "reassembly_full", "Too many datagrams are being reassembled") \
	X(ICMP_MALFORMED, "icmp_malformed", "ICMP that is too short or has a wrong checksum") \
	X(ICMP_IGNORED, "icmp_ignored", "ICMP to the router other than an echo request") \
	X(ICMP_LIMITED, "icmp_rate_limited", \
	  "An ICMP error was not sent because of the rate limit") \
	X(BFD_MALFORMED, "bfd_malformed", "BFD with impossible fields, or with authentication") \
	X(BFD_SESSION, "bfd_no_session", "BFD from a router that is no 2-Way neighbour") \
	X(BFD_LIMIT, "bfd_limit", "No room for another BFD session") \
	X(ROUTE_LIMIT, "route_limit", "A route had to wait for room in the forwarding table") \
	X(NEXT_HOP_LIMIT, "next_hop_limit", "No room for all the next hops of a route") \
	X(CLIENT_LIMIT, "client_limit", "A control client had to make room for another") \
	X(KERNEL, "host_interface", \
	  "The kernel did not take it, or sent what is not unicast IPv4") \
	X(SOCKET, "socket_refused", "Linux would not send OSPF or BFD on a kernel interface") \
	X(PROTOCOL, "no_service", "To the router, for a protocol or port that it does not serve")

#define AS_ENUM(id, name, help) DROP_##id,
enum drop {
	DROPS(AS_ENUM)
	/* Each of these two begins a row with one reason for each class. */
	DROP_POLICED,
	DROP_RING_FULL = DROP_POLICED + PUNT_COUNT,
	DROP_COUNT = DROP_RING_FULL + PUNT_COUNT,
};
#undef AS_ENUM

struct drop_info {
	const char *name, *help;
};

extern const struct drop_info drop_info[DROP_COUNT];

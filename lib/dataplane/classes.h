/* The kinds of packet that go to the control lcore. Each has its own ring, policer and counters. */
#pragma once

/*
 * In the order in which they are served (RFC 4222 2). The numbers are the ring's size, which is
 * also the policer's burst, and the usual limit in packets a second.
 */
#define PUNT_CLASSES(X) \
	X(BFD, "bfd", 2048, 100000, "BFD packets") \
	X(HELLO, "hello", 2048, 100000, "Hellos and acknowledgements") \
	X(ARP_REPLY, "arp_reply", 512, 20000, "ARP replies that we may have asked for") \
	X(OSPF, "ospf", 4096, 200000, "other OSPF packets") \
	X(ARP, "arp", 512, 5000, "other ARP packets") \
	X(KERNEL, "host", 1024, 200000, "TCP and UDP to the router") \
	X(LOCAL, "local", 512, 20000, "other packets to the router") \
	X(UNRESOLVED, "unresolved", 512, 5000, "packets whose next hop is not resolved") \
	X(OVERSIZE, "oversize", 512, 50000, "packets larger than the MTU") \
	X(OPTIONS, "options", 256, 10000, "packets with IP options") \
	X(TTL, "ttl", 256, 2000, "packets whose TTL runs out") \
	X(NO_ROUTE, "no_route", 256, 2000, "packets without a route")

#define AS_ENUM(id, name, ring_size, rate, what) PUNT_##id,
enum punt {
	PUNT_CLASSES(AS_ENUM) PUNT_COUNT,
};
#undef AS_ENUM

struct punt_info {
	const char *name, *what;
	unsigned int ring_size;
};

extern const struct punt_info punt_info[PUNT_COUNT];

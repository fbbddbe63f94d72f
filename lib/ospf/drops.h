/* Why a packet, or one LSA in it, was not used. */
#pragma once

/* The counter's name; the problem that an operator can mend, if it is one; the explanation. */
#define OSPF_DROPS(X) \
	X(MALFORMED, "malformed", NULL, "A length, count or type does not fit the packet") \
	X(VERSION, "version", NULL, "Not OSPF version 2") \
	X(CHECKSUM, "checksum", NULL, "Wrong packet checksum") \
	X(INACTIVE, "interface_inactive", NULL, "The interface is down, passive or without OSPF") \
	X(DESTINATION, "destination", NULL, "Sent to an address that is not ours in this state") \
	X(OWN_PACKET, "own_packet", NULL, "Sent from one of our own addresses") \
	X(DUPLICATE_ID, "duplicate_router_id", "duplicate router ID", \
	  "The sender uses our router ID") \
	X(AREA, "area_mismatch", "area differs", "The sender is in another area") \
	X(SUBNET, "subnet_mismatch", "subnet differs", "The sender is outside our subnet") \
	X(AUTH_TYPE, "auth_type_mismatch", "authentication type differs", \
	  "The sender uses another kind of authentication") \
	X(AUTH_KEY, "auth_unknown_key", "authentication key ID differs", \
	  "No key with that ID is valid now") \
	X(AUTH_FAILED, "auth_failed", "authentication key differs", "Wrong password or digest") \
	X(AUTH_REPLAY, "auth_replay", NULL, "The cryptographic sequence number went back") \
	X(MASK, "mask_mismatch", "network mask differs", "A Hello has another network mask") \
	X(HELLO_INTERVAL, "hello_interval_mismatch", "hello interval differs", \
	  "A Hello has another hello interval") \
	X(DEAD_INTERVAL, "dead_interval_mismatch", "dead interval differs", \
	  "A Hello has another dead interval") \
	X(AREA_TYPE, "area_type_mismatch", "area type differs", \
	  "A Hello disagrees on normal, stub or NSSA") \
	X(MTU, "mtu_mismatch", "MTU differs", "The neighbour's MTU is larger than ours") \
	X(SECOND_PEER, "second_peer", "second router on a point-to-point link", \
	  "The link already has its one neighbour") \
	X(SECOND_ADDRESS, "second_address", "neighbour speaks from a second address", \
	  "A point-to-point neighbour already works at another address") \
	X(NEIGHBOR_LIMIT, "neighbor_limit", NULL, "No room for another neighbour") \
	X(NO_NEIGHBOR, "unknown_neighbor", NULL, "The sender has sent no acceptable Hello") \
	X(NEIGHBOR_STATE, "neighbor_state", NULL, "Of no use in the neighbour's present state") \
	X(LSA_CHECKSUM, "lsa_checksum", NULL, "Wrong LSA checksum") \
	X(LSA_TYPE, "lsa_type", NULL, "The LSA's type is unknown, or barred from this area") \
	X(LSA_MALFORMED, "lsa_malformed", NULL, "The LSA's contents do not fit its type") \
	X(LSA_TOO_SOON, "lsa_too_soon", NULL, "A new instance came within MinLSArrival") \
	X(LSA_OLD, "lsa_old", NULL, "We hold a newer instance") \
	X(LSA_LIMIT, "lsa_limit", NULL, "The database is full; raise limits.lsas") \
	X(LSA_IN_OUR_NAME, "lsa_in_our_name", NULL, \
	  "An LSA in our name was replaced: from before a restart, or a duplicate router ID") \
	X(REQUEST_LIMIT, "request_limit", NULL, "A described LSA found the request list full") \
	X(PROBLEM_LIMIT, "problem_limit", NULL, "No room for another row in show problems") \
	X(ACK_MISMATCH, "ack_other_instance", NULL, "Acknowledges another instance than we sent")

#define AS_ENUM(id, name, problem, help) OSPF_DROP_##id,
enum ospf_drop {
	OSPF_ACCEPTED,
	OSPF_DROPS(AS_ENUM) OSPF_DROP_COUNT,
};
#undef AS_ENUM

struct ospf_drop_info {
	const char *name, *problem, *help;
};

extern const struct ospf_drop_info ospf_drop_info[OSPF_DROP_COUNT];

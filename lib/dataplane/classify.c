#include "dataplane/classify.h"

#include "dataplane/offloads.h"

/* Just enough of the routing protocol's header to choose a ring. */
#define OSPF_GROUPS_FIRST IPV4(224, 0, 0, 5)
#define OSPF_GROUPS_LAST IPV4(224, 0, 0, 6)
#define OSPF_TYPE_AT 1
#define OSPF_AUTH_TYPE_AT 14
#define OSPF_HEADER_SIZE 24
#define OSPF_TYPE_HELLO 1
#define OSPF_TYPE_ACK 5
#define OSPF_AUTH_NUMBERED 2

enum punt classify_local(const uint8_t *ip)
{
	const uint8_t *ospf = ip + ip_header_length(ip);

	if (ip[IP_PROTOCOL_AT] == IPPROTO_TCP || ip[IP_PROTOCOL_AT] == IPPROTO_UDP)
		return ip_is_bfd(ip) ? PUNT_BFD : PUNT_KERNEL;
	if (ip[IP_PROTOCOL_AT] != PROTOCOL_OSPF)
		return PUNT_LOCAL;
	/* A numbered packet must not overtake another, or that one would look replayed. */
	if (ip_is_fragment(ip) || ip_length(ip) < ip_header_length(ip) + OSPF_HEADER_SIZE ||
	    get16(ospf + OSPF_AUTH_TYPE_AT) == OSPF_AUTH_NUMBERED)
		return PUNT_OSPF;
	return ospf[OSPF_TYPE_AT] == OSPF_TYPE_HELLO || ospf[OSPF_TYPE_AT] == OSPF_TYPE_ACK
		       ? PUNT_HELLO
		       : PUNT_OSPF;
}

/* Returns DROP_COUNT for a sound header. */
static enum drop check_header(const uint8_t *ip, uint32_t available, bool is_checksum_known)
{
	if (available < IP_SIZE)
		return DROP_RUNT;
	if (ip[0] >> 4 != 4)
		return DROP_IP_VERSION;
	if (ip_header_length(ip) < IP_SIZE || ip_header_length(ip) > available)
		return DROP_IP_HEADER_LENGTH;
	if (!is_checksum_known && checksum_of(ip, ip_header_length(ip)) != 0)
		return DROP_IP_CHECKSUM;
	if (ip_length(ip) < ip_header_length(ip) || ip_length(ip) > available)
		return DROP_IP_LENGTH;
	return DROP_COUNT;
}

static struct verdict check_addresses(const struct dataplane_interface *interface,
				      const uint8_t *ether)
{
	const uint8_t *ip = ether + ETHER_SIZE;
	uint32_t source = ip_source(ip), destination = ip_destination(ip);

	if (destination == UINT32_MAX || (destination == interface->broadcast && destination != 0))
		return DROPPED(DROP_BROADCAST);
	if (address_is_multicast(destination) &&
	    (destination < OSPF_GROUPS_FIRST || destination > OSPF_GROUPS_LAST ||
	     ip[IP_PROTOCOL_AT] != PROTOCOL_OSPF))
		return DROPPED(DROP_MULTICAST);
	if (!address_is_unicast(source) || source == interface->broadcast)
		return DROPPED(DROP_MARTIAN_SOURCE);
	/* Even from our own address: OSPF refuses that too, and names the router that has it. */
	if (address_is_multicast(destination))
		return PUNTED(classify_local(ip));
	if (source == interface->address.address)
		return DROPPED(DROP_MARTIAN_SOURCE);
	if (!address_is_unicast(destination))
		return DROPPED(DROP_MARTIAN_DESTINATION);
	return mac_is_group(ether) ? DROPPED(DROP_LINK_BROADCAST)
				   : (struct verdict){ .fate = FATE_ROUTED };
}

/* Which interface has a further address is for the control lcore to say. */
static bool may_be_own(const struct dataplane *dataplane,
		       const struct dataplane_interface *interface, ipv4_t address)
{
	return address == interface->address.address ||
	       (atomic_load_explicit(&interface->has_further_addresses, memory_order_relaxed) &&
		fib_lookup(&dataplane->fib, address) == GROUP_LOCAL);
}

/* Replies from neighs in the table have their own class, so that no flood costs a next hop. */
static struct verdict classify_arp(const struct dataplane *dataplane, uint32_t ingress,
				   const uint8_t *arp, uint32_t available)
{
	if (available < ARP_SIZE)
		return DROPPED(DROP_ARP_MALFORMED);

	const struct dataplane_interface *interface = &dataplane->interfaces[ingress];
	struct next_hop sender = { ingress, get32(arp + ARP_SENDER_AT) };
	bool is_known = neigh_cache_find(&dataplane->neighs, sender) != 0;
	bool is_for_us = may_be_own(dataplane, interface, get32(arp + ARP_TARGET_AT));

	if (!is_known && !is_for_us && !may_be_own(dataplane, interface, sender.via))
		return DROPPED(DROP_ARP_OTHER);
	return PUNTED(is_known && is_for_us && get16(arp + ARP_OPERATION_AT) == ARP_REPLY
			      ? PUNT_ARP_REPLY
			      : PUNT_ARP);
}

struct verdict classify_frame(const struct dataplane *dataplane, const struct port *port,
			      uint32_t ingress, struct rte_mbuf *frame)
{
	const uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);

	/* A buffer holds any frame within the MTU, though a driver may not have filled it. */
	if (frame->nb_segs > 1 && rte_pktmbuf_linearize(frame) != 0)
		return DROPPED(DROP_GIANT);
	if (frame->data_len < ETHER_SIZE)
		return DROPPED(DROP_RUNT);
	if (!mac_is_group(ether) && mac_pack(ether) != dataplane->interfaces[ingress].mac)
		return DROPPED(DROP_OTHER_STATION);
	if (get16(ether + ETHER_TYPE_AT) == ETHER_TYPE_ARP)
		return classify_arp(dataplane, ingress, ether + ETHER_SIZE,
				    frame->data_len - ETHER_SIZE);
	if (get16(ether + ETHER_TYPE_AT) != ETHER_TYPE_IP)
		return DROPPED(DROP_ETHERTYPE);

	enum drop fault = check_header(ether + ETHER_SIZE, frame->data_len - ETHER_SIZE,
				       offload_vouches_for_checksum(port, frame));

	return fault != DROP_COUNT ? DROPPED(fault)
				   : check_addresses(&dataplane->interfaces[ingress], ether);
}

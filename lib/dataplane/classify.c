#include "dataplane/classify.h"

#include "dataplane/headers.h"

/* Just enough of the routing protocol's header to choose a ring. */
#define OSPF_GROUPS_FIRST IPV4(224, 0, 0, 5)
#define OSPF_GROUPS_LAST IPV4(224, 0, 0, 6)
#define OSPF_TYPE_AT 1
#define OSPF_AUTH_TYPE_AT 14
#define OSPF_HEADER_SIZE 24
#define OSPF_TYPE_HELLO 1
#define OSPF_TYPE_ACK 5
#define OSPF_AUTH_NUMBERED 2

static enum punt ring_for(const uint8_t *ip)
{
	const uint8_t *ospf = ip + ip_header_length(ip);

	if (ip[IP_PROTOCOL_AT] != PROTOCOL_OSPF)
		return PUNT_LOCAL;
	/* A numbered packet must not overtake another, or that one would look replayed. */
	if (ip_is_fragment(ip) || ip_length(ip) < ip_header_length(ip) + OSPF_HEADER_SIZE ||
	    get16(ospf + OSPF_AUTH_TYPE_AT) == OSPF_AUTH_NUMBERED)
		return PUNT_OSPF;
	return ospf[OSPF_TYPE_AT] == OSPF_TYPE_HELLO || ospf[OSPF_TYPE_AT] == OSPF_TYPE_ACK
		       ? PUNT_URGENT
		       : PUNT_OSPF;
}

void classify_local(struct worker *worker, uint32_t interface, struct rte_mbuf *frame)
{
	sort_to_control(worker, ring_for(rte_pktmbuf_mtod(frame, uint8_t *) + ETHER_SIZE),
			interface, frame);
}

/* Returns DROP_COUNT for a sound header. */
static enum drop check_header(const uint8_t *ip, uint32_t available)
{
	if (available < IP_SIZE)
		return DROP_RUNT;
	if (ip[0] >> 4 != 4)
		return DROP_IP_VERSION;
	if (ip_header_length(ip) < IP_SIZE || ip_header_length(ip) > available)
		return DROP_IP_HEADER_LENGTH;
	if (checksum_of(ip, ip_header_length(ip)) != 0)
		return DROP_IP_CHECKSUM;
	if (ip_length(ip) < ip_header_length(ip) || ip_length(ip) > available)
		return DROP_IP_LENGTH;
	return DROP_COUNT;
}

static enum drop check_addresses(const struct dataplane_interface *interface, const uint8_t *ether)
{
	const uint8_t *ip = ether + ETHER_SIZE;
	uint32_t destination = ip_destination(ip);

	if (destination == UINT32_MAX || (destination == interface->broadcast && destination != 0))
		return DROP_BROADCAST;
	if (address_is_multicast(destination) &&
	    (destination < OSPF_GROUPS_FIRST || destination > OSPF_GROUPS_LAST ||
	     ip[IP_PROTOCOL_AT] != PROTOCOL_OSPF))
		return DROP_MULTICAST;
	if (!source_is_valid(interface, ip_source(ip)))
		return DROP_MARTIAN_SOURCE;
	if (address_is_multicast(destination))
		return DROP_COUNT;
	if (!address_is_unicast(destination))
		return DROP_MARTIAN_DESTINATION;
	return mac_is_group(ether) ? DROP_LINK_BROADCAST : DROP_COUNT;
}

static void classify_ip(struct worker *worker, uint32_t interface, struct rte_mbuf *frame)
{
	const struct dataplane *dataplane = worker->dataplane;
	const uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *), *ip = ether + ETHER_SIZE;
	enum drop fault = check_header(ip, frame->data_len - ETHER_SIZE);

	if (fault == DROP_COUNT)
		fault = check_addresses(&dataplane->interfaces[interface], ether);
	if (fault != DROP_COUNT)
		sort_away(worker, fault, frame);
	else if (address_is_multicast(ip_destination(ip)) ||
		 fib_lookup(&dataplane->fib, ip_destination(ip)) == GROUP_LOCAL)
		classify_local(worker, interface, frame);
	else
		sort_to_control(worker, PUNT_EXCEPTION, interface, frame); /* it has options */
}

/* A driver may have taken the VLAN tag out of the frame. */
static uint32_t ether_type(const struct rte_mbuf *frame)
{
	if (frame->ol_flags & RTE_MBUF_F_RX_VLAN)
		return ETHER_TYPE_VLAN;
	return get16(rte_pktmbuf_mtod(frame, uint8_t *) + ETHER_TYPE_AT);
}

void classify_unusual(struct worker *worker, uint32_t interface, struct rte_mbuf *frame)
{
	const uint8_t *ether = rte_pktmbuf_mtod(frame, uint8_t *);

	if (frame->data_len < ETHER_SIZE)
		sort_away(worker, DROP_RUNT, frame);
	else if (!mac_is_group(ether) &&
		 mac_pack(ether) != worker->dataplane->interfaces[interface].mac)
		sort_away(worker, DROP_OTHER_STATION, frame);
	else if (ether_type(frame) == ETHER_TYPE_IP)
		classify_ip(worker, interface, frame);
	else if (ether_type(frame) == ETHER_TYPE_ARP)
		sort_to_control(worker, PUNT_ARP, interface, frame);
	else
		sort_away(worker, DROP_ETHERTYPE, frame);
}

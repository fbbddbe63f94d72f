#include "ip/link.h"

#include "dataplane/ports.h"
#include "ip/options.h"

/* A frame with its Ethernet header and padding in place, or NULL. */
static struct rte_mbuf *new_frame(struct ip_stack *stack, interface_index_t interface, uint64_t to,
				  uint32_t ether_type, uint32_t length)
{
	struct dataplane *dataplane = stack->dataplane;
	uint32_t port = dataplane->interfaces[interface].port;

	if (port == NO_PORT) {
		ip_drop(stack, DROP_LINK_DOWN);
		return NULL;
	}

	struct rte_mbuf *frame = rte_pktmbuf_alloc(dataplane->ports[port].mbufs);
	uint16_t size = (uint16_t)GREATER(ETHER_SIZE + length, ETHER_MIN_FRAME);
	uint8_t *ether = frame == NULL ? NULL : (uint8_t *)rte_pktmbuf_append(frame, size);

	if (ether == NULL) {
		rte_pktmbuf_free(frame);
		ip_drop(stack, DROP_NO_MBUF);
		return NULL;
	}
	memset(ether, 0, ETHER_MIN_FRAME);
	memcpy(ether, &to, MAC_LENGTH);
	memcpy(ether + ETHER_SOURCE_AT, &dataplane->interfaces[interface].mac, MAC_LENGTH);
	put16(ether + ETHER_TYPE_AT, ether_type);
	return frame;
}

static uint8_t *payload_of(struct rte_mbuf *frame)
{
	return rte_pktmbuf_mtod(frame, uint8_t *) + ETHER_SIZE;
}

static enum precedence precedence_of(const struct ip_stack *stack, uint32_t ether_type,
				     const uint8_t *payload)
{
	if (ether_type == ETHER_TYPE_ARP)
		return PRECEDENCE_ARP;
	return (payload[IP_PROTOCOL_AT] == PROTOCOL_OSPF || ip_is_bfd(payload)) &&
			       fib_lookup(&stack->dataplane->fib, ip_source(payload)) == GROUP_LOCAL
		       ? PRECEDENCE_ROUTING
		       : PRECEDENCE_DATA;
}

void link_send(struct ip_stack *stack, interface_index_t interface, uint64_t to,
	       uint32_t ether_type, const uint8_t *payload, uint32_t length)
{
	struct rte_mbuf *frame = new_frame(stack, interface, to, ether_type, length);

	if (frame == NULL)
		return;
	memcpy(payload_of(frame), payload, length);
	port_send(stack->dataplane, interface, frame, precedence_of(stack, ether_type, payload));
}

/* RFC 791 3.2. A fragment that is split again keeps its offset, and its flag in the last piece. */
static void send_fragments(struct ip_stack *stack, interface_index_t interface, uint64_t to,
			   const uint8_t *ip)
{
	uint32_t mtu = stack->dataplane->interfaces[interface].mtu;
	const uint8_t *data = ip + ip_header_length(ip);
	uint32_t total = ip_length(ip) - ip_header_length(ip);
	uint8_t header[IP_MAX_HEADER];

	memcpy(header, ip, ip_header_length(ip));
	for (uint32_t done = 0, size; done < total; done += size) {
		uint32_t header_length = ip_header_length(header);
		bool is_last = total - done <= mtu - header_length;

		size = is_last ? total - done : (mtu - header_length) & ~7U;

		struct rte_mbuf *frame =
			new_frame(stack, interface, to, ETHER_TYPE_IP, header_length + size);

		if (frame == NULL)
			return;
		put16(header + IP_LENGTH_AT, header_length + size);
		put16(header + IP_FRAGMENT_AT,
		      (get16(ip + IP_FRAGMENT_AT) + done / 8) | (is_last ? 0 : IP_MORE_FRAGMENTS));
		ip_seal(header);
		memcpy(payload_of(frame), header, header_length);
		memcpy(payload_of(frame) + header_length, data + done, size);
		port_send(stack->dataplane, interface, frame,
			  precedence_of(stack, ETHER_TYPE_IP, ip));
		options_keep_copied(header);
	}
}

void link_send_ip(struct ip_stack *stack, interface_index_t interface, uint64_t to,
		  const uint8_t *ip)
{
	if (ip_length(ip) <= stack->dataplane->interfaces[interface].mtu)
		link_send(stack, interface, to, ETHER_TYPE_IP, ip, ip_length(ip));
	else
		send_fragments(stack, interface, to, ip);
}

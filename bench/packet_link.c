#include "bench/packet_link.h"

#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdio.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/headers.h"

#define RECEIVE_BUFFER (64 << 20)
#define ARP_FRAME_SIZE (ETHER_SIZE + ARP_SIZE)

static void set_option(int fd, int level, int name, int value)
{
	setsockopt(fd, level, name, &value, sizeof(value));
}

bool packet_link_open(struct packet_link *link, const char *text)
{
	const char *comma = strchr(text, ',');
	struct sockaddr_ll place = { .sll_family = AF_PACKET, .sll_protocol = htobe16(ETH_P_ALL) };
	socklen_t size = sizeof(place);
	char name[IF_NAMESIZE];

	link->fd = -1;
	if (comma == NULL || !address_parse(comma + 1, &link->address))
		return log_failure("--link %s: expected INTERFACE,ADDRESS, such as eth1,10.0.1.2",
				   text);
	snprintf(name, sizeof(name), "%.*s", (int)(comma - text), text);
	place.sll_ifindex = (int)if_nametoindex(name);
	if (place.sll_ifindex == 0)
		return log_failure("--link %s: no such interface", text);
	link->fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
	if (link->fd < 0 || bind(link->fd, (struct sockaddr *)&place, size) != 0 ||
	    getsockname(link->fd, (struct sockaddr *)&place, &size) != 0)
		return log_failure("--link %s: %s; packet sockets need root", text,
				   strerror(errno));
	memcpy(link->mac.bytes, place.sll_addr, MAC_LENGTH);
	set_option(link->fd, SOL_SOCKET, SO_RCVBUFFORCE, RECEIVE_BUFFER);
	set_option(link->fd, SOL_PACKET, PACKET_QDISC_BYPASS, 1);
	set_option(link->fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, 1);
	setsockopt(link->fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP,
		   &(struct packet_mreq){ .mr_ifindex = place.sll_ifindex,
					  .mr_type = PACKET_MR_ALLMULTI },
		   sizeof(struct packet_mreq));
	return true;
}

void packet_link_close(struct packet_link *link)
{
	packet_link_flush(link);
	close(link->fd);
}

void packet_link_flush(struct packet_link *link)
{
	struct mmsghdr messages[LINK_BATCH];

	for (uint32_t i = 0; i < link->queued; i++)
		messages[i] = (struct mmsghdr){ .msg_hdr = { .msg_iov = &link->pieces[i],
							     .msg_iovlen = 1 } };
	if (link->queued > 0)
		sendmmsg(link->fd, messages, link->queued, 0);
	link->queued = 0;
}

static uint8_t *new_frame(struct packet_link *link, const uint8_t *to, uint32_t ether_type,
			  uint32_t size)
{
	if (link->queued == LINK_BATCH)
		packet_link_flush(link);

	uint8_t *frame = link->frames[link->queued];

	link->pieces[link->queued++] = (struct iovec){ frame, ETHER_SIZE + size };
	memcpy(frame, to, MAC_LENGTH);
	memcpy(frame + ETHER_SOURCE_AT, link->mac.bytes, MAC_LENGTH);
	put16(frame + ETHER_TYPE_AT, ether_type);
	return frame + ETHER_SIZE;
}

void packet_link_send(struct packet_link *link, uint32_t destination, uint8_t protocol,
		      const uint8_t *payload, uint32_t size)
{
	static const uint8_t all_routers[MAC_LENGTH] = { 0x01, 0x00, 0x5e, 0, 0, 5 };
	bool is_ospf = protocol == PROTOCOL_OSPF;

	if (ETHER_SIZE + IP_SIZE + size > LINK_FRAME_SIZE)
		return;

	uint8_t *ip = new_frame(link, is_ospf ? all_routers : link->router_mac.bytes, ETHER_TYPE_IP,
				IP_SIZE + size);

	memset(ip, 0, IP_SIZE);
	ip[0] = IP_PLAIN_START;
	put16(ip + IP_LENGTH_AT, IP_SIZE + size);
	ip[IP_TTL_AT] = is_ospf ? 1 : 64;
	ip[IP_PROTOCOL_AT] = protocol;
	put32(ip + IP_SOURCE_AT, link->address);
	put32(ip + IP_DESTINATION_AT, destination);
	ip_seal(ip);
	memcpy(ip + IP_SIZE, payload, size);
}

static void send_arp(struct packet_link *link, uint32_t operation, const uint8_t *to,
		     uint32_t target)
{
	uint8_t *arp = new_frame(link, to, ETHER_TYPE_ARP, ARP_SIZE);

	memcpy(arp, (const uint8_t[]){ 0, 1, 8, 0, MAC_LENGTH, 4 }, ARP_OPERATION_AT);
	put16(arp + ARP_OPERATION_AT, operation);
	memcpy(arp + ARP_SENDER_MAC_AT, link->mac.bytes, MAC_LENGTH);
	put32(arp + ARP_SENDER_AT, link->address);
	memcpy(arp + ARP_TARGET_MAC_AT, to, MAC_LENGTH);
	put32(arp + ARP_TARGET_AT, target);
}

void packet_link_ask_router(struct packet_link *link, uint32_t address)
{
	send_arp(link, ARP_REQUEST, (const uint8_t[]){ 0xff, 0xff, 0xff, 0xff, 0xff, 0xff },
		 address);
}

static void take_arp(struct packet_link *link, const uint8_t *arp)
{
	if (get32(arp + ARP_TARGET_AT) != link->address)
		return;
	if (get16(arp + ARP_OPERATION_AT) == ARP_REQUEST)
		send_arp(link, ARP_REPLY, arp + ARP_SENDER_MAC_AT, get32(arp + ARP_SENDER_AT));
	else
		memcpy(link->router_mac.bytes, arp + ARP_SENDER_MAC_AT, MAC_LENGTH);
}

uint32_t packet_link_receive(struct packet_link *link,
			     void (*take)(void *context, const uint8_t *ip), void *context)
{
	static uint8_t frames[LINK_BATCH][LINK_FRAME_SIZE];
	struct iovec pieces[LINK_BATCH];
	struct mmsghdr messages[LINK_BATCH];

	for (int i = 0; i < LINK_BATCH; i++) {
		pieces[i] = (struct iovec){ frames[i], LINK_FRAME_SIZE };
		messages[i] =
			(struct mmsghdr){ .msg_hdr = { .msg_iov = &pieces[i], .msg_iovlen = 1 } };
	}

	int count = recvmmsg(link->fd, messages, LINK_BATCH, MSG_DONTWAIT, NULL);

	for (int i = 0; i < count; i++) {
		const uint8_t *ip = frames[i] + ETHER_SIZE;
		uint32_t type = messages[i].msg_len >= ARP_FRAME_SIZE
					? get16(frames[i] + ETHER_TYPE_AT)
					: 0;

		if (type == ETHER_TYPE_ARP)
			take_arp(link, ip);
		if (type != ETHER_TYPE_IP || ip_is_fragment(ip) ||
		    ip_length(ip) < ip_header_length(ip) ||
		    ETHER_SIZE + ip_length(ip) > messages[i].msg_len)
			continue;
		if (ip[IP_PROTOCOL_AT] == PROTOCOL_OSPF)
			memcpy(link->router_mac.bytes, frames[i] + ETHER_SOURCE_AT, MAC_LENGTH);
		take(context, ip);
	}
	return count > 0 ? (uint32_t)count : 0;
}

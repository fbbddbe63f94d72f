/* A station on a Linux interface, through a packet socket: it answers ARP and carries IP. */
#pragma once

#include <sys/socket.h>

#include "base/address.h"

#define LINK_BATCH 64
#define LINK_FRAME_SIZE 2048

struct packet_link {
	int fd;
	uint32_t address;
	struct mac mac, router_mac; /* the router's is learned from OSPF or ARP */
	uint32_t queued;
	struct iovec pieces[LINK_BATCH];
	uint8_t frames[LINK_BATCH][LINK_FRAME_SIZE];
};

/* `text` is "INTERFACE,ADDRESS". */
bool packet_link_open(struct packet_link *link, const char *text);
void packet_link_close(struct packet_link *link);

/* To the router's Ethernet address, or for OSPF to all routers. It waits for packet_link_flush().
 */
void packet_link_send(struct packet_link *link, uint32_t destination, uint8_t protocol,
		      const uint8_t *payload, uint32_t size);
void packet_link_ask_router(struct packet_link *link, uint32_t address);
void packet_link_flush(struct packet_link *link);

/* Gives each waiting IP packet to `take`, up to one batch. Returns how many frames there were. */
uint32_t packet_link_receive(struct packet_link *link,
			     void (*take)(void *context, const uint8_t *ip), void *context);

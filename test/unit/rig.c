#include "unit/rig.h"

#include <rte_eth_ring.h>
#include <rte_ethdev.h>
#include <sanitizer/lsan_interface.h>

#include "dataplane/ports.h"
#include "dataplane/worker.h"
#include "ip/arp.h"

#define MBUFS 16383

/* LeakSanitizer does not look into DPDK's memory unless it is told to. */
#pragma weak __lsan_register_root_region
#pragma weak __lsan_unregister_root_region

/* DPDK's ports are made once and serve every test. */
static struct {
	struct rte_mempool *mbufs;
	struct rte_ring *in[RIG_PORTS], *out[RIG_PORTS];
	uint16_t ids[RIG_PORTS];
} ports;

static void create_ports(void)
{
	char name[16];

	ports.mbufs = rte_pktmbuf_pool_create("rig", MBUFS, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE,
					      SOCKET_ID_ANY);
	for (int i = 0; i < RIG_PORTS; i++) {
		snprintf(name, sizeof(name), "in%d", i);
		ports.in[i] = rte_ring_create(name, 1024, SOCKET_ID_ANY, 0);
		snprintf(name, sizeof(name), "out%d", i);
		ports.out[i] = rte_ring_create(name, 1024, SOCKET_ID_ANY, 0);

		uint16_t id =
			(uint16_t)rte_eth_from_rings(name, &ports.in[i], 1, &ports.out[i], 1, 0);

		CHECK_EQUAL(rte_eth_dev_configure(id, 1, 1, &(struct rte_eth_conf){ 0 }), 0);
		CHECK_EQUAL(rte_eth_rx_queue_setup(id, 0, 1024, 0, NULL, ports.mbufs), 0);
		CHECK_EQUAL(rte_eth_tx_queue_setup(id, 0, 1024, 0, NULL), 0);
		CHECK_EQUAL(rte_eth_dev_start(id), 0);
		ports.ids[i] = id;
	}
}

static void note_ospf(void *context, interface_index_t interface, const uint8_t *packet)
{
	struct rig *rig = context;

	(void)interface;
	rig->ospf_packets++;
	rig->last_ospf_length = ip_length(packet);
}

static struct mac unpack(uint64_t packed)
{
	struct mac mac;

	memcpy(mac.bytes, &packed, MAC_LENGTH);
	return mac;
}

void rig_discard_output(void)
{
	for (uint32_t port = 0; port < RIG_PORTS; port++)
		while (rig_output(port).length > 0)
			continue;
}

void rig_equip(struct ip_stack *stack, struct tables *tables, struct rib *rib,
	       struct interface_table *interfaces, enum fib_kind kind, uint32_t routes,
	       uint32_t blocks)
{
	static const char *const addresses[] = { "10.0.0.1/24", "10.0.1.1/24", "10.0.2.1/24",
						 "10.0.3.0/31", "10.255.0.1/32" };

	if (ports.mbufs == NULL)
		create_ports();
	stack->dataplane =
		dataplane_create(&(struct dataplane_params){ .fib_kind = kind,
							     .routes = routes + 32,
							     .blocks = blocks,
							     .groups = GREATER(routes / 8, 256),
							     .worker_count = 1,
							     .flow_seed = 1 });
	CHECK(stack->dataplane != NULL);
	if (__lsan_register_root_region != NULL)
		__lsan_register_root_region(stack->dataplane, sizeof(*stack->dataplane));
	ip_stack_init(stack, 100);

	const struct rib_forwarder forwarder = tables_init(tables, stack, rib);

	rib_init(rib, &forwarder, interfaces, stack->timers, routes);
	for (uint32_t i = 0; i <= RIG_PORTS; i++) {
		if (i < RIG_PORTS) {
			CHECK(port_prepare(stack->dataplane, i, ports.mbufs));
			port_resume(stack->dataplane, i,
				    &(struct port_device){ .id = ports.ids[i], .queues = 1 });
		}
		port_attach_interface(stack->dataplane, i,
				      &(struct link_params){ .address = net(addresses[i]),
							     .mac = unpack(OWN_MAC(i)),
							     .mtu = i == EAST ? 600 : 1500,
							     .port = i < RIG_PORTS ? i : NO_PORT });
		interfaces_add(interfaces, i, net(addresses[i]), i == RIG_PORTS);
		CHECK(rib_add_interface(rib, i));
		if (i < SOUTH)
			arp_add_static(stack, (struct next_hop){ i, IPV4(10, 0, i, 2) },
				       unpack(HOST_MAC(i)));
	}
}

struct rig *rig_create_with_blocks(enum fib_kind kind, uint32_t routes, uint32_t blocks)
{
	struct rig *rig = memory_zeroed(1, sizeof(*rig));

	rig->stack =
		(struct ip_stack){ .timers = &rig->timers, .on_ospf = note_ospf, .context = rig };
	rig_equip(&rig->stack, &rig->tables, &rig->rib, &rig->interfaces, kind, routes, blocks);
	rig->dataplane = rig->stack.dataplane;
	for (uint32_t i = 0; i <= RIG_PORTS; i++)
		rig_set_link(rig, i, true);
	rig_wait(rig, 0);
	rig_discard_output();
	return rig;
}

void rig_set_link(struct rig *rig, uint32_t interface, bool is_up)
{
	rig->interfaces.at[interface].is_up = is_up;
	tables_set_link(&rig->tables, interface, is_up);
	rib_note_link(&rig->rib, interface);
}

void rig_add_vlan(struct rig *rig, uint32_t port, uint32_t vlan)
{
	port_attach_interface(rig->dataplane, vlan,
			      &(struct link_params){ .address = { IPV4(10, 0, vlan, 1), 24 },
						     .mac = unpack(OWN_MAC(vlan)),
						     .mtu = 1500,
						     .port = (uint16_t)port,
						     .vlan = (uint16_t)vlan });
	interfaces_add(&rig->interfaces, vlan, (struct prefix){ IPV4(10, 0, vlan, 1), 24 }, false);
	CHECK(rib_add_interface(&rig->rib, vlan));
	arp_add_static(&rig->stack, (struct next_hop){ vlan, IPV4(10, 0, vlan, 2) },
		       unpack(HOST_MAC(vlan)));
	rig_set_link(rig, vlan, true);
	rig_wait(rig, 0);
	rig_discard_output();
}

void rig_dismantle(struct ip_stack *stack, struct tables *tables, struct rib *rib)
{
	rig_discard_output();
	tables_free(tables);
	rib_free(rib);
	ip_stack_free(stack);
	timers_free(stack->timers);
	if (__lsan_unregister_root_region != NULL)
		__lsan_unregister_root_region(stack->dataplane, sizeof(*stack->dataplane));
	dataplane_destroy(stack->dataplane);
	CHECK_EQUAL(rte_mempool_avail_count(ports.mbufs), MBUFS);
}

void rig_destroy(struct rig *rig)
{
	rig_dismantle(&rig->stack, &rig->tables, &rig->rib);
	free(rig);
}

void rig_enqueue(uint32_t port, const struct frame *frame)
{
	struct rte_mbuf *mbuf = rte_pktmbuf_alloc(ports.mbufs);

	if (mbuf == NULL)
		return;
	mbuf->ol_flags = frame->flags;
	mbuf->packet_type = frame->packet_type;
	mbuf->hash.rss = frame->rss;
	mbuf->vlan_tci = frame->stripped_tag;

	const uint32_t head = frame->first_segment != 0 ? frame->first_segment : frame->length;
	const uint32_t rest = frame->length - head;

	memcpy(rte_pktmbuf_append(mbuf, (uint16_t)head), frame->bytes, head);
	if (rest > 0) {
		struct rte_mbuf *tail = rte_pktmbuf_alloc(ports.mbufs);

		CHECK(tail != NULL);
		memcpy(rte_pktmbuf_append(tail, (uint16_t)rest), frame->bytes + head, rest);
		CHECK(rte_pktmbuf_chain(mbuf, tail) == 0);
	}
	CHECK(rte_ring_enqueue(ports.in[port], mbuf) == 0);
}

/* On a copy of exactly its size, so that the sanitizer sees any reading past the end. */
static bool serve_punts(struct ip_stack *stack)
{
	bool any = false;
	struct rte_mbuf *mbuf;

	for (int punt = 0; punt < PUNT_COUNT; punt++) {
		while (rte_ring_dequeue(stack->dataplane->punts[punt], (void **)&mbuf) == 0) {
			uint8_t *copy = memory_copy(rte_pktmbuf_mtod(mbuf, void *), mbuf->data_len);

			ip_stack_receive(stack, punted_interface(mbuf), punted_flow(mbuf), copy,
					 mbuf->data_len);
			free(copy);
			rte_pktmbuf_free(mbuf);
			any = true;
		}
	}
	return any;
}

bool rig_poll(struct ip_stack *stack)
{
	bool had_work = false;

	while (worker_poll(stack->dataplane->workers) + serve_punts(stack) > 0)
		had_work = true;
	return had_work;
}

void rig_wait(struct rig *rig, uint64_t milliseconds)
{
	uint64_t end = rig->timers.now + milliseconds;

	do {
		timers_run(&rig->timers, LESSER(timers_next_deadline(&rig->timers), end));
		rig_poll(&rig->stack);
	} while (rig->timers.now < end);
}

void rig_input(struct rig *rig, uint32_t port, struct frame frame)
{
	rig_enqueue(port, &frame);
	rig_wait(rig, 0);
}

struct frame rig_unchecked_output(uint32_t port)
{
	struct frame frame = { 0 };
	struct rte_mbuf *mbuf;

	if (rte_ring_dequeue(ports.out[port], (void **)&mbuf) != 0)
		return frame;
	frame.length = mbuf->data_len;
	memcpy(frame.bytes, rte_pktmbuf_mtod(mbuf, void *), frame.length);
	rte_pktmbuf_free(mbuf);
	return frame;
}

struct frame rig_output(uint32_t port)
{
	struct frame frame = rig_unchecked_output(port);

	if (get16(frame.bytes + ETHER_TYPE_AT) == ETHER_TYPE_IP) {
		CHECK_EQUAL(checksum_of(IP_OF(frame), ip_header_length(IP_OF(frame))), 0);
		CHECK(ip_length(IP_OF(frame)) + ETHER_SIZE <= frame.length);
	}
	return frame;
}

int rig_egress(struct rig *rig, uint32_t destination, uint32_t source_port)
{
	struct frame frame = make_frame(ADDRESS_TEXT(destination), IPPROTO_UDP, 8);
	int egress = -1;

	put16(IP_OF(frame) + IP_SIZE, source_port);
	rig_input(rig, WEST, frame);
	for (int port = 0; port < RIG_PORTS; port++)
		while ((frame = rig_output((uint32_t)port)).length > 0)
			if (get16(frame.bytes + ETHER_TYPE_AT) == ETHER_TYPE_IP &&
			    IP_OF(frame)[IP_PROTOCOL_AT] == IPPROTO_UDP)
				egress = port;
	return egress;
}

struct frame make_frame(const char *destination, uint8_t protocol, uint32_t size)
{
	struct frame frame = { .length = ETHER_SIZE + IP_SIZE + size };
	uint8_t *packet = IP_OF(frame);

	memcpy(frame.bytes, unpack(OWN_MAC(WEST)).bytes, MAC_LENGTH);
	memcpy(frame.bytes + ETHER_SOURCE_AT, unpack(HOST_MAC(WEST)).bytes, MAC_LENGTH);
	put16(frame.bytes + ETHER_TYPE_AT, ETHER_TYPE_IP);
	packet[0] = IP_PLAIN_START;
	put16(packet + IP_LENGTH_AT, IP_SIZE + size);
	packet[IP_TTL_AT] = 64;
	packet[IP_PROTOCOL_AT] = protocol;
	put32(packet + IP_SOURCE_AT, ip("10.0.0.2"));
	put32(packet + IP_DESTINATION_AT, ip(destination));
	ip_seal(packet);
	for (uint32_t i = 0; i < size; i++)
		packet[IP_SIZE + i] = (uint8_t)(i % 251);
	return frame;
}

struct frame frame_around(const char *destination, uint8_t protocol, const uint8_t *payload,
			  size_t size)
{
	size = LESSER(size, 1500 - IP_SIZE);

	struct frame frame = make_frame(destination, protocol, (uint32_t)size);

	memcpy(IP_OF(frame) + IP_SIZE, payload, size);
	return frame;
}

struct frame make_arp(uint32_t operation, uint32_t neigh, uint32_t sender, uint32_t target)
{
	struct frame frame = { .length = ETHER_SIZE + ARP_SIZE };
	uint8_t *arp = frame.bytes + ETHER_SIZE;

	memset(frame.bytes, 0xff, MAC_LENGTH);
	frame.bytes[ETHER_SOURCE_AT] = 6;
	put32(frame.bytes + ETHER_SOURCE_AT + 2, neigh);
	put16(frame.bytes + ETHER_TYPE_AT, ETHER_TYPE_ARP);
	put32(arp, 1 << 16 | ETHER_TYPE_IP);
	put32(arp + 4, MAC_LENGTH << 24 | 4 << 16 | operation);
	memcpy(arp + ARP_SENDER_MAC_AT, frame.bytes + ETHER_SOURCE_AT, MAC_LENGTH);
	put32(arp + ARP_SENDER_AT, sender);
	put32(arp + ARP_TARGET_AT, target);
	return frame;
}

void frame_add_options(struct frame *frame, const uint8_t *options, uint32_t size)
{
	uint8_t *packet = IP_OF(*frame);

	memmove(packet + IP_SIZE + size, packet + IP_SIZE, ip_length(packet) - IP_SIZE);
	memcpy(packet + IP_SIZE, options, size);
	packet[0] += size / 4;
	put16(packet + IP_LENGTH_AT, ip_length(packet) + size);
	frame->length += size;
	ip_seal(packet);
}

struct frame frame_tagged(struct frame frame, uint32_t vlan)
{
	memmove(frame.bytes + ETHER_TYPE_AT + 4, frame.bytes + ETHER_TYPE_AT,
		frame.length - ETHER_TYPE_AT);
	put32(frame.bytes + ETHER_TYPE_AT, (uint32_t)ETHER_TYPE_VLAN << 16 | vlan);
	frame.length += 4;
	return frame;
}

struct frame frame_with(struct frame frame, uint32_t offset, uint32_t value)
{
	put16(IP_OF(frame) + offset, value);
	ip_seal(IP_OF(frame));
	return frame;
}

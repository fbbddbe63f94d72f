/* Frames, ARP, ICMP and fragments, through the real worker and the slow path. */
#include "fuzz/target.h"
#include "ip/icmp.h"
#include "ip/ping.h"
#include "ip/reassembly.h"
#include "unit/rig.h"

/* The bits of a record's `how`, above the port. */
#define MENDS_LENGTH 0x04
#define MENDS_CHECKSUM 0x08
#define IN_A_BURST 0x10
#define WAITS 0x20

static struct rig *rig;
static struct ping ping;

static void hear_answer(struct ping *answered, struct ping_answer answer)
{
	(void)answer;
	CHECK(answered == &ping);
}

/* Reads it all, for the sanitizer's sake. */
static void hear_ospf(void *context, interface_index_t interface, const uint8_t *packet)
{
	(void)context, (void)interface;
	free(memory_copy(packet, ip_length(packet)));
	CHECK(!ip_is_fragment(packet));
	CHECK_EQUAL(checksum_of(packet, ip_header_length(packet)), 0);
}

static void begin(void)
{
	rig = rig_create(FIB_RTE_FIB, 100);
	rig->stack.on_ospf = hear_ospf;
	rig_add_vlan(rig, NORTH, 7);
	rib_set_group(&rig->rib, RIB_OSPF, 1,
		      (struct next_hop[]){ { EAST, ip("10.0.1.2") }, { NORTH, ip("10.0.2.9") } },
		      2);
	rib_set_route(&rig->rib, RIB_OSPF, net("20.0.0.0/8"), 1);
	rib_set_static(&rig->rib, net("30.0.0.0/8"), NULL);
	ping = (struct ping){
		.destination = ip("10.0.0.2"), .size = 8, .ttl = 64, .on_answer = hear_answer
	};
	ping_begin(&rig->stack, &ping);
}

static void end(void)
{
	ping_end(&rig->stack, &ping);
	rig_destroy(rig);
}

/* Reading what comes out checks its IP header. */
static void give(struct record record, const struct frame *frame)
{
	/* Enough for the widest vectors. */
	for (int copies = record.how & IN_A_BURST ? 17 : 1; copies > 0; copies--)
		rig_enqueue(record.how % RIG_PORTS, frame);
	rig_wait(rig, record.how & WAITS ? SECONDS(4) : 0);
	rig_discard_output();
}

/* Whatever an input has left behind must go by itself. */
static void run_records(const uint8_t *bytes, size_t size, void (*take)(struct record record))
{
	each_record(bytes, size, take);
	rig_wait(rig, SECONDS(20));
	rig_discard_output();
	for (uint32_t i = 0; i < MAX_REASSEMBLIES; i++)
		CHECK(rig->stack.reassemblies[i] == NULL);
	CHECK_EQUAL(rig->stack.held_bytes, 0);
}

static void take_frame(struct record record)
{
	struct frame frame = { .length = LESSER(record.size, sizeof(frame.bytes)) };
	uint8_t *packet =
		IP_OF(frame) +
		(record.size > ETHER_SIZE && get16(record.bytes + ETHER_TYPE_AT) == ETHER_TYPE_VLAN
			 ? 4
			 : 0);

	memcpy(frame.bytes, record.bytes, frame.length);
	if (record.how & MENDS_LENGTH)
		put16(packet + IP_LENGTH_AT, frame.length - (uint32_t)(packet - frame.bytes));
	if (record.how & MENDS_CHECKSUM)
		ip_seal(packet);
	give(record, &frame);
}

static void run_frames(const uint8_t *bytes, size_t size)
{
	run_records(bytes, size, take_frame);
}

static void seed_frame(struct seeds *seeds, uint8_t how, struct frame frame)
{
	seed_begin(seeds);
	seed_record(seeds, how | MENDS_LENGTH | MENDS_CHECKSUM, frame.bytes, frame.length);
}

static void sow_frames(struct seeds *seeds)
{
	static const char *const destinations[] = { "20.0.0.1", "30.0.0.1",   "40.0.0.1",
						    "10.0.0.1", "10.0.1.2",   "10.0.2.9",
						    "10.0.7.2", "10.0.1.255", "224.0.0.5" };
	static const uint8_t options[][12] = { { 7, 11, 4 },
					       { 68, 12, 5, 1 },
					       { 131, 7, 4, 10, 0, 1, 2, 1 } };

	for (size_t i = 0; i < COUNT_OF(destinations); i++) {
		seed_frame(seeds, IN_A_BURST, make_frame(destinations[i], IPPROTO_UDP, 8));
		seed_frame(seeds, WAITS, make_frame(destinations[i], PROTOCOL_OSPF, 700));
	}
	for (size_t i = 0; i < COUNT_OF(options); i++) {
		struct frame frame = make_frame("10.0.1.2", IPPROTO_UDP, 700);

		frame_add_options(&frame, options[i], sizeof(options[i]));
		seed_frame(seeds, WEST, frame);
	}
	seed_frame(seeds, NORTH, frame_tagged(make_frame("20.0.0.1", IPPROTO_TCP, 20), 7));
}

static void take_arp(struct record record)
{
	struct frame frame = make_arp(ARP_REQUEST, 9, 0, 0);
	const struct frame traffic = make_frame("10.0.2.8", IPPROTO_UDP, 8);

	frame.length = ETHER_SIZE + LESSER(record.size, 100);
	memcpy(frame.bytes + ETHER_SIZE, record.bytes, frame.length - ETHER_SIZE);
	rig_enqueue(WEST, &traffic);
	give(record, &frame);
}

static void run_arp(const uint8_t *bytes, size_t size)
{
	run_records(bytes, size, take_arp);
}

static void sow_arp(struct seeds *seeds)
{
	for (uint32_t operation = ARP_REQUEST; operation <= ARP_REPLY; operation++) {
		seed_begin(seeds);
		for (uint32_t host = 0; host < 10; host++)
			seed_record(seeds, NORTH,
				    make_arp(operation, host, IPV4(10, 0, 2, host), ip("10.0.2.1"))
						    .bytes +
					    ETHER_SIZE,
				    ARP_SIZE);
	}
}

static void take_icmp(struct record record)
{
	struct frame frame = frame_around(record.how & MENDS_LENGTH ? "10.0.0.1" : "40.0.0.1",
					  IPPROTO_ICMP, record.bytes, record.size);

	if (record.how & MENDS_CHECKSUM)
		icmp_seal(IP_OF(frame) + IP_SIZE, ip_length(IP_OF(frame)) - IP_SIZE);
	record.how &= ~(RIG_PORTS - 1);
	give(record, &frame);
}

static void run_icmp(const uint8_t *bytes, size_t size)
{
	run_records(bytes, size, take_icmp);
}

/* Our own request, as it comes back: as it is, as a reply, and inside an error. */
static void sow_icmp(struct seeds *seeds)
{
	uint8_t error[ICMP_SIZE + IP_SIZE + 2 * ICMP_SIZE] = { 3, 4 },
						*echo = error + ICMP_SIZE + IP_SIZE;

	begin();
	rig_wait(rig, 0);
	ping_send(&rig->stack, &ping, 1);
	rig_wait(rig, 0);
	memcpy(error + ICMP_SIZE, rig_output(WEST).bytes + ETHER_SIZE, sizeof(error) - ICMP_SIZE);
	end();
	seed_begin(seeds);
	seed_record(seeds, MENDS_LENGTH | MENDS_CHECKSUM, error, sizeof(error));
	seed_record(seeds, MENDS_LENGTH | MENDS_CHECKSUM, echo, 2UL * ICMP_SIZE);
	echo[0] = ECHO_REPLY;
	seed_record(seeds, MENDS_LENGTH | MENDS_CHECKSUM, echo, 2UL * ICMP_SIZE);
}

/* A record holds the ID, the flags and offset, the size, and how many follow it without a gap. */
static void take_fragments(struct record record)
{
	static const uint8_t no_operations[40] = { 1, 1, 1, 1 };

	if (record.size < 7)
		return;

	const uint32_t size = get16(record.bytes + 4) % 1481;
	struct frame frame =
		make_frame("10.0.0.1", record.how & 1 ? IPPROTO_ICMP : PROTOCOL_OSPF, size);

	frame_add_options(&frame, no_operations,
			  record.how & MENDS_LENGTH ? sizeof(no_operations) : 0);
	frame = frame_with(frame, IP_ID_AT, get16(record.bytes));
	record.how &= WAITS;
	for (uint32_t i = 0; i <= record.bytes[6] % 50U; i++) {
		frame = frame_with(frame, IP_FRAGMENT_AT, get16(record.bytes + 2) + i * (size / 8));
		give(record, &frame);
	}
}

static void run_reassembly(const uint8_t *bytes, size_t size)
{
	run_records(bytes, size, take_fragments);
}

static void sow_reassembly(struct seeds *seeds)
{
	for (uint8_t count = 1; count <= 44; count += 43) {
		uint8_t fields[7] = { 0,	   1,	     IP_MORE_FRAGMENTS >> 8, 0, 1480 >> 8,
				      1480 & 0xff, count - 1 };

		seed_begin(seeds);
		seed_record(seeds, 0, fields, sizeof(fields));
		put16(fields + 2, count * 1480U / 8);
		put16(fields + 4, 395);
		fields[6] = 0;
		seed_record(seeds, 0, fields, sizeof(fields));
	}
}

const struct target frames_target = { "frames", run_frames, sow_frames, begin, end };
const struct target arp_target = { "arp", run_arp, sow_arp, begin, end };
const struct target icmp_target = { "icmp", run_icmp, sow_icmp, begin, end };
const struct target reassembly_target = { "reassembly", run_reassembly, sow_reassembly, begin,
					  end };

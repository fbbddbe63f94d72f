/* One worker between a pcap port that replays frames for ever and a null port. */
#include <rte_cycles.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/log.h"
#include "base/random.h"
#include "bench/bench.h"
#include "router/forwarder.h"

#define FLOWS 1024
#define FIRST_PREFIX IPV4(64, 0, 0, 0)
#define INGRESS 0
#define EGRESS 1
#define WARM_UP_MS 200

/* Without its check sequence, so 64 bytes on the wire. */
#define FRAME_SIZE ETHER_MIN_FRAME

static void make_frame(uint8_t *frame, uint32_t flow, uint32_t destination)
{
	uint8_t *ip = frame + ETHER_SIZE;

	memset(frame, 0, FRAME_SIZE);
	memcpy(frame, (const uint8_t[]){ 2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2 }, ETHER_TYPE_AT);
	put16(frame + ETHER_TYPE_AT, ETHER_TYPE_IP);
	ip[0] = IP_PLAIN_START;
	put16(ip + IP_LENGTH_AT, FRAME_SIZE - ETHER_SIZE);
	ip[IP_TTL_AT] = 64;
	ip[IP_PROTOCOL_AT] = IPPROTO_UDP;
	put32(ip + IP_SOURCE_AT, IPV4(10, 0, 0, 2));
	put32(ip + IP_DESTINATION_AT, destination);
	ip_seal(ip);
	put16(ip + IP_SIZE, 1024 + flow);
	put16(ip + IP_SIZE + 2, 9);
	put16(ip + IP_SIZE + 4, FRAME_SIZE - ETHER_SIZE - IP_SIZE);
}

/* A file in memory, which lasts as long as the process. */
static FILE *scratch_file(char path[32])
{
	int fd = memfd_create("spate-bench", 0);

	snprintf(path, 32, "/proc/self/fd/%d", fd);
	return fd < 0 ? NULL : fdopen(dup(fd), "w");
}

static bool write_capture(char path[32], uint32_t routes)
{
	/* Magic, version 2.4, two unused words, the longest frame, Ethernet. */
	static const uint32_t file_header[] = { 0xa1b2c3d4, 0x00040002, 0, 0, UINT16_MAX, 1 };
	static const uint32_t record_header[] = { 0, 0, FRAME_SIZE, FRAME_SIZE };
	FILE *file = scratch_file(path);
	uint8_t frame[FRAME_SIZE];
	uint64_t random = 1;

	if (file == NULL)
		return false;
	fwrite(file_header, sizeof(file_header), 1, file);
	for (uint32_t flow = 0; flow < FLOWS; flow++) {
		make_frame(frame, flow, FIRST_PREFIX + random_below(&random, routes * 256));
		fwrite(record_header, sizeof(record_header), 1, file);
		fwrite(frame, sizeof(frame), 1, file);
	}
	return fclose(file) == 0;
}

static struct config *make_config(const struct bench_options *options, uint32_t routes)
{
	char capture[32], path[32];
	FILE *file = write_capture(capture, routes) ? scratch_file(path) : NULL;

	if (file == NULL) {
		log_line(LEVEL_ERROR, "cannot make a scratch file: %s", strerror(errno));
		return NULL;
	}
	fprintf(file,
		"limits = { routes = %u; lsas = 1; split_blocks = 1; };\n"
		"dataplane = { idle = \"poll\"; lpm = \"%s\"; };\n"
		"interfaces = (\n"
		"{ name = \"in\"; device = \"net_pcap0,rx_pcap=%s,infinite_rx=1\";\n"
		"  address = \"10.0.0.1/24\"; mac = \"02:00:00:00:00:01\"; },\n"
		"{ name = \"out\"; device = \"net_null1,no-rx=1\"; address = \"10.0.1.1/24\";\n"
		"  arp = ( { address = \"10.0.1.2\"; mac = \"02:00:00:00:01:02\"; } ); } );\n",
		routes, options->lpm, capture);
	fclose(file);
	return config_load(path, stderr);
}

static void set_link(void *forwarder, uint32_t interface, bool is_up)
{
	rib_set_link(&((struct forwarder *)forwarder)->rib, interface, is_up);
}

/* Returns packets a second. */
static double measure(const struct dataplane *dataplane, uint32_t milliseconds)
{
	uint64_t started = rte_rdtsc(), before = dataplane_traffic(dataplane, EGRESS).sent;

	usleep(milliseconds * 1000);

	uint64_t packets = dataplane_traffic(dataplane, EGRESS).sent - before;

	return (double)packets * (double)rte_get_tsc_hz() / (double)(rte_rdtsc() - started);
}

static bool forwarded_everything(const struct dataplane *dataplane)
{
	uint64_t received = dataplane_traffic(dataplane, INGRESS).received;

	return (received > 0 && dataplane_traffic(dataplane, EGRESS).sent >= received) ||
	       log_failure("not every packet was forwarded, so the figures are void");
}

bool bench_forward(const struct bench_options *options, struct report *report)
{
	static struct forwarder forwarder;
	const struct forwarder_hooks hooks = { .context = &forwarder, .on_link = set_link };
	uint32_t routes = options->sizes.items[0];

	if (options->sizes.count > 1)
		return log_failure("forward takes one size at a time");

	const struct config *config = make_config(options, routes);

	if (config == NULL || !forwarder_start(&forwarder, config, &hooks))
		return false;
	link_watch_poll(&forwarder.links);
	rib_set_group(&forwarder.rib, 1, &(struct next_hop){ EGRESS, IPV4(10, 0, 1, 2) }, 1);
	for (uint32_t i = 0; i < routes; i++)
		rib_set_route(&forwarder.rib, (struct prefix){ FIRST_PREFIX + i * 256, 24 }, 1,
			      true);

	report->subject = options->lpm;
	report->size = routes;
	dataplane_start(forwarder.dataplane);
	measure(forwarder.dataplane, WARM_UP_MS);
	for (uint32_t repeat = 0; repeat < options->repeats; repeat++) {
		double rate = measure(forwarder.dataplane, options->round_ms);

		report_add(report, "forwarded", rate / 1e6, "Mpps");
		report_add(report, "cost, with drivers", (double)rte_get_tsc_hz() / rate,
			   "cycles/packet");
	}
	forwarder_stop(&forwarder);
	return forwarded_everything(forwarder.dataplane);
}

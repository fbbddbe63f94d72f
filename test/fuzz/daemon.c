/* BFD, the control socket and the state files, each into a whole router. */
#include <unistd.h>

#include "base/files.h"
#include "fuzz/target.h"
#include "ip/udp.h"
#include "mgmt/client/capture.h"
#include "mgmt/client/syntax.h"
#include "router/bfd_adapter.h"
#include "router/saved_state.h"
#include "router/snapshot.h"
#include "whole/whole.h"

#define STEPS_OF_AN_ANSWER 4

static struct whole *whole;

static void begin(void)
{
	whole = whole_create(FIB_RTE_FIB);
	whole_set_links(whole, true);
	whole_wait(whole, SECONDS(10));
}

static void end(void)
{
	whole_destroy(whole);
}

/* The bits of a record's `how`; those above them are a time to wait. */
#define NAMES_SESSION 1
#define BRINGS_UDP_HEADER 2

static void take_bfd(struct record record)
{
	const struct bfd_session *session =
		bfd_find(&whole->router.bfd, (struct next_hop){ WEST, ip("10.0.0.2") });
	const uint32_t header = record.how & BRINGS_UDP_HEADER ? 0 : UDP_SIZE;
	const uint32_t size = header + LESSER(record.size, 100);
	uint8_t datagram[UDP_SIZE + 100];

	memcpy(datagram + header, record.bytes, size - header);
	if ((record.how & NAMES_SESSION) && session != NULL)
		put32(datagram + UDP_SIZE + 8, session->ours.my_discriminator);
	if (header != 0)
		udp_seal(datagram, size,
			 &(struct ip_fields){ .source = ip("10.0.0.2"),
					      .destination = ip("10.0.0.1") },
			 50000, BFD_PORT);

	const struct frame frame = frame_with(frame_around("10.0.0.1", IPPROTO_UDP, datagram, size),
					      IP_TTL_AT, BFD_TTL << 8 | IPPROTO_UDP);
	const uint64_t sent = whole->router.forwarder.dataplane->workers->sent[WEST].packets;
	const uint64_t wait = (record.how >> 2) * 8UL;

	rig_enqueue(WEST, &frame);
	whole_wait(whole, wait);
	/* No peer can make us send faster than we are set to. */
	CHECK(whole->router.forwarder.dataplane->workers->sent[WEST].packets - sent < 40);
}

static void run_bfd(const uint8_t *bytes, size_t size)
{
	each_record(bytes, LESSER(size, 600), take_bfd);
	CHECK(whole->router.bfd.sessions.count <= 1);
}

static void sow_bfd(struct seeds *seeds)
{
	uint8_t bytes[UDP_SIZE + BFD_PACKET_SIZE];

	for (uint8_t how = NAMES_SESSION; how <= NAMES_SESSION + BRINGS_UDP_HEADER;
	     how += BRINGS_UDP_HEADER) {
		const size_t skipped = how & BRINGS_UDP_HEADER ? 0 : UDP_SIZE;

		seed_begin(seeds);
		for (enum bfd_state state = BFD_ADMIN_DOWN; state <= BFD_UP; state++) {
			bfd_packet_write(bytes + UDP_SIZE,
					 &(struct bfd_packet){ .state = state,
							       .polls = state == BFD_UP,
							       .multiplier = 3,
							       .my_discriminator = 7,
							       .desired_tx = 100000,
							       .required_rx = 100000 });
			udp_seal(bytes, sizeof(bytes), &(struct ip_fields){ 0 }, 50000, BFD_PORT);
			put16(bytes + UDP_SIZE - 2, 0);
			seed_record(seeds, how | 0x40, bytes + skipped, sizeof(bytes) - skipped);
		}
	}
}

const struct target bfd_target = { "bfd", run_bfd, sow_bfd, begin, end };

static void run_control(const uint8_t *bytes, size_t size)
{
	const struct frame frame = make_frame("20.9.0.1", IPPROTO_UDP, 8);

	rig_enqueue(WEST, &frame); /* for a trace to see */
	whole_ask(whole, (const char *)bytes, size, STEPS_OF_AN_ANSWER);
	whole_wait(whole, 0);
	CHECK(!whole->router.view.is_verifying);
	CHECK_EQUAL(whole->router.forwarder.stack.pings.count, 0);
	CHECK(whole->router.forwarder.dataplane->traces +
		      whole->router.forwarder.dataplane->captures ==
	      0);
}

static void seed_command(struct seeds *seeds, const char *line)
{
	char *copy = memory_copy(line, strlen(line) + 1), *items[16];
	struct words words = { items, 0 };

	for (char *rest = copy; rest != NULL;)
		items[words.count++] = strsep(&rest, " ");

	const struct command *command = syntax_command(&words);
	json_t *arguments = syntax_arguments(command, words);

	CHECK(arguments != NULL);
	CHECK(capture_compile_filter(arguments));

	json_t *request = json_pack("{s:s,s:o}", "command", command->name, "arguments", arguments);
	char *text = json_dumps(request, JSON_COMPACT);

	seed_begin(seeds);
	seed_bytes(seeds, text, strlen(text));
	free(text);
	json_decref(request);
	free(copy);
}

static void sow_control(struct seeds *seeds)
{
	static const char *const lines[] = {
		"show routes 20.9.0.1",
		"show routes 20.0.0.0/8 --longer --type ext --interface l0 --via 10.0.0.2",
		"show routes summary --area 0",
		"show interfaces l0",
		"explain 20.9.0.1",
		"explain 0.0.0.0/0",
		"traceroute 20.9.0.1 --source 10.0.0.1 --max-hops 3",
		"clear arp 10.0.0.2 --interface l0",
		"topology --area 0",
		"show events --count 5",
		"show database --area 0 --type router --id 2.2.2.2 --router 2.2.2.2 --detail",
		"ping 10.0.2.3 --count 2 --size 2000 --ttl 5 --interval-ms 10 --source 10.0.0.1",
		"trace --interface l0 --count 1 udp and ip[2:2] / 4 > 1",
		"capture --bytes 40 --seconds 1 udp",
		"interface l2 down",
		"interface l2 up",
		"clear neighbor all --interface l0",
	};

	for (const struct command *command = commands; command->name != NULL; command++)
		if (command->parameters[0] == '\0' || command->parameters[0] == '[')
			seed_command(seeds, command->name);
	for (size_t i = 0; i < COUNT_OF(lines); i++)
		seed_command(seeds, lines[i]);
}

const struct target control_target = { "control", run_control, sow_control, begin, end };

static char folder[32];

static void use_folder(void)
{
	snprintf(folder, sizeof(folder), "/dev/shm/spate-fuzz-XXXXXX");
	CHECK(mkdtemp(folder) != NULL);
	free(whole->router.config->state_dir);
	whole->router.config->state_dir = memory_copy(folder, sizeof(folder));
}

static const char *state_path(const char *name)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	return path;
}

static void leave_folder(void)
{
	unlink(state_path("restart"));
	unlink(state_path("auth-sequence"));
	CHECK(rmdir(folder) == 0);
}

static void begin_state(void)
{
	whole = whole_create(FIB_RTE_FIB);
	vec_each(router, &whole->sim->routers)
		ospf_set_link((*router)->ospf, 0, false, 0);
}

/* The file is made current, so that the router takes it up. Its routes must go when the time is up.
 */
static void restore(struct snapshot *snapshot)
{
	struct router *router = &whole->router;
	size_t size;

	snapshot_read_boot_id(snapshot->boot_id);
	snapshot->ends_at_ms = router_now(router) + 30;
	snapshot->router_id = router->config->ospf.router_id;

	uint8_t *bytes = snapshot_encode(snapshot, &size);

	CHECK(files_replace_bytes(state_path("restart"), bytes, size));
	free(bytes);
	saved_state_restore(router);
	CHECK(ospf_is_restarting(router->ospf));
	while (router->ospf->restart.stage != RESTART_NONE ||
	       timer_is_running(&router->restored.timer))
		whole_wait(whole, 100);
	CHECK(router->rib.installed_count + router->rib.waiting.count == 0);
	router->ospf->restart.cursor = 0;
}

static void run_state(const uint8_t *bytes, size_t size)
{
	uint8_t *sealed = memory_copy(bytes, size);
	struct snapshot snapshot;
	struct auth_sequence sequence;

	use_folder();
	CHECK(files_replace_bytes(state_path("auth-sequence"), bytes, size));
	auth_sequence_init(&sequence, folder);
	CHECK(auth_sequence_next(&sequence, 1000) < sequence.ceiling);
	if (size >= 4)
		snapshot_seal(sealed, size);
	if (snapshot_decode(sealed, size, &snapshot) == NULL)
		restore(&snapshot);
	snapshot_free(&snapshot);
	free(sealed);
	leave_folder();
}

static void seed_file(struct seeds *seeds, const char *name)
{
	size_t size;
	char *bytes = files_read(state_path(name), 1 << 20, &size);

	seed_begin(seeds);
	seed_bytes(seeds, bytes, size);
	free(bytes);
}

static void sow_state(struct seeds *seeds)
{
	struct auth_sequence sequence;
	uint32_t route_count;

	begin();
	use_folder();
	bfd_resume(bfd_adapter_want(&whole->router, (struct next_hop){ WEST, ip("10.0.0.2") }), 1,
		   2);
	CHECK(saved_state_write(&whole->router, 0, &route_count));
	CHECK(route_count > 5);
	auth_sequence_init(&sequence, folder);
	auth_sequence_next(&sequence, 1000);
	seed_file(seeds, "restart");
	seed_file(seeds, "auth-sequence");
	leave_folder();
	end();
}

const struct target state_target = { "state", run_state, sow_state, begin_state, end };

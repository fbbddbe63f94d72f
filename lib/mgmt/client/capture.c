#include "mgmt/client/capture.h"

#include <errno.h>
#include <fcntl.h>
#include <pcap/pcap.h>
#include <string.h>
#include <unistd.h>

#include "mgmt/client/failure.h"
#include "mgmt/protocol.h"

#define LARGEST_BLOCK 16384

static bool add_program(json_t *arguments, const struct bpf_program *program)
{
	if (program->bf_len > MAX_FILTER_LENGTH)
		return fail("the filter has %u instructions, and the limit is %d", program->bf_len,
			    MAX_FILTER_LENGTH);

	json_t *steps = json_array();

	for (const struct bpf_insn *step = program->bf_insns;
	     step < program->bf_insns + program->bf_len; step++)
		json_array_append_new(steps, json_pack("[i,i,i,I]", step->code, step->jt, step->jf,
						       (json_int_t)step->k));
	return json_object_set_new(arguments, "program", steps) == 0;
}

bool capture_compile_filter(json_t *arguments)
{
	const char *filter = json_string_value(json_object_get(arguments, "FILTER"));
	struct bpf_program program = { 0 };

	if (filter == NULL)
		return true;

	pcap_t *ethernet = pcap_open_dead(DLT_EN10MB, UINT16_MAX);
	/* libpcap knows the protocol only by its number, unless /etc/protocols is there. */
	bool ok = pcap_compile(ethernet, &program,
			       strcmp(filter, "ospf") == 0 ? "ip proto 89" : filter, true,
			       PCAP_NETMASK_UNKNOWN) == 0 ||
		  fail("the filter \"%s\": %s; see pcap-filter(7)", filter, pcap_geterr(ethernet));

	ok = ok && add_program(arguments, &program);
	pcap_freecode(&program);
	pcap_close(ethernet);
	return ok;
}

/* Frames may hold passwords. */
static FILE *open_output(const char *path)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

	if (fd < 0)
		complain("cannot write %s: %s", path, strerror(errno));
	return fd < 0 ? NULL : fdopen(fd, "w");
}

/* Only whole blocks are written, so the file is sound however the capture ends. */
static bool copy_blocks(FILE *stream, FILE *output)
{
	uint32_t block[LARGEST_BLOCK / sizeof(uint32_t)];
	const size_t head = 2 * sizeof(uint32_t);
	uint64_t packets = 0, missed;

	while (fread(block, head, 1, stream) == 1 && block[1] > head && block[1] <= sizeof(block) &&
	       fread(block + 2, block[1] - head, 1, stream) == 1) {
		if (fwrite(block, block[1], 1, output) != 1 || fflush(output) != 0)
			return fail("cannot write the capture: %s", strerror(errno));
		packets += block[0] == PCAPNG_PACKET;
		if (block[0] != PCAPNG_STATISTICS)
			continue;
		memcpy(&missed, (char *)block + PCAPNG_MISSED_AT, sizeof(missed));
		fprintf(stderr, "%lu captured, %lu missed\n", packets, missed);
		return true;
	}
	return fail("the capture was cut short after %lu frames", packets);
}

bool capture_save(FILE *stream, const char *path)
{
	if (path == NULL || strcmp(path, "-") == 0) {
		if (isatty(STDOUT_FILENO))
			return fail(
				"pcapng is not for a terminal; add --write FILE, or a pipe into "
				"tcpdump -nr -");
		return copy_blocks(stream, stdout);
	}

	FILE *output = open_output(path);
	bool ok = output != NULL && copy_blocks(stream, output);

	if (output != NULL)
		fclose(output);
	return ok;
}

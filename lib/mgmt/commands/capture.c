/* Frames as pcapng, in this machine's byte order. */
#include "base/clock.h"
#include "mgmt/commands/monitoring.h"

#define SECTION_HEADER 0x0a0d0d0a
#define INTERFACE_DESCRIPTION 1
#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define LINK_ETHERNET 1

#define OPTION_INTERFACE_NAME 2
#define OPTION_TIME_RESOLUTION 9
#define OPTION_PACKET_FLAGS 2
#define OPTION_DROPPED_BY_SYSTEM 7
#define FLAG_INBOUND 1
#define FLAG_OUTBOUND 2

struct capture {
	struct monitoring monitoring;
	uint32_t described_count;
	uint32_t number_of[MAX_INTERFACES]; /* in the file, plus one */
};

static void add_padded(struct reply *reply, const void *bytes, uint32_t size)
{
	reply_text(reply, bytes, size);
	reply_text(reply, "\0\0\0", -size % 4);
}

#define ADD_WORDS(reply, ...) \
	reply_text(reply, (const uint32_t[]){ __VA_ARGS__ }, \
		   sizeof((const uint32_t[]){ __VA_ARGS__ }))

/* Returns where the block begins. */
static uint32_t begin_block(struct reply *reply, uint32_t type)
{
	uint32_t start = reply->text.count;

	ADD_WORDS(reply, type, 0);
	return start;
}

static void add_option(struct reply *reply, uint16_t code, const void *value, size_t size)
{
	reply_text(reply, (const uint16_t[]){ code, (uint16_t)size }, 2 * sizeof(uint16_t));
	add_padded(reply, value, (uint32_t)size);
}

/* With the option that ends all options. The length stands at both ends. */
static void end_block(struct reply *reply, uint32_t start)
{
	const uint32_t length = reply->text.count - start + 2 * sizeof(uint32_t);

	ADD_WORDS(reply, 0, length);
	memcpy(reply->text.items + start + sizeof(uint32_t), &length, sizeof(length));
}

static uint32_t describe_once(struct reply *reply, interface_index_t interface)
{
	struct capture *state = reply->state;
	const char *name = view_interface_name(reply->view, interface);

	if (state->number_of[interface] == 0) {
		uint32_t start = begin_block(reply, INTERFACE_DESCRIPTION);

		ADD_WORDS(reply, LINK_ETHERNET, state->monitoring.monitor.snap_length);
		add_option(reply, OPTION_INTERFACE_NAME, name, strlen(name));
		add_option(reply, OPTION_TIME_RESOLUTION, &(uint8_t){ 9 }, 1);
		end_block(reply, start);
		state->number_of[interface] = ++state->described_count;
	}
	return state->number_of[interface] - 1;
}

static void show(struct reply *reply, const struct sighting *sighting)
{
	const uint32_t number = describe_once(reply, sighting->interface);
	const uint32_t flags = sighting->is_outgoing ? FLAG_OUTBOUND : FLAG_INBOUND;
	const uint32_t start = begin_block(reply, PCAPNG_PACKET);

	ADD_WORDS(reply, number, (uint32_t)(sighting->time_ns >> 32), (uint32_t)sighting->time_ns,
		  sighting->stored, sighting->length);
	add_padded(reply, sighting->bytes, sighting->stored);
	add_option(reply, OPTION_PACKET_FLAGS, &flags, sizeof(flags));
	end_block(reply, start);
}

static void conclude(struct reply *reply)
{
	const uint64_t missed = ((struct monitoring *)reply->state)->monitor.missed,
		       now = calendar_ns();
	const uint32_t start = begin_block(reply, PCAPNG_STATISTICS);

	ADD_WORDS(reply, 0, (uint32_t)(now >> 32), (uint32_t)now);
	add_option(reply, OPTION_DROPPED_BY_SYSTEM, &missed, sizeof(missed));
	end_block(reply, start);
}

void run_capture(struct reply *reply)
{
	struct monitoring *state = monitoring_keep_state(reply, sizeof(struct capture));

	state->monitor.snap_length = MAX_SIGHTING_BYTES;
	state->per_slice = 4096;
	state->show = show;
	state->conclude = conclude;
	if (!argument_number(reply, "bytes", 1, MAX_SIGHTING_BYTES, &state->monitor.snap_length) ||
	    !monitoring_start(reply))
		return;
	reply_style(reply, "pcapng");
	reply->is_binary = true;

	const uint32_t start = begin_block(reply, SECTION_HEADER);

	/* Version 1.0, and a section of unknown length. */
	ADD_WORDS(reply, BYTE_ORDER_MAGIC, 1, UINT32_MAX, UINT32_MAX);
	end_block(reply, start);
	each_interface(interface, reply->view->config)
		if ((state->monitor.interface == NO_INTERFACE && !interface_is_kernel(interface)) ||
		    state->monitor.interface == interface->ospf.index)
			describe_once(reply, interface->ospf.index);
}

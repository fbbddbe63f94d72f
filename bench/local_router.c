#include "bench/local_router.h"

#include "base/clock.h"

#define PATIENT_SECONDS 60000

static void enqueue(void *context, const uint8_t *packet, uint32_t length)
{
	struct packet_queue *queue = context;
	uint32_t at = queue->bytes.count;

	vec_cover(&queue->bytes, at + 4 + length - 1);
	put32(queue->bytes.items + at, length);
	memcpy(queue->bytes.items + at + 4, packet, length);
}

#define each_packet(at, queue) \
	for (const uint8_t *at = (queue)->bytes.items; \
	     at != NULL && at < (queue)->bytes.items + (queue)->bytes.count; at += 4 + get32(at))

static void host_send(void *context, const struct ospf_datagram *datagram)
{
	enqueue(&((struct local_router *)context)->to_speaker[datagram->interface], datagram->bytes,
		datagram->length);
}

static bool host_is_congested(void *context, interface_index_t interface)
{
	(void)context, (void)interface;
	return false;
}

static void host_set_group(void *context, uint32_t group, const struct next_hop *hops,
			   uint32_t count)
{
	(void)context, (void)group, (void)hops, (void)count;
}

static void host_release_group(void *context, uint32_t group)
{
	(void)context, (void)group;
}

static void host_set_route(void *context, struct prefix prefix, uint32_t group, uint32_t preference,
			   bool is_new)
{
	(void)prefix, (void)preference;
	((struct local_router *)context)->routes += is_new - (group == 0);
}

static uint64_t host_stopwatch(void *context)
{
	(void)context;
	return clock_us();
}

static void host_log(void *context, enum log_level level, const char *line)
{
	(void)context;
	if (level != LEVEL_INFO)
		log_line(level, "%s", line);
}

bool local_router_turn(struct local_router *router)
{
	bool had_work = ospf_next_deadline(router->ospf) <= router->now;
	uint64_t started;

	for (uint32_t side = 0; side < SIDES; side++) {
		each_packet(at, &router->to_speaker[side])
			speaker_receive(&router->speakers[side], at + 4, get32(at));
		router->to_speaker[side].bytes.count = 0;
		speaker_run(&router->speakers[side], router->now);
	}
	started = clock_ns();
	for (uint32_t side = 0; side < SIDES; side++) {
		struct ospf_datagram datagram = { .interface = side,
						  .source = LOCAL_PEER_ADDRESS(side),
						  .destination = ALL_SPF_ROUTERS };

		each_packet(at, &router->to_router[side]) {
			datagram.bytes = at + 4;
			datagram.length = get32(at);
			ospf_receive(router->ospf, &datagram, router->now);
			had_work = true;
		}
		router->to_router[side].bytes.count = 0;
	}
	ospf_advance(router->ospf, router->now);
	router->busy_ns += clock_ns() - started;
	return had_work;
}

void local_router_wait(struct local_router *router, uint64_t milliseconds)
{
	for (uint64_t end = router->now + milliseconds;;
	     router->now = LESSER(ospf_next_deadline(router->ospf), end)) {
		while (local_router_turn(router))
			continue;
		if (router->now == end)
			return;
	}
}

static void add_side(struct local_router *router, uint32_t side, const struct emulation *emulation,
		     uint32_t offered)
{
	struct speaker *speaker = &router->speakers[side];

	vec_push(&router->params.interfaces,
		 (struct interface_params){
			 .name = "bench",
			 .index = side,
			 .address = { IPV4(10, 0, side, 1), 24 },
			 .mtu = SPEAKER_MTU,
			 .network = NETWORK_POINT_TO_POINT,
			 .cost = 10,
			 .timing = { PATIENT_SECONDS, 4 * PATIENT_SECONDS, 5, 1 } });
	speaker->side = side;
	speaker->hello_interval = PATIENT_SECONDS;
	speaker->dead_interval = 4 * PATIENT_SECONDS;
	speaker->send = enqueue;
	speaker->context = &router->to_router[side];
	speaker->emulation = emulation;
	speaker->offered = side == 0 ? offered : 0;
}

struct local_router *local_router_create(const struct emulation *emulation, uint32_t offered)
{
	struct local_router *router = memory_zeroed(1, sizeof(*router));
	const struct ospf_callbacks host = {
		.context = router,
		.name = "bench",
		.send = host_send,
		.is_congested = host_is_congested,
		.set_group = host_set_group,
		.release_group = host_release_group,
		.set_route = host_set_route,
		.stopwatch = host_stopwatch,
		.log = host_log,
	};

	/* Without delays, one link may change again and again. */
	router->params = (struct ospf_params){ .router_id = LOCAL_ROUTER_ID,
					       .hostname = "",
					       .lsa_limit = emulation->count + 16 };
	for (uint32_t side = 0; side < SIDES; side++)
		add_side(router, side, emulation, offered);
	router->ospf = ospf_create(&router->params, &host, 0);
	if (router->ospf == NULL) {
		local_router_destroy(router);
		return NULL;
	}
	for (uint32_t side = 0; side < SIDES; side++)
		ospf_set_link(router->ospf, side, true, 0);
	local_router_wait(router, 100);
	return router;
}

void local_router_destroy(struct local_router *router)
{
	if (router->ospf != NULL)
		ospf_destroy(router->ospf);
	for (uint32_t side = 0; side < SIDES; side++) {
		speaker_free(&router->speakers[side]);
		vec_free(&router->to_router[side].bytes);
		vec_free(&router->to_speaker[side].bytes);
	}
	vec_free(&router->params.interfaces);
	free(router);
}

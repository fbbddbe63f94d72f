#include "router/ospf_adapter.h"

#include "base/clock.h"
#include "router/bfd_adapter.h"
#include "router/saved_state.h"
#include "router/sending.h"
#include "router/static_routes.h"

static struct rib *rib_of(void *router)
{
	return &((struct router *)router)->rib;
}

static void send_packet(void *context, const struct ospf_datagram *datagram)
{
	struct router *router = context;
	struct ip_fields fields = {
		.source = datagram->source,
		.destination = datagram->destination,
		.protocol = PROTOCOL_OSPF,
		.tos = TOS_INTERNETWORK_CONTROL,
		.ttl = datagram->ttl,
	};

	router_send(router, (struct next_hop){ datagram->interface, datagram->next_hop }, &fields,
		    datagram->bytes, datagram->length);
}

static bool is_congested(void *context, interface_index_t interface)
{
	return router_is_congested(context, interface);
}

static void set_group(void *context, uint32_t group, const struct next_hop *hops, uint32_t count)
{
	rib_set_group(rib_of(context), RIB_OSPF, group, hops, count);
}

static void release_group(void *context, uint32_t group)
{
	rib_release_group(rib_of(context), RIB_OSPF, group);
}

static void set_route(void *context, struct prefix prefix, uint32_t group, uint32_t preference,
		      bool is_new)
{
	if (!is_new) {
		rib_set_route_with(rib_of(context), RIB_OSPF, prefix, group, preference);
		return;
	}
	rib_add_route(rib_of(context), RIB_OSPF, prefix, group, preference);
	saved_state_supersede(context, prefix);
}

static void on_route_details(void *context, struct prefix prefix)
{
	kernel_routes_note_prefix(&((struct router *)context)->kernel_tables.routes, prefix);
}

static void on_neighbors(void *router)
{
	bfd_adapter_review(router);
}

static int64_t wall_time(void *context)
{
	(void)context;
	return time(NULL);
}

static uint32_t next_auth_sequence(void *context)
{
	return auth_sequence_next(&((struct router *)context)->auth_sequence, wall_time(context));
}

static uint64_t stopwatch(void *context)
{
	(void)context;
	return clock_us();
}

static void write_log(void *context, enum log_level level, const char *line)
{
	(void)context;
	log_line(level, "%s", line);
}

static void on_spf(void *context, const struct spf_report *report)
{
	char trigger[SPF_TRIGGER_SIZE];

	events_add_spf(&((struct router *)context)->view.events, report);
	log_line(LEVEL_DEBUG, "SPF for %s took %lu us", spf_trigger_format(trigger, report),
		 report->elapsed_us);
}

static void on_corruption(void *context)
{
	((struct router *)context)->has_failed = true;
}

static void on_packet(void *context, interface_index_t interface, const uint8_t *ip)
{
	struct router *router = context;
	struct ospf_datagram datagram = {
		.interface = interface,
		.source = ip_source(ip),
		.destination = ip_destination(ip),
		.bytes = ip + ip_header_length(ip),
		.length = ip_length(ip) - ip_header_length(ip),
	};

	ospf_receive(router->ospf, &datagram, router_now(router));
}

void ospf_adapter_review_link(struct router *router, interface_index_t interface)
{
	const struct link_sockets *sockets = router->kernel_interfaces.hub.links[interface];

	ospf_set_link(router->ospf, interface,
		      router->interfaces.at[interface].is_up &&
			      (sockets == NULL || !sockets->is_new),
		      router_now(router));
}

void ospf_adapter_follow_config(struct router *router)
{
	struct ospf_params params = config_ospf_params(router->config);

	ospf_reconfigure(router->ospf, &params, router_now(router));
	vec_free(&params.interfaces);
}

static void on_link(void *context, interface_index_t interface, bool is_up)
{
	struct router *router = context;

	log_line(LEVEL_INFO, "interface %s: link %s", router->interfaces.at[interface].name,
		 is_up ? "up" : "down");
	forwarder_set_link(&router->forwarder, interface, is_up);
	ospf_adapter_review_link(router, interface);
	static_routes_note_link(router, interface);
}

struct forwarder_hooks ospf_adapter_hooks(struct router *router)
{
	return (struct forwarder_hooks){ .context = router,
					 .on_ospf = on_packet,
					 .on_link = on_link };
}

bool ospf_adapter_start(struct router *router)
{
	const struct config *config = router->config;
	const struct ospf_callbacks host = {
		.context = router,
		.name = "lsdb",
		.seed = hash_mix(clock_us()) ^ config->ospf.router_id,
		.spares_memory = router->forwarder.dataplane == NULL,
		.send = send_packet,
		.is_congested = is_congested,
		.set_group = set_group,
		.release_group = release_group,
		.set_route = set_route,
		.on_route_details = on_route_details,
		.next_auth_sequence = next_auth_sequence,
		.wall_time = wall_time,
		.stopwatch = stopwatch,
		.log = write_log,
		.on_neighbors = on_neighbors,
		.on_spf = on_spf,
		.on_corruption = on_corruption,
	};

	struct ospf_params params = config_ospf_params(config);

	auth_sequence_init(&router->auth_sequence, config->state_dir);
	router->ospf = ospf_create(&params, &host, router_now(router));
	vec_free(&params.interfaces);
	return router->ospf != NULL;
}

bool ospf_adapter_can_use_keys(const struct ospf_params *params)
{
	return ospf_can_use_keys(params, write_log, NULL);
}

static uint64_t next_deadline(void *context, struct loop *loop)
{
	(void)loop;
	return ospf_next_deadline(((struct router *)context)->ospf);
}

static void advance(void *context, const struct pollfd *waits)
{
	struct router *router = context;

	(void)waits;
	ospf_advance(router->ospf, router_now(router));
}

struct loop_task ospf_adapter_task(struct router *router)
{
	return (struct loop_task){ .context = router, .prepare = next_deadline, .run = advance };
}

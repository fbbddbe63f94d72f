#include "whole/whole.h"

#include "mgmt/commands.h"
#include "router/bfd_adapter.h"
#include "router/controls.h"
#include "router/ospf_adapter.h"
#include "router/static_routes.h"
#include "sim/shorthand.h"

#define BRISK "hello_interval = 1; dead_interval = 4; retransmit_interval = 1;"
#define HASTY "ospf = { min_ls_interval_ms = 200; min_ls_arrival_ms = 100; };"

static const char own_text[] =
	"router_id = \"1.1.1.1\"; limits = { lsas = 1000; }; interfaces = (" WIRE(
		0, 1,
		BRISK
		"bfd = { };") "{ name = \"l1\"; device = \"l1\"; address = \"10.0.1.1/24\"; mtu = "
			      "600; }," LINK(2, 1,
					     BRISK) "{ name = \"l3\"; device = \"l3\"; address = "
						    "\"10.0.3.0/31\"; },"
						    "{ name = \"lo\"; address = \"10.255.0.1/32\"; "
						    "ospf = { }; } );" STATICS(
							    "{ prefix = \"30.0.0.0/26\"; via = "
							    "\"10.0.2.9\"; ospf = { }; }") HASTY;

/* Routers 2 and 3 have the link to us as their first. */
static bool carry_to_port(void *context, struct sim_router *sender,
			  const struct ospf_datagram *datagram)
{
	struct whole *whole = context;
	const uint32_t port = sender->number == 0 ? WEST : NORTH;
	const uint64_t mac = OWN_MAC(port);

	if (sender == whole->far || datagram->interface != 0)
		return true;

	struct frame frame = frame_around(ADDRESS_TEXT(datagram->destination), PROTOCOL_OSPF,
					  datagram->bytes, datagram->length);

	memcpy(frame.bytes, &mac, MAC_LENGTH);
	put32(IP_OF(frame) + IP_SOURCE_AT, datagram->source);
	ip_seal(IP_OF(frame));
	if (dataplane_link_is_up(whole->router.forwarder.dataplane, port))
		rig_enqueue(port, &frame);
	whole->has_frames = true;
	return false;
}

static void answer_arp(struct whole *whole, uint32_t port, const uint8_t *arp)
{
	const uint32_t target = get32(arp + ARP_TARGET_AT), sender = get32(arp + ARP_SENDER_AT);
	const struct frame reply = make_arp(ARP_REPLY, target, target, sender);

	if (get16(arp + ARP_OPERATION_AT) == ARP_REQUEST && target != sender) {
		rig_enqueue(port, &reply);
		whole->has_frames = true;
	}
}

static void carry_from_port(struct whole *whole, uint32_t port)
{
	struct sim_router *neighbor = whole->sim->routers.items[port == NORTH];

	for (struct frame frame; (frame = rig_output(port)).length > 0;) {
		const uint8_t *ip = IP_OF(frame);

		if (get16(frame.bytes + ETHER_TYPE_AT) == ETHER_TYPE_ARP) {
			answer_arp(whole, port, ip);
		} else if (ip[IP_PROTOCOL_AT] == PROTOCOL_OSPF && (port == WEST || port == NORTH)) {
			ospf_receive(neighbor->ospf,
				     &(struct ospf_datagram){ .source = ip_source(ip),
							      .destination = ip_destination(ip),
							      .bytes = ip + IP_SIZE,
							      .length = ip_length(ip) - IP_SIZE },
				     sim_now(whole->sim));
			sim_wake(neighbor);
		}
	}
}

static void take_turn(struct whole *whole, uint64_t now)
{
	struct router *router = &whole->router;

	router->loop.timers.now = now;
	timers_run(&whole->sim->timers, now);
	if (whole->has_frames && whole->on_frames != NULL)
		whole->on_frames(whole);
	whole->has_frames = false;
	rig_poll(&router->forwarder.stack);
	timers_run(&router->loop.timers, now);
	ospf_advance(router->ospf, now);
	rig_poll(&router->forwarder.stack);
	for (uint32_t port = 0; port < RIG_PORTS; port++)
		carry_from_port(whole, port);
}

static uint64_t next_turn(const struct whole *whole)
{
	const struct router *router = &whole->router;
	const uint64_t own = LESSER(timers_next_deadline(&router->loop.timers),
				    ospf_next_deadline(router->ospf));
	const uint64_t first = LESSER(own, timers_next_deadline(&whole->sim->timers));

	return whole->has_frames ? router_now(router) : GREATER(first, router_now(router));
}

void whole_wait(struct whole *whole, uint64_t milliseconds)
{
	const uint64_t end = router_now(&whole->router) + milliseconds;

	for (uint64_t now = router_now(&whole->router); now <= end; now = next_turn(whole))
		take_turn(whole, now);
	whole->router.loop.timers.now = whole->sim->timers.now = end;
}

void whole_set_links(struct whole *whole, bool is_up)
{
	struct forwarder *forwarder = &whole->router.forwarder;

	for (uint32_t index = 0; index <= RIG_PORTS; index++) {
		forwarder->devices.slots[index].is_up = is_up;
		forwarder_review_link(forwarder, index);
	}
}

const char *whole_ask(struct whole *whole, const char *request, size_t length, uint32_t steps)
{
	struct reply reply = { .view = &whole->router.view };

	commands_run(&reply, request, length);
	while (reply.more != NULL && steps-- > 0 && reply.more(&reply))
		if (reply.resume_at > router_now(&whole->router))
			whole_wait(whole, LESSER(reply.resume_at - router_now(&whole->router),
						 SECONDS(1)));
	text_free(&whole->answer);
	text_add(&whole->answer, "%.*s", (int)reply.text.count,
		 reply.text.count > 0 ? reply.text.items : "");
	reply_free(&reply);
	return text_of(&whole->answer);
}

void whole_verify(struct whole *whole)
{
	static const char request[] = "{\"command\": \"verify\"}";
	const char *answer = whole_ask(whole, request, strlen(request), UINT32_MAX);

	if (strstr(answer, "\"ok\":true") == NULL)
		FAIL("%s", answer);
}

static bool refuse_reload(void *context, bool is_dry_run, struct reload_outcome *outcome)
{
	(void)context, (void)is_dry_run, (void)outcome;
	return false;
}

static const char *refuse_restart(void *context, struct restart_outcome *outcome)
{
	(void)context, (void)outcome;
	return "this is a test";
}

static void start_router(struct router *router, enum fib_kind kind)
{
	struct forwarder *forwarder = &router->forwarder;

	forwarder->config = router->config = config_from_text(own_text);
	vec_each(interface, &router->config->interfaces)
		interface->ospf.mtu = interface->mtu != 0 ? interface->mtu : 1500;
	forwarder->hooks = ospf_adapter_hooks(router);
	forwarder_init(forwarder, &router->loop.timers, &router->interfaces, &router->rib);
	forwarder->stack = (struct ip_stack){ .timers = forwarder->timers,
					      .on_ospf = forwarder->hooks.on_ospf,
					      .context = router };
	rig_equip(&forwarder->stack, &forwarder->tables, &router->rib, &router->interfaces, kind,
		  1000, 1000);
	forwarder->dataplane = forwarder->stack.dataplane;
	each_interface(interface, router->config)
		snprintf(router->interfaces.at[interface->ospf.index].name, INTERFACE_NAME_SIZE,
			 "%s", interface->name);
	CHECK(ospf_adapter_start(router));
	controls_open_view(router);
	bfd_adapter_start(router);
	static_routes_follow_config(router);
	router->ospf->random = router->bfd.random = 1;
	router->view.controls.begin_reload = refuse_reload;
	router->view.controls.begin_restart = refuse_restart;
}

struct whole *whole_create(enum fib_kind kind)
{
	struct whole *whole = memory_zeroed(1, sizeof(*whole));

	log_listen((struct log_listener){ events_add_line, &whole->router.view.events, true });
	whole->sim = sim_create(1);
	whole->sim->tap = carry_to_port;
	whole->sim->tap_context = whole;
	start_router(&whole->router, kind);
	sim_add(whole->sim, ROUTER(2, 0, WIRE(0, 2, BRISK) WIRE(5, 2, BRISK), HASTY));
	sim_add(whole->sim, ROUTER(3, 0, LINK(2, 3, BRISK) WIRE(6, 3, BRISK), HASTY));
	whole->far = sim_add(whole->sim, ROUTER(4, 0, WIRE(5, 4, BRISK) WIRE(6, 4, BRISK),
						STATICS(EXTERNAL("20.9.0.0/16", "")) HASTY));
	sim_start_all(whole->sim);
	return whole;
}

void whole_destroy(struct whole *whole)
{
	struct router *router = &whole->router;

	sim_destroy(whole->sim);
	rig_poll(&router->forwarder.stack);
	bfd_free(&router->bfd);
	ospf_destroy(router->ospf);
	rig_dismantle(&router->forwarder.stack, &router->forwarder.tables, &router->rib);
	redistribution_free(&router->redistribution);
	config_unload(router->config);
	text_free(&whole->answer);
	log_listen((struct log_listener){ 0 });
	free(whole);
}

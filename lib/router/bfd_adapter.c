#include "router/bfd_adapter.h"

#include "base/clock.h"
#include "ip/udp.h"
#include "router/sending.h"

#define RESTART_POLL_MS 100

static void send_packet(void *context, const struct bfd_session *session, const uint8_t *packet)
{
	struct router *router = context;
	const struct net_interface *interface = &router->interfaces.at[session->peer.interface];
	uint8_t datagram[UDP_SIZE + BFD_PACKET_SIZE];
	const struct ip_fields fields = {
		.source = interface->address.address,
		.destination = session->peer.via,
		.protocol = IPPROTO_UDP,
		.tos = TOS_INTERNETWORK_CONTROL,
		.ttl = BFD_TTL,
	};

	if (!interface->is_up || interface->address.length == 0)
		return;
	memcpy(datagram + UDP_SIZE, packet, BFD_PACKET_SIZE);
	udp_seal(datagram, sizeof(datagram), &fields, bfd_source_port(session), BFD_PORT);
	router_send(router, session->peer, &fields, datagram, sizeof(datagram));
}

static void on_change(void *context, const struct bfd_session *session, bool has_failed)
{
	struct router *router = context;
	const char *cause = session->ours.diagnostic == BFD_TIME_EXPIRED ? " (it fell silent)"
									 : " (it said Down)";

	log_line(has_failed ? LEVEL_WARNING : LEVEL_INFO, "BFD with %s on %s: %s%s",
		 ADDRESS_TEXT(session->peer.via),
		 view_interface_name(&router->view, session->peer.interface),
		 bfd_state_names[session->ours.state], has_failed ? cause : "");
	router->view.bfd_failures += has_failed;
	if (has_failed)
		ospf_lose_neighbor(router->ospf, session->peer, router_now(router));
}

void bfd_adapter_receive(void *context, struct next_hop from, const uint8_t *payload, uint32_t size)
{
	struct router *router = context;

	if (!router->interfaces.at[from.interface].is_up) {
		router->view.drops[DROP_BFD_SESSION]++;
		return;
	}

	const enum bfd_verdict verdict = bfd_receive(&router->bfd, from, payload, size);

	if (verdict != BFD_ACCEPTED)
		router->view
			.drops[verdict == BFD_MALFORMED ? DROP_BFD_MALFORMED : DROP_BFD_SESSION]++;
}

/* Without BFD on the interface, it may be for a program on this machine. */
static bool on_packet(void *context, interface_index_t index, const uint8_t *ip)
{
	struct router *router = context;
	const struct interface_config *interface = router->config->by_index[index];

	if (interface == NULL || !interface->ospf.has_bfd)
		return false;

	const int size = udp_check(ip);

	if (size < 0)
		router->view.drops[DROP_BFD_MALFORMED]++;
	else
		bfd_adapter_receive(router, (struct next_hop){ index, ip_source(ip) },
				    ip + ip_header_length(ip) + UDP_SIZE, (uint32_t)size);
	return true;
}

struct bfd_session *bfd_adapter_want(struct router *router, struct next_hop peer)
{
	struct ospf_interface_status interface;

	if (!ospf_find_interface(router->ospf, peer.interface, &interface) ||
	    !interface.params->has_bfd)
		return NULL;

	struct bfd_session *session =
		bfd_want(&router->bfd, peer,
			 (struct bfd_params){ interface.params->bfd_interval_ms,
					      interface.params->bfd_multiplier },
			 interface.params->network == NETWORK_POINT_TO_POINT);

	if (session == NULL)
		router->view.drops[DROP_BFD_LIMIT]++;
	else
		session->stamp = router->bfd_stamp;
	return session;
}

/* Through a restart, ours or a neighbour's, a session outlasts the neighbour's state. */
static void review(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, bfd_review);
	struct ospf_neighbor_status neighbor;
	uint32_t cursor = 0;

	router->bfd_stamp++;
	for (struct ospf_neighbor_cursor at = { 0 };
	     ospf_next_neighbor(router->ospf, &at, &neighbor);)
		if (neighbor.state >= NEIGHBOR_TWO_WAY || neighbor.is_helped)
			bfd_adapter_want(router, (struct next_hop){ neighbor.interface->index,
								    neighbor.address });
	if (ospf_status(router->ospf).awaits_adjacencies) {
		timer_start(&router->loop.timers, timer, RESTART_POLL_MS);
		return;
	}
	for (struct bfd_session *session; (session = bfd_next(&router->bfd, &cursor)) != NULL;)
		if (session->stamp != router->bfd_stamp)
			bfd_release(session);
}

void bfd_adapter_review(struct router *router)
{
	timer_hasten(&router->loop.timers, &router->bfd_review, 0);
}

void bfd_adapter_leave(struct router *router, bool comes_back)
{
	uint32_t cursor = 0;

	for (struct bfd_session *session; (session = bfd_next(&router->bfd, &cursor)) != NULL;)
		(comes_back ? bfd_suspend : bfd_release)(session);
}

void bfd_adapter_start(struct router *router)
{
	router->bfd = (struct bfd){
		.timers = &router->loop.timers,
		.random = hash_mix(calendar_ns()),
		.context = router,
		.send = send_packet,
		.on_change = on_change,
	};
	bfd_init(&router->bfd);
	router->bfd_review.expire = review;
	router->forwarder.stack.on_bfd = on_packet;
}

#include "mgmt/metrics/samples.h"

#include "dataplane/dataplane.h"
#include "ip/stack.h"
#include "linux/routes/kernel_routes.h"

static struct sample *add_sample(struct samples *samples, enum metric metric, double value,
				 const char *const labels[MAX_LABELS])
{
	struct sample sample = { .metric = metric, .suffix = "", .value = value };

	for (uint32_t i = 0; i < MAX_LABELS && labels[i] != NULL; i++) {
		uint32_t size = (uint32_t)strlen(labels[i]) + 1;

		vec_reserve(&samples->texts, samples->texts.count + size);
		memcpy(samples->texts.items + samples->texts.count, labels[i], size);
		sample.labels[sample.label_count++] = samples->texts.count;
		samples->texts.count += size;
	}
	vec_push(&samples->list, sample);
	return &samples->list.items[samples->list.count - 1];
}

/* The values of its labels follow, in the order of metric_list.h. */
#define ADD(metric, value, ...) \
	add_sample(samples, METRIC_##metric, (double)(value), \
		   (const char *const[MAX_LABELS + 1]){ __VA_ARGS__ __VA_OPT__(, ) NULL })

static void add_router(struct samples *samples, const struct view *view)
{
	ADD(INFO, 1, SPATE_VERSION, ADDRESS_TEXT(ospf_status(view->ospf).router_id),
	    view->config->hostname);
	ADD(UPTIME, (double)(view_now(view) - view->started_at) / 1000);
	ADD(DRAINED, ospf_status(view->ospf).is_drained);
	ADD(OVERLOADED, view_is_overloaded(view));
	ADD(LONGEST_STALL, (double)view->longest_turn_us / 1e6);
	ADD(RELOADS, view->reloads[true], "accepted");
	ADD(RELOADS, view->reloads[false], "refused");
	ADD(RELOAD_OK, !view->last_reload_failed);
	ADD(ROUTES, rib_route_count(view->rib));
	ADD(KERNEL_LOSSES, view->kernel_routes->losses);
	ADD(ROUTES_WAITING, view->rib->waiting.count);
}

static void add_neighbors(struct samples *samples, const struct view *view)
{
	const struct ospf *ospf = view->ospf;
	struct ospf_neighbor_status neighbor;
	struct ospf_problem problem;
	uint32_t counts[NEIGHBOR_STATE_COUNT] = { 0 }, problems = view->local_problems->list.count;

	for (struct ospf_neighbor_cursor at = { 0 }; ospf_next_neighbor(ospf, &at, &neighbor);) {
		counts[neighbor.state]++;
		ADD(NEIGHBOR_STATE, neighbor.state, neighbor.interface->name,
		    ADDRESS_TEXT(neighbor.router_id), ADDRESS_TEXT(neighbor.address));
	}
	for (int state = 0; state < NEIGHBOR_STATE_COUNT; state++)
		ADD(NEIGHBORS, counts[state], neighbor_state_names[state]);
	for (uint32_t cursor = 0; ospf_next_problem(ospf, &cursor, &problem);)
		problems++;
	ADD(PROBLEMS, problems);
	ADD(ADJACENCIES_LOST, ospf_counters(ospf)->adjacencies_lost);
	ADD(RETRANSMISSIONS, ospf_counters(ospf)->retransmissions);
}

static void add_bfd(struct samples *samples, const struct view *view)
{
	uint32_t counts[BFD_STATE_COUNT] = { 0 }, cursor = 0;

	for (const struct bfd_session *session; (session = bfd_next(view->bfd, &cursor)) != NULL;)
		counts[session->ours.state]++;
	for (int state = 0; state < BFD_STATE_COUNT; state++)
		ADD(BFD_SESSIONS, counts[state], bfd_state_names[state]);
	ADD(BFD_FAILURES, view->bfd_failures);
}

static void add_lsas(struct samples *samples, const struct ospf *ospf)
{
	struct ospf_lsa_count count;

	for (uint32_t cursor = 0; ospf_next_lsa_count(ospf, &cursor, &count);)
		ADD(LSAS, count.count, count.scope.is_area ? ADDRESS_TEXT(count.scope.area_id) : "",
		    count.type_name);
}

static void add_spf(struct samples *samples, const struct events *events)
{
	char bound[16];

	for (int i = 0; i < SPF_BUCKETS; i++) {
		snprintf(bound, sizeof(bound), "%g", (double)spf_bucket_bounds[i] / 1e6);
		ADD(SPF, events->spf_within[i], bound)->suffix = "_bucket";
	}
	ADD(SPF, events->run_count, "+Inf")->suffix = "_bucket";
	ADD(SPF, (double)events->spf_total_us / 1e6)->suffix = "_sum";
	ADD(SPF, events->run_count)->suffix = "_count";
}

static void add_ring(struct samples *samples, const struct rte_ring *ring, const char *name,
		     const char *interface)
{
	ADD(RING_ENTRIES, rte_ring_count(ring), name, interface);
	ADD(RING_CAPACITY, rte_ring_get_capacity(ring), name, interface);
}

/* A port's rings go by the name of its first interface. */
static void add_interfaces(struct samples *samples, const struct view *view)
{
	const struct dataplane *dataplane = view->dataplane;
	uint32_t seen_ports = 0;
	struct traffic totals[MAX_INTERFACES];

	view_total_traffic(view, totals);
	each_interface(interface, view->config) {
		const uint32_t index = interface->ospf.index, port = interface->port;
		const struct traffic traffic = totals[index];

		ADD(INTERFACE_UP, view->interfaces->at[index].is_up, interface->name);
		ADD(INTERFACE_ENABLED, !view->interfaces->at[index].is_shut, interface->name);
		ADD(RECEIVED, traffic.received, interface->name);
		ADD(SENT, traffic.sent, interface->name);
		ADD(RECEIVED_BYTES, traffic.received_bytes, interface->name);
		ADD(SENT_BYTES, traffic.sent_bytes, interface->name);
		if (port == NO_PORT || (seen_ports >> port & 1))
			continue;
		seen_ports |= 1U << port;
		add_ring(samples, dataplane->ports[port].control_ring, "outbox", interface->name);
		add_ring(samples, dataplane->ports[port].data_ring, "handover", interface->name);
	}
}

static void add_packets(struct samples *samples, const struct view *view)
{
	for (enum punt punt = 0; view->dataplane != NULL && punt < PUNT_COUNT; punt++) {
		ADD(PUNTED, dataplane_punted(view->dataplane, punt), punt_info[punt].name);
		add_ring(samples, view->dataplane->punts[punt], punt_info[punt].name, "");
	}
	for (enum drop drop = 0; drop < DROP_COUNT; drop++)
		ADD(DROPS, view_drops(view, drop), drop_info[drop].name);
	for (enum ospf_drop drop = OSPF_ACCEPTED + 1; drop < OSPF_DROP_COUNT; drop++)
		ADD(DROPS, ospf_counters(view->ospf)->drops[drop], ospf_drop_info[drop].name);
}

static void add_table(struct samples *samples, const char *name, uint32_t entries,
		      uint32_t capacity)
{
	ADD(TABLE_ENTRIES, entries, name);
	ADD(TABLE_CAPACITY, capacity, name);
}

static void add_ids(struct samples *samples, const char *name, const struct id_pool *ids)
{
	add_table(samples, name, ids->next - fifo_count(&ids->retired), ids->end);
}

/* The fullest pool is the one that matters. */
static void add_buffers(struct samples *samples, const struct dataplane *dataplane)
{
	uint64_t used = 0, size = 1;

	each_bit(port, dataplane->running_ports) {
		const struct rte_mempool *pool = dataplane->ports[port].mbufs;

		if (rte_mempool_in_use_count(pool) * size >= used * pool->size) {
			used = rte_mempool_in_use_count(pool);
			size = pool->size;
		}
	}
	add_table(samples, "packet_buffers", (uint32_t)used, (uint32_t)size);
}

static void add_tables(struct samples *samples, const struct view *view)
{
	const struct config *config = view->config;
	const struct ospf_status ospf = ospf_status(view->ospf);

	add_table(samples, "routes", view->rib->installed_count + config->static_routes.count,
		  config->route_limit);
	if (config->kernel.has_import)
		add_table(samples, "kernel_routes", view->rib->sources[RIB_KERNEL].count,
			  config->kernel.route_limit);
	add_table(samples, "lsas", ospf.lsa_count, ospf.lsa_limit);
	add_table(samples, "neighbors", ospf.neighbor_count, MAX_NEIGHBORS);
	if (view->dataplane == NULL)
		return;
	add_table(samples, "arp", view->stack->arp_entries.count, MAX_NEIGHS - 1);
	add_ids(samples, "next_hop_groups", &view->dataplane->groups.group_ids);
	add_ids(samples, "multipaths", &view->dataplane->groups.ecmp_ids);
	add_buffers(samples, view->dataplane);
}

void samples_collect(struct samples *samples, const struct view *view)
{
	samples->list.count = samples->texts.count = 0;
	add_router(samples, view);
	add_neighbors(samples, view);
	add_bfd(samples, view);
	add_lsas(samples, view->ospf);
	add_spf(samples, &view->events);
	add_interfaces(samples, view);
	add_packets(samples, view);
	add_tables(samples, view);
}

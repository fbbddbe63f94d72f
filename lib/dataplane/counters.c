#include "dataplane/counters.h"

#include "dataplane/dataplane.h"

void dataplane_count_drop(struct dataplane *dataplane, enum drop reason)
{
	counter_add(&dataplane->drops[reason], 1);
}

uint64_t dataplane_drops(const struct dataplane *dataplane, enum drop reason)
{
	uint64_t total = dataplane->drops[reason];

	for (uint32_t i = 0; i < dataplane->params.worker_count; i++)
		total += dataplane->workers[i].drops[reason];
	return total;
}

uint64_t dataplane_punted(const struct dataplane *dataplane, enum punt punt)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < dataplane->params.worker_count; i++)
		total += dataplane->workers[i].punted[punt];
	return total;
}

struct traffic dataplane_traffic(const struct dataplane *dataplane, interface_index_t interface)
{
	struct traffic traffic = { 0 };

	for (uint32_t i = 0; i < dataplane->params.worker_count; i++)
		traffic = traffic_sum(traffic, dataplane_worker_traffic(dataplane, i, interface));
	return traffic;
}

uint32_t dataplane_worker_count(const struct dataplane *dataplane)
{
	return dataplane->params.worker_count;
}

struct traffic dataplane_worker_traffic(const struct dataplane *dataplane, uint32_t worker,
					interface_index_t interface)
{
	const struct traffic_counter *received = &dataplane->workers[worker].received[interface];
	const struct traffic_counter *sent = &dataplane->workers[worker].sent[interface];

	return (struct traffic){ received->packets, sent->packets, received->bytes, sent->bytes };
}

#include "dataplane/stations.h"

#include <rte_hash_crc.h>
#include <rte_malloc.h>

bool stations_init(struct stations *stations, struct rte_rcu_qsbr *rcu)
{
	const struct rte_hash_parameters parameters = {
		.name = "stations",
		.entries = 2 * MAX_STATIONS, /* half empty, so that an add finds room */
		.key_len = sizeof(struct next_hop),
		.hash_func = rte_hash_crc,
		.socket_id = SOCKET_ID_ANY,
		.extra_flag = RTE_HASH_EXTRA_FLAGS_RW_CONCURRENCY_LF,
	};
	struct rte_hash_rcu_config reclaim = { .v = rcu, .mode = RTE_HASH_QSBR_MODE_DQ };

	*stations = (struct stations){
		.table = rte_calloc("stations", MAX_STATIONS, sizeof(struct station), 0),
		.index = rte_hash_create(&parameters),
		.ids = { .rcu = rcu, .next = 1, .end = MAX_STATIONS },
	};
	return stations->table != NULL && stations->index != NULL &&
	       rte_hash_rcu_qsbr_add(stations->index, &reclaim) == 0;
}

void stations_free(struct stations *stations)
{
	rte_hash_free(stations->index);
	rte_free(stations->table);
	id_pool_free(&stations->ids);
}

uint32_t stations_add(struct stations *stations, struct next_hop key)
{
	uint32_t index = id_pool_take(&stations->ids);
	struct station *station = &stations->table[index];

	if (index == 0)
		return 0;
	*station = (struct station){ .address = key.via, .interface = (uint16_t)key.interface };
	if (rte_hash_add_key_data(stations->index, &key, station) == 0)
		return index;
	id_pool_retire(&stations->ids, index);
	return 0;
}

void stations_remove(struct stations *stations, uint32_t index)
{
	const struct station *station = &stations->table[index];

	rte_hash_del_key(stations->index,
			 &(struct next_hop){ station->interface, station->address });
	id_pool_retire(&stations->ids, index);
}

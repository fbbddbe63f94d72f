#include "dataplane/neigh.h"

#include <rte_hash_crc.h>
#include <rte_malloc.h>

bool neigh_cache_init(struct neigh_cache *cache, struct rte_rcu_qsbr *rcu)
{
	const struct rte_hash_parameters parameters = {
		.name = "neighs",
		.entries = 2 * MAX_NEIGHS, /* half empty, so that an add finds room */
		.key_len = sizeof(struct next_hop),
		.hash_func = rte_hash_crc,
		.socket_id = SOCKET_ID_ANY,
		.extra_flag = RTE_HASH_EXTRA_FLAGS_RW_CONCURRENCY_LF,
	};
	struct rte_hash_rcu_config reclaim = { .v = rcu, .mode = RTE_HASH_QSBR_MODE_DQ };

	*cache = (struct neigh_cache){
		.table = rte_calloc("neighs", MAX_NEIGHS, sizeof(struct neigh), 0),
		.index = rte_hash_create(&parameters),
		.ids = { .rcu = rcu, .next = 1, .end = MAX_NEIGHS },
	};
	return cache->table != NULL && cache->index != NULL &&
	       rte_hash_rcu_qsbr_add(cache->index, &reclaim) == 0;
}

void neigh_cache_free(struct neigh_cache *cache)
{
	rte_hash_free(cache->index);
	rte_free(cache->table);
	id_pool_free(&cache->ids);
}

uint32_t neigh_cache_add(struct neigh_cache *cache, struct next_hop key)
{
	uint32_t index = id_pool_take(&cache->ids);
	struct neigh *neigh = &cache->table[index];

	if (index == 0)
		return 0;
	*neigh = (struct neigh){ .address = key.via, .interface = (uint16_t)key.interface };
	if (rte_hash_add_key_data(cache->index, &key, neigh) == 0)
		return index;
	id_pool_retire(&cache->ids, index);
	return 0;
}

void neigh_cache_remove(struct neigh_cache *cache, uint32_t index)
{
	const struct neigh *neigh = &cache->table[index];

	rte_hash_del_key(cache->index, &(struct next_hop){ neigh->interface, neigh->address });
	id_pool_retire(&cache->ids, index);
}

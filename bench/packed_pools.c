/*
 * Preloaded into l3fwd and testpmd, to give them the layout of mbufs that spate uses without
 * hugepages (see lib/router/sizes.c). It nearly doubles their rate.
 */
#include <dlfcn.h>
#include <rte_mempool.h>

struct rte_mempool *rte_mempool_create_empty(const char *name, unsigned int n,
					     unsigned int elt_size, unsigned int cache_size,
					     unsigned int private_data_size, int socket_id,
					     unsigned int flags)
{
	__typeof__(rte_mempool_create_empty) *real = dlsym(RTLD_NEXT, __func__);

	return real(name, n, elt_size, cache_size, private_data_size, socket_id,
		    flags | RTE_MEMPOOL_F_NO_IOVA_CONTIG);
}

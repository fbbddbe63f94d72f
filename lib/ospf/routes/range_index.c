#include "ospf/routes/range_index.h"

void range_index_build(struct range_index *index, const struct range_params *ranges, uint32_t count)
{
	map_free(&index->places);
	index->lengths = 0;
	for (uint32_t i = 0; i < count; i++) {
		map_put(&index->places, prefix_key(ranges[i].prefix), i + 1);
		index->lengths |= 1ULL << ranges[i].prefix.length;
	}
}

const struct range_params *range_index_find(const struct range_index *index,
					    const struct range_params *ranges, struct prefix prefix)
{
	const uint32_t place = index->lengths >> prefix.length & 1
				       ? map_get(&index->places, prefix_key(prefix))
				       : 0;

	return place == 0 ? NULL : &ranges[place - 1];
}

const struct range_params *range_index_covering(const struct range_index *index,
						const struct range_params *ranges,
						struct prefix prefix)
{
	const struct range_params *range = NULL;

	for (uint64_t lengths = index->lengths & ((2ULL << prefix.length) - 1);
	     range == NULL && lengths != 0;) {
		const uint32_t longest = 63 - (uint32_t)__builtin_clzll(lengths);

		range = range_index_find(index, ranges, prefix_of(prefix.address, longest));
		lengths ^= 1ULL << longest;
	}
	return range;
}

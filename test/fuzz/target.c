#include "fuzz/target.h"

#include <string.h>

#include "base/bytes.h"

#define RECORD_HEAD 3
#define MOST_RECORDS 200

const struct target *const targets[] = {
	&frames_target,
	&arp_target,
	&icmp_target,
	&reassembly_target,
	&packets_target,
	&adjacency_target,
	&bfd_target,
	&config_target,
	&control_target,
	&state_target,
	&links_target,
	&kernel_routes_target,
	NULL,
};

void seed_begin(struct seeds *seeds)
{
	vec_push(&seeds->list, (struct seed){ 0 });
}

void seed_bytes(struct seeds *seeds, const void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		vec_push(&seeds->list.items[seeds->list.count - 1].bytes,
			 ((const uint8_t *)bytes)[i]);
}

void seed_record(struct seeds *seeds, uint8_t how, const void *bytes, size_t size)
{
	seed_bytes(seeds, (uint8_t[]){ how, size >> 8, size & 0xff }, RECORD_HEAD);
	seed_bytes(seeds, bytes, size);
}

void seeds_free(struct seeds *seeds)
{
	vec_each(seed, &seeds->list)
		vec_free(&seed->bytes);
	vec_free(&seeds->list);
}

void each_record(const uint8_t *bytes, size_t size, void (*take)(struct record record))
{
	for (int count = 0; size >= RECORD_HEAD && count < MOST_RECORDS; count++) {
		const uint32_t length = (uint32_t)LESSER(get16(bytes + 1), size - RECORD_HEAD);
		const struct record record = { bytes[0], memory_copy(bytes + RECORD_HEAD, length),
					       length };

		take(record);
		free(record.bytes);
		bytes += RECORD_HEAD + length;
		size -= RECORD_HEAD + length;
	}
}

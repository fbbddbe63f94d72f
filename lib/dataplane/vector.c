#include "dataplane/vector.h"

const char *const vector_names[VECTOR_KINDS + 1] = {
	[VECTORS_AUTO] = "auto", [VECTORS_NONE] = "none",     [VECTORS_SSE4] = "sse4",
	[VECTORS_AVX2] = "avx2", [VECTORS_AVX512] = "avx512",
};

bool vectors_are_available(enum vector_kind kind)
{
	if (kind == VECTORS_AVX512)
		return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
	/* DPDK itself needs SSE4. */
	return kind != VECTORS_AVX2 || __builtin_cpu_supports("avx2");
}

enum vector_kind vectors_resolve(enum vector_kind kind)
{
	if (kind != VECTORS_AUTO)
		return kind;
	/* The CPUs that lower their clock for AVX-512 are those from before VBMI2. */
	if (vectors_are_available(VECTORS_AVX512) && __builtin_cpu_supports("avx512vbmi2"))
		return VECTORS_AVX512;
	return vectors_are_available(VECTORS_AVX2) ? VECTORS_AVX2 : VECTORS_SSE4;
}

const struct vector_path *vectors_path(enum vector_kind kind)
{
	static const struct vector_path *const paths[VECTOR_KINDS] = {
		[VECTORS_SSE4] = &vector_path_sse4,
		[VECTORS_AVX2] = &vector_path_avx2,
		[VECTORS_AVX512] = &vector_path_avx512,
	};

	return paths[kind];
}

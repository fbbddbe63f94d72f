#define LANES 16
#define TARGET "avx512bw,avx512dq"
#define REGISTER __m512i
#define INTRINSIC(name) _mm512_##name
#define PUT(whole, part, place) _mm512_inserti32x4(whole, part, place)
#define JOIN(row, at) \
	PUT(PUT(PUT(_mm512_castsi128_si512(row(at)), row((at) + 4), 1), row((at) + 8), 2), \
	    row((at) + 12), 3)
#define SIGN_BITS(vector) _mm512_movepi32_mask((__m512i)(vector))

#include "dataplane/vector_lanes.h"

const struct vector_path vector_path_avx512 = { check_burst, hash_burst };

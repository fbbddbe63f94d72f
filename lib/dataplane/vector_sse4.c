#define LANES 4
#define TARGET "sse4.2"
#define REGISTER __m128i
#define INTRINSIC(name) _mm_##name
#define JOIN(row, at) row(at)
#define SIGN_BITS(vector) _mm_movemask_ps((__m128)(vector))

#include "dataplane/vector_lanes.h"

const struct vector_path vector_path_sse4 = { check_burst, hash_burst };

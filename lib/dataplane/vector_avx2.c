#define LANES 8
#define TARGET "avx2"
#define REGISTER __m256i
#define INTRINSIC(name) _mm256_##name
#define JOIN(row, at) _mm256_set_m128i(row((at) + 4), row(at))
#define SIGN_BITS(vector) _mm256_movemask_ps((__m256)(vector))

#include "dataplane/vector_lanes.h"

const struct vector_path vector_path_avx2 = { check_burst, hash_burst };

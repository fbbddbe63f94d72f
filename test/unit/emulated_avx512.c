/* The source of the AVX-512 path, with SIMDe's portable intrinsics in place of the CPU's. */
#include "unit/emulated_avx512.h"

#include <immintrin.h>
/* Those below use it without saying so. */
#include <simde/x86/avx512/setzero.h>

#include <simde/x86/avx512/cast.h>
#include <simde/x86/avx512/insert.h>
#include <simde/x86/avx512/max.h>
#include <simde/x86/avx512/min.h>
#include <simde/x86/avx512/mov_mask.h>
#include <simde/x86/avx512/shuffle.h>
#include <simde/x86/avx512/subs.h>
#include <simde/x86/avx512/unpackhi.h>
#include <simde/x86/avx512/unpacklo.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-suspicious-include) */
#undef _mm512_inserti32x4
#define _mm512_castsi128_si512 simde_mm512_castsi128_si512
#define _mm512_inserti32x4 simde_mm512_inserti32x4
#define _mm512_max_epu32 simde_mm512_max_epu32
#define _mm512_min_epu32 simde_mm512_min_epu32
#define _mm512_movepi32_mask simde_mm512_movepi32_mask
#define _mm512_shuffle_epi8 simde_mm512_shuffle_epi8
#define _mm512_subs_epu16 simde_mm512_subs_epu16
#define _mm512_unpackhi_epi32 simde_mm512_unpackhi_epi32
#define _mm512_unpackhi_epi64 simde_mm512_unpackhi_epi64
#define _mm512_unpacklo_epi32 simde_mm512_unpacklo_epi32
#define _mm512_unpacklo_epi64 simde_mm512_unpacklo_epi64
#define target(instructions) target("sse4.2")
#define vector_path_avx512 emulated_avx512

#include "dataplane/vector_avx512.c"
/* NOLINTEND(bugprone-reserved-identifier,bugprone-suspicious-include) */

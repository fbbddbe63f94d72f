/* For CPUs that cannot run the real one. */
#pragma once

#include "dataplane/vector.h"

extern const struct vector_path emulated_avx512;

#define TRIM_VECTOR_BYTES 64
#include "kernel_set.hpp"

// The limit is that of AVX2, for want of a processor to measure on.
const trim::Kernels trim::kAvx512Kernels = trim::kernel_set("avx512", 208);

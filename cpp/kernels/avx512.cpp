#define TRIM_VECTOR_BYTES 64
#include "kernel_set.hpp"

const trim::Kernels trim::kAvx512Kernels = trim::kernel_set("avx512", 288);

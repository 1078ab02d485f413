#define TRIM_VECTOR_BYTES 32
#include "kernel_set.hpp"

const trim::Kernels trim::kAvx2Kernels = trim::kernel_set("avx2", 208);

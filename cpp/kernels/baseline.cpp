// SSE2 on x86-64, NEON on AArch64.
#if defined(__GNUC__) && !defined(TRIM_SCALAR)
#define TRIM_VECTOR_BYTES 16
#else
#define TRIM_VECTOR_BYTES 0
#endif
#include "kernel_set.hpp"

const trim::Kernels trim::kBaselineKernels = trim::kernel_set("baseline", 128);

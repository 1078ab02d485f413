// Which vector kernels run.
#pragma once

#include <string_view>
#include <vector>

#include "kernels/kernels.hpp"

namespace trim {

// The sets that this build and this processor support, slowest first.
std::vector<const Kernels*> available_kernels();

// The set named by the environment variable TRIM_FAST_KERNEL, or else the fastest.
// Throws std::invalid_argument if the variable names no available set.
const Kernels& kernels();

// For tests and benchmarks; not while other threads compute.
void use_kernels(std::string_view name);

}  // namespace trim

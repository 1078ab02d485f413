// The one kernel source. Each instruction set's file defines TRIM_VECTOR_BYTES and includes it.
#pragma once

#include "all_pairs.hpp"
#include "tree_search.hpp"

namespace trim {
namespace {

constexpr Kernels kernel_set(const char* name, std::uint32_t all_pairs_limit) {
  return {name,
          kLanes<float>,
          kLanes<double>,
          all_pairs_limit,
          all_pairs<float>,
          all_pairs<double>,
          leaf_radii};
}

}  // namespace
}  // namespace trim

// Arrays over samples, in the form that the score kernels take.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/dispatch.hpp"

namespace trim::score {

using Values = std::vector<double>;
using Indices = std::vector<std::uint32_t>;

constexpr std::size_t padded(std::size_t n) { return (n + kPack - 1) / kPack * kPack; }

// Zeros for n samples and their padding.
inline Values zeros(std::size_t n) { return Values(padded(n)); }

inline Values gather(const double* values, const Indices& rows) {
  Values taken = zeros(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) taken[i] = values[rows[i]];
  return taken;
}

inline Values product(Values a, const Values& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] *= b[i];
  return a;
}

inline const ScoreKernels& simd() { return kernels().score; }

inline double dot(const Values& a, const Values& b) {
  return simd().dot(a.data(), b.data(), a.size());
}

}  // namespace trim::score

// Evaluates Gaussian surrogates that many triples make from one block of standard normals.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/parallel.hpp"
#include "resampling/profile.hpp"

namespace trim {

// `normals` is draws x 3 x n, and the first row of each draw, Z, is ascending. `mixing` is
// triples x 2 x 3: the weights of the three rows in X and in Y. Writes the method's statistic to
// `out`, triples x draws.
void surrogate_statistics(const double* normals, std::size_t draws, std::uint32_t n,
                          const double* mixing, std::size_t triples, const Method& method,
                          Workers& workers, double* out);

}  // namespace trim

// The largest eigenvalue of a weighted graph Laplacian.
#pragma once

#include <cstdint>
#include <vector>

namespace trim {

// An edge of a graph, by the numbers of its two nodes.
struct Link {
  std::uint32_t x, y;
};

inline constexpr std::uint32_t kExactSpectrumNodes = 128;

// Exact up to kExactSpectrumNodes nodes; beyond that an upper bound that takes linear time.
// `weights` holds one finite, non-negative number for each link.
double laplacian_radius(std::uint32_t nodes, const std::vector<Link>& links,
                        std::vector<double> weights);

}  // namespace trim

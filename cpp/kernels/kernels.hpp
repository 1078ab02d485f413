// The vector kernels, compiled once per instruction set and chosen at run time. Every set does the
// same arithmetic in each lane, so all give the same bits.
//
// The kernel sources include this header: it holds plain data only, because the linker could pick
// their AVX copy of an inline function for baseline callers.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/count_kernels.hpp"
#include "kernels/score_kernels.hpp"

namespace trim {

// One bin in each vector lane: point i of bin l is at x[i * lanes + l].
template <class T>
struct BinBatch {
  T* x;  // overwritten
  T* y;
  T* scratch;  // (k + 2) * size * lanes values; all three aligned to kVectorAlignment
  std::uint32_t size;
  std::uint32_t k;
  T jitter_x;  // a bin that varies no more than its jitter is constant
  T jitter_y;
  const double* digamma;  // digamma[c] = psi(c + 1)
};

struct TreeNode {
  double low_x, high_x, low_y, high_y;
  std::uint32_t begin;  // first point
  std::uint32_t right;  // 0 in a leaf; the left child is the next node
};

// Every leaf holds kLeafSize points; the last is padded with infinities.
struct TreeView {
  const TreeNode* nodes;
  const double* x;
  const double* y;
  std::uint32_t size;
};

constexpr std::uint32_t kLeafSize = 16;
constexpr std::size_t kVectorAlignment = 64;

struct Kernels {
  const char* name;
  std::uint32_t lanes32;
  std::uint32_t lanes64;
  // The largest bin for which all pairs beat the KD-tree in float64, measured with trim_bench.
  std::uint32_t all_pairs_limit;
  // Per lane, the sum of psi(nx + 1) + psi(ny + 1) over the bin; NaN if the bin is constant.
  void (*all_pairs32)(const BinBatch<float>&, double* sums);
  void (*all_pairs64)(const BinBatch<double>&, double* sums);
  // The max-norm distance to the k-th neighbour, for the leaf that starts at point `begin`.
  // `scratch` holds k * lanes64 values.
  void (*leaf_radii)(const TreeView&, std::uint32_t begin, std::uint32_t k, double* scratch,
                     double* radii);
  ScoreKernels score;
  CountKernels counts;
};

extern const Kernels kBaselineKernels;
extern const Kernels kAvx2Kernels;
extern const Kernels kAvx512Kernels;

}  // namespace trim

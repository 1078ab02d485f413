// A two-dimensional KD-tree under the maximum norm, built from the two sorted axes.
#pragma once

#include <cstdint>
#include <vector>

#include "base/aligned.hpp"
#include "base/parallel.hpp"
#include "base/sort.hpp"
#include "kernels/kernels.hpp"

namespace trim {

// Keeps its memory from one set of points to the next.
class KdTree {
 public:
  // For the points given by both sorted axes, writes the distance to the k-th neighbour twice: in
  // the order of `x`, and in the order of `y`.
  void radii(const std::vector<Ranked>& x, const std::vector<Ranked>& y, std::uint32_t k,
             Workers& workers, double* by_x, double* by_y);

 private:
  struct Ranks {
    std::uint32_t x, y;
  };

  void build(const Ranked* x, const Ranked* y, std::uint32_t begin, std::uint32_t end,
             Workers& workers);
  template <std::uint32_t Ranks::* Axis>
  void split(const Ranks* along, Ranks* across, std::uint32_t size, std::uint32_t left);

  std::vector<Ranks> along_x_, along_y_, spill_;
  std::vector<TreeNode> nodes_;
  std::vector<double> x_, y_;
  AlignedBuffer<double> scratch_;
};

}  // namespace trim

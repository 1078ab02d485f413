// Mutual information by estimator 1 of Kraskov, Stoegbauer and Grassberger (2004), in nats.
#pragma once

#include <cstdint>
#include <vector>

#include "base/parallel.hpp"
#include "base/sort.hpp"
#include "ksg/kdtree.hpp"

namespace trim {

// psi(1), psi(2), ... on a grid of 2^-36. Sums of thousands of entries are then exact, so the
// all-pairs kernel and the KD-tree agree to the bit though they add in different orders.
class Digamma {
 public:
  // The table, with at least `count` entries; entry c is psi(c + 1).
  const double* table(std::uint32_t count);

  // The estimates from sums of psi(nx + 1) + psi(ny + 1); a sum of NaN marks a constant variable.
  void information(const double* sums, std::size_t count, std::uint32_t n, std::uint32_t k,
                   double* estimates) const;

 private:
  std::vector<double> values_;
  double next_ = -0.57721566490153286;
};

// Conditioned values of one variable, and the size of the jitter in them.
struct Axis {
  const double* values;
  double jitter;
};

// KSG by KD-tree. Keeps its memory from one estimate to the next.
class TreeKsg {
 public:
  // Uses the samples members[0 .. n), or the first n if `members` is null.
  double estimate(Axis x, Axis y, const std::uint32_t* members, std::uint32_t n, std::uint32_t k,
                  Workers& workers);

  // For axes that are already standardised and sorted.
  double estimate_sorted(const std::vector<Ranked>& x, const std::vector<Ranked>& y,
                         std::uint32_t k, Workers& workers);

 private:
  KdTree tree_;
  Digamma digamma_;
  std::vector<Ranked> x_, y_, scratch_;
  std::vector<double> radii_, line_;
};

// Of n > k finite raw values each. Symmetric in x and y; ties are broken from `seed`.
double mutual_information(const double* x, const double* y, std::uint32_t n, std::uint32_t k,
                          std::uint64_t seed, Workers& workers);

}  // namespace trim

// The kernels of the count model. Plain data only, for the reason given in kernels.hpp.
#pragma once

#include "kernels/score_kernels.hpp"

namespace trim {

// Arrays over cells are padded with zeros to a multiple of this.
constexpr std::size_t kBlock = 4 * kPack;

// Regressors to regress on. Each block of cells holds only the regressors that are not all zero in
// it.
struct BasisView {
  std::size_t blocks;
  const std::uint32_t* starts;      // of each block in `regressors`, and at last their number
  const std::uint32_t* regressors;  // ascending within a block
  const double* values;             // kBlock for each of those
  std::uint32_t exclusive;          // no cell is in more than one of this many first regressors
  const std::size_t* offsets;  // the product of regressors k and l <= k is entry offsets[k] + l
};

// The sums of weighted least squares, a pack for each entry and for each regressor. Kernels add to
// them.
struct NormalSums {
  double* entries;
  double* targets;
};

// A gene's counts, with mean m = scale * depth * exp(curve) and variance m + variance * m^2.
struct CountView {
  const double* counts;
  const double* depths;
  const double* coefficients;  // of the curve
  double scale, variance;
};

// With u = count / m - 1, the weight 1 / var(u), and that times u and times u^2 - count / m^2.
struct DeviationView {
  double* weights;
  double* first;
  double* second;
};

// The gene's own weighted sums, whose ratio estimates the relative variance of its rate.
struct Dispersion {
  double excess, weight;
};

// Sums under the product of two genes' weights.
struct PairSums {
  double weight, xy, xx, yy;
  double noise_x, noise_y;  // half the variances of xx and yy
};

constexpr std::size_t kMostFeatures = 4;

// One gene with a pack of others. Within a segment of cells, every regressor is a combination of
// the constant and of a few features.
struct PairLanes {
  DeviationView x;
  const double* y;  // for each cell: a pack of weights, one of firsts, and one of seconds
  std::size_t features, segments;
  const std::uint32_t* ends;  // of the segments
  // For each cell: its features, and then the product of each with itself and the earlier ones.
  const double* products;
};

constexpr std::size_t products_of(std::size_t features) { return features * (features + 3) / 2; }

// One pack, times a factor, that is added to another.
struct Summand {
  std::uint32_t from, to;
  double factor;
};

struct CountKernels {
  void (*combine)(const BasisView&, const double* coefficients, double* out);
  // The combination times `terms`, and its moments.
  Moments (*contrast)(const BasisView&, const double* coefficients, const double* terms,
                      double* products);
  // `targets` is null, or has been multiplied by the weights.
  void (*accumulate)(const BasisView&, const double* weights, const double* targets,
                     const NormalSums&);
  // The Hessian and the gradient of the negative binomial log-likelihood.
  void (*newton)(const BasisView&, const CountView&, const NormalSums&);
  // Writes the total of each pack, and clears it.
  void (*collect)(double* packs, std::size_t count, double* totals);
  // `stretch` multiplies u, to make up for what the fit has absorbed.
  Dispersion (*deviations)(const BasisView&, const CountView&, const double* stretch,
                           const DeviationView&);
  PairSums (*pair_sums)(const DeviationView& x, const DeviationView& y, std::size_t n);
  // Writes the pair's weights and its weighted terms, and returns the sum of their squares.
  double (*pair_terms)(const DeviationView& x, const DeviationView& y, double of_xx, double of_yy,
                       std::size_t n, double* weights, double* terms);
  // Writes a pack each of xy, xx and yy, as in PairSums. Then for each segment, packs of the sums
  // of the weights: alone, and times each product.
  void (*lane_sums)(const PairLanes&, double* sums);
  // `factors` has packs of of_xx and of_yy. `contrasts` has for each of `count` contrasts, at most
  // two, and each segment, packs of the constant's and the features' coefficients. Writes packs of
  // the terms' squares, and of each contrast's Moments.
  void (*lane_moments)(const PairLanes&, const double* factors, const double* contrasts,
                       std::size_t count, double* sums);
  void (*add_packs)(const Summand*, std::size_t count, const double* from, double* to);
};

}  // namespace trim

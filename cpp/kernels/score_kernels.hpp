// The kernels of the score test. Plain data only, for the reason given in kernels.hpp.
#pragma once

#include <cstddef>
#include <cstdint>

namespace trim {

// Arrays over samples are padded with zeros to a multiple of this.
constexpr std::size_t kPack = 8;
// A fitted spread is at least this share of the mean spread.
constexpr double kLeastSpread = 0.3;

struct Overlap {
  double count, xx, yy, xy;
};

struct Moments {
  double sum, squares;
};

// K(t) = sum ln cosh(t w), and its first two derivatives.
struct Cumulants {
  double value, slope, curvature;
};

// Up to this x, the first kPowers terms of the series of ln cosh x are exact to 1e-14.
constexpr double kSeriesReach = 0.4;
constexpr std::size_t kPowers = 10;

// Of the sizes of some terms, times a scale.
struct PowerSums {
  double even[kPowers];  // x^2, x^4 and so on, where each x is cut off at kSeriesReach
  double reach;          // the sum of the sizes themselves
  std::size_t large;     // how many were cut off
};

// Sample i lies `share[i]` of the way from `knot[i]` to the next. The other two arrays are the
// L D L' factors of the tridiagonal normal equations.
struct CurveView {
  const std::uint32_t* knot;
  const double* share;
  const double* lower;
  const double* inverse_pivot;
  std::size_t knots;
};

struct FitsView {
  CurveView mean, spread;
  const double* inflation;  // 1 / sqrt(1 - leverage); 0 where missing
  const double* present;    // the number of samples
  bool own;                 // these two and the factors have a pack in place of each number
};

struct ResidualBlock {
  double* values;     // sample i of variable v is at [i * lanes + v]; 0 where missing; overwritten
  std::size_t lanes;  // kPack or, if the fits are shared, those of one vector but at least 2
  std::size_t samples;
  FitsView fits;
  double* scratch;  // (mean.knots + spread.knots + 2) * kPack values
};

struct FourierView {
  std::size_t frequencies;   // a power of two, at least kPack * kPack
  const double* roots;       // (cos, sin) for node 1 and on, in the order of a binary heap
  const double* last_roots;  // for every kPack packs, 7 nodes of kPack cosines and kPack sines
};

struct ScoreKernels {
  double (*dot)(const double* a, const double* b, std::size_t n);
  double (*cubes)(const double* values, std::size_t n);
  double (*fourth_powers)(const double* values, std::size_t n);
  double (*weighted_squares)(const double* values, const double* weights, std::size_t n);
  void (*add_scaled)(double* to, const double* from, double factor, std::size_t n);
  // The sums over the samples that both have. The masks hold ones and zeros.
  Overlap (*overlap)(const double* x, const double* y, const double* has_x, const double* has_y,
                     std::size_t n, double* has_both);
  // x y - of_xx x^2 - of_yy y^2, times the mask if there is one.
  void (*terms)(const double* x, const double* y, double of_xx, double of_yy, const double* mask,
                std::size_t n, double* out);
  // Adds the terms of x with each y, times the r of that pair.
  void (*add_star)(const double* x, const double* const* y, const double* r, std::size_t count,
                   std::size_t n, double* sums);
  // The products values * (weights - centre), and their moments.
  Moments (*weigh)(const double* values, const double* weights, double centre, std::size_t n,
                   double* products);
  // The moments that `terms` and `weigh` would give, for two sets of weights, without their arrays.
  void (*term_moments)(const double* x, const double* y, double of_squares,
                       const double* const* weights, std::size_t n, Moments* moments);
  Cumulants (*flip_cumulants)(const double* weights, double t, std::size_t n);
  // Also copies the large terms, in their order.
  PowerSums (*power_sums)(const double* terms, double scale, std::size_t n, double* large);
  // For each lane, also the mean absolute residual, and the sum of the squares that it leaves.
  void (*residuals)(const ResidualBlock&, double* sizes, double* squares);
  // Overwrites the 2 * frequencies values of `series`. The frequencies come in a scrambled order.
  void (*power_spectrum)(const FourierView&, double* series, double* power);
};

}  // namespace trim

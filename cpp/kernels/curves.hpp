// Removes the mean and the spread along Z from a pack of variables at once, one in each lane.
#pragma once

#include "pack.hpp"

namespace trim {
namespace {

// Turns the sums at the knots into the heights of the least-squares curve. There is a pack at each
// knot, and factor(array, j) gives one of the equations' factors in the same form.
template <class T, std::size_t Parts, class Factor>
inline void solve_knots(const CurveView& curve, T* knots, Factor factor) {
  const auto at = [knots](std::size_t j) { return pack_at<T, Parts>(knots + j * kPackSize<T>); };
  for (std::size_t j = 1; j < curve.knots; ++j) {
    store(knots + j * kPackSize<T>, at(j) - at(j - 1) * factor(curve.lower, j - 1));
  }
  for (std::size_t j = curve.knots; j-- > 0;) {
    store(knots + j * kPackSize<T>,
          at(j) * factor(curve.inverse_pivot, j) - at(j + 1) * factor(curve.lower, j));
  }
}

template <std::size_t Parts, class Factor>
inline void fit_residuals(const ResidualBlock& block, Factor factor, double* sizes,
                          double* squares) {
  using Some = PackOf<double, Parts>;
  constexpr std::size_t kWidth = Parts * kLanes<double>;
  const auto at = [](const double* from) { return pack_at<double, Parts>(from); };
  const auto add = [at](const CurveView& curve, std::size_t i, const Some& value, double* knots) {
    double* left = knots + curve.knot[i] * kPack;
    const Some right = value * curve.share[i];
    store(left, at(left) + (value - right));
    store(left + kPack, at(left + kPack) + right);
  };
  const auto height = [at](const CurveView& curve, std::size_t i, const double* knots) {
    const double* left = knots + curve.knot[i] * kPack;
    return at(left) + (at(left + kPack) - at(left)) * curve.share[i];
  };
  const CurveView mean = block.fits.mean, spread = block.fits.spread;
  const double* const inflation = block.fits.inflation;
  double* const values = block.values;
  double* const means = block.scratch;
  double* const spreads = means + (mean.knots + 1) * kPack;
  const std::size_t n = block.samples;
  memset(means, 0, (mean.knots + spread.knots + 2) * kPack * sizeof(double));
  for (std::size_t i = 0; i < n; ++i) add(mean, i, at(values + i * kWidth), means);
  solve_knots<double, Parts>(mean, means, factor);

  Some size = pack_of<double, Parts>(0), square = size;
  for (std::size_t i = 0; i < n; ++i) {
    const Some left = (at(values + i * kWidth) - height(mean, i, means)) * factor(inflation, i);
    store(values + i * kWidth, left);
    size += magnitude(left);
    add(spread, i, magnitude(left), spreads);
  }
  solve_knots<double, Parts>(spread, spreads, factor);
  size = size / factor(block.fits.present, 0);

  const Some least = at_least(size * kLeastSpread, 1e-100);
  for (std::size_t i = 0; i < n; ++i) {
    const Some even = at(values + i * kWidth) / at_least(height(spread, i, spreads), least);
    store(values + i * kWidth, even);
    square += even * even;
  }
  store(sizes, size);
  store(squares, square);
}

inline void residuals(const ResidualBlock& block, double* sizes, double* squares) {
  const auto shared = [](const double* factors, std::size_t j) { return factors[j]; };
  const auto own = [](const double* factors, std::size_t j) {
    return pack_at(factors + j * kPack);
  };
  constexpr std::size_t kOfPair = kLanes<double> < 2 ? 2 : 1;
  if (block.fits.own) return fit_residuals<Pack::kParts>(block, own, sizes, squares);
  if (block.lanes < kPack) return fit_residuals<kOfPair>(block, shared, sizes, squares);
  fit_residuals<Pack::kParts>(block, shared, sizes, squares);
}

}  // namespace
}  // namespace trim

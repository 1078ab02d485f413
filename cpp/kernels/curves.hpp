// Removes the mean and the spread along Z from eight variables at once, one in each lane.
#pragma once

#include "pack.hpp"

namespace trim {
namespace {

inline void clear_knots(const CurveView& curve, double* knots) {
  memset(knots, 0, (curve.knots + 1) * kPack * sizeof(double));
}

inline void add_to_knots(const CurveView& curve, std::size_t i, const Pack& value, double* knots) {
  double* left = knots + curve.knot[i] * kPack;
  const Pack right = value * curve.share[i];
  store(left, pack_at(left) + (value - right));
  store(left + kPack, pack_at(left + kPack) + right);
}

// Turns the sums at the knots into the heights of the least-squares curve.
inline void solve_knots(const CurveView& curve, double* knots) {
  for (std::size_t j = 1; j < curve.knots; ++j) {
    double* at = knots + j * kPack;
    store(at, pack_at(at) - pack_at(at - kPack) * curve.lower[j - 1]);
  }
  for (std::size_t j = curve.knots; j-- > 0;) {
    double* at = knots + j * kPack;
    store(at, pack_at(at) * curve.inverse_pivot[j] - pack_at(at + kPack) * curve.lower[j]);
  }
}

inline Pack height(const CurveView& curve, std::size_t i, const double* knots) {
  const double* at = knots + curve.knot[i] * kPack;
  const Pack left = pack_at(at);
  return left + (pack_at(at + kPack) - left) * curve.share[i];
}

inline void residuals(const ResidualBlock& block, double* sizes, double* squares) {
  const CurveView mean = block.mean, spread = block.spread;
  double* const values = block.values;
  double* const means = block.scratch;
  double* const spreads = means + (mean.knots + 1) * kPack;
  const std::size_t n = block.samples;
  clear_knots(mean, means);
  clear_knots(spread, spreads);
  for (std::size_t i = 0; i < n; ++i) add_to_knots(mean, i, pack_at(values + i * kPack), means);
  solve_knots(mean, means);

  Pack size = pack_of(0), square = size;
  for (std::size_t i = 0; i < n; ++i) {
    const Pack left = (pack_at(values + i * kPack) - height(mean, i, means)) * block.inflation[i];
    store(values + i * kPack, left);
    size += magnitude(left);
    add_to_knots(spread, i, magnitude(left), spreads);
  }
  solve_knots(spread, spreads);
  size = size / block.present;

  const Pack least = at_least(size * kLeastSpread, 1e-100);
  for (std::size_t i = 0; i < n; ++i) {
    const Pack even = pack_at(values + i * kPack) / at_least(height(spread, i, spreads), least);
    store(values + i * kPack, even);
    square += even * even;
  }
  store(sizes, size);
  store(squares, square);
}

}  // namespace
}  // namespace trim

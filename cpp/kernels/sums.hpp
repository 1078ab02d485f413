// The score test's sums over samples, in float64.
#pragma once

#include "pack.hpp"

namespace trim {
namespace {

inline double dot(const double* a, const double* b, std::size_t n) {
  Pack even = pack_of(0), odd = even;
  std::size_t i = 0;
  for (; i + kPack < n; i += 2 * kPack) {
    even += pack_at(a + i) * pack_at(b + i);
    odd += pack_at(a + i + kPack) * pack_at(b + i + kPack);
  }
  if (i < n) even += pack_at(a + i) * pack_at(b + i);
  return total(even + odd);
}

inline double cubes(const double* values, std::size_t n) {
  Pack sum = pack_of(0);
  for (std::size_t i = 0; i < n; i += kPack) {
    const Pack value = pack_at(values + i);
    sum += value * value * value;
  }
  return total(sum);
}

inline double fourth_powers(const double* values, std::size_t n) {
  Pack sum = pack_of(0);
  for (std::size_t i = 0; i < n; i += kPack) {
    const Pack square = pack_at(values + i) * pack_at(values + i);
    sum += square * square;
  }
  return total(sum);
}

inline double weighted_squares(const double* values, const double* weights, std::size_t n) {
  Pack sum = pack_of(0);
  for (std::size_t i = 0; i < n; i += kPack)
    sum += pack_at(values + i) * pack_at(values + i) * pack_at(weights + i);
  return total(sum);
}

inline void add_scaled(double* to, const double* from, double factor, std::size_t n) {
  for (std::size_t i = 0; i < n; i += kPack) {
    store(to + i, pack_at(to + i) + pack_at(from + i) * factor);
  }
}

inline Overlap overlap(const double* x, const double* y, const double* has_x, const double* has_y,
                       std::size_t n, double* has_both) {
  Pack count = pack_of(0), xx = count, yy = count, xy = count;
  for (std::size_t i = 0; i < n; i += kPack) {
    const Pack both = pack_at(has_x + i) * pack_at(has_y + i);
    const Pack a = pack_at(x + i) * both, b = pack_at(y + i) * both;
    store(has_both + i, both);
    count += both, xx += a * a, yy += b * b, xy += a * b;
  }
  return {total(count), total(xx), total(yy), total(xy)};
}

inline void terms(const double* x, const double* y, double of_xx, double of_yy, const double* mask,
                  std::size_t n, double* out) {
  for (std::size_t i = 0; i < n; i += kPack) {
    const Pack a = pack_at(x + i), b = pack_at(y + i);
    const Pack term = a * b - (a * a * of_xx + b * b * of_yy);
    store(out + i, mask != nullptr ? term * pack_at(mask + i) : term);
  }
}

inline void add_star(const double* x, const double* const* y, const double* r, std::size_t count,
                     std::size_t n, double* sums) {
  double squared_r = 0;
  for (std::size_t k = 0; k < count; ++k) squared_r += r[k] * r[k];
  for (std::size_t i = 0; i < n; i += kPack) {
    const Pack a = pack_at(x + i);
    Pack sum = pack_of(0), squares = a * a * squared_r;
    for (std::size_t k = 0; k < count; ++k) {
      const Pack b = pack_at(y[k] + i) * r[k];
      sum += b, squares += b * b;
    }
    store(sums + i, pack_at(sums + i) + (a * sum - squares * 0.5));
  }
}

inline Moments weigh(const double* values, const double* weights, double centre, std::size_t n,
                     double* products) {
  Pack sum = pack_of(0), squares = sum;
  for (std::size_t i = 0; i < n; i += kPack) {
    const Pack product = pack_at(values + i) * (pack_at(weights + i) - centre);
    store(products + i, product);
    sum += product, squares += product * product;
  }
  return {total(sum), total(squares)};
}

inline void term_moments(const double* x, const double* y, double of_squares,
                         const double* const* weights, std::size_t n, Moments* moments) {
  const double *const first = weights[0], *const second = weights[1];
  Pack sums[2] = {pack_of(0), pack_of(0)}, squares[2] = {sums[0], sums[0]};
  for (std::size_t i = 0; i < n; i += kPack) {
    const Pack a = pack_at(x + i), b = pack_at(y + i);
    const Pack term = a * b - (a * a * of_squares + b * b * of_squares);
    const Pack one = term * pack_at(first + i), other = term * pack_at(second + i);
    sums[0] += one, squares[0] += one * one;
    sums[1] += other, squares[1] += other * other;
  }
  for (std::size_t k = 0; k < 2; ++k) moments[k] = {total(sums[k]), total(squares[k])};
}

// Turns each a >= 0 into exp(-2 a), to 1e-13: a Taylor polynomial for its 64th root, squared six
// times. In one loop, each step would wait for the one before.
inline void decay(Pack* values, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    const Pack y = at_most(values[i], 20.0) * (-2.0 / 64), y2 = y * y;
    const Pack low = (y + 1.0) + y2 * (y * (1.0 / 6) + 0.5);
    const Pack high = (y * (1.0 / 120) + 1.0 / 24) + y2 * (y * (1.0 / 5040) + 1.0 / 720);
    values[i] = low + y2 * y2 * high;
  }
  for (std::size_t i = 0; i < count; ++i) {
    Pack power = values[i];
    for (int k = 0; k < 6; ++k) power = power * power;
    values[i] = power;
  }
}

inline Cumulants flip_cumulants(const double* weights, double t, std::size_t n) {
  // ln cosh a = a + ln((1 + exp(-2 a)) / 2). This many such halves multiply without underflow.
  constexpr std::size_t kFactors = 120;
  Pack reach = pack_of(0), slope = reach, curvature = reach, decays[kFactors];
  double logarithms = 0;
  for (std::size_t left = n / kPack; left > 0;) {
    const std::size_t count = left < kFactors ? left : kFactors;
    for (std::size_t i = 0; i < count; ++i) decays[i] = magnitude(pack_at(weights + i * kPack)) * t;
    decay(decays, count);
    Pack product = pack_of(1);
    for (std::size_t i = 0; i < count; ++i, --left, weights += kPack) {
      const Pack w = magnitude(pack_at(weights)), e = decays[i];
      const Pack half = (e + 1.0) * 0.5, over = w / half;
      product = product * half;
      reach += w, slope += over - w, curvature += over * over * e;
    }
    double v[kPack];
    store(v, product);
    logarithms += log(((v[0] * v[4]) * (v[2] * v[6])) * ((v[1] * v[5]) * (v[3] * v[7])));
  }
  return {t * total(reach) + logarithms, total(slope), total(curvature)};
}

// A vector of each pack at a time, whose sums fit the registers.
inline PowerSums power_sums(const double* terms, double scale, std::size_t n, double* large) {
  const Doubles cut = broadcast(kSeriesReach), factor = broadcast(scale);
  Pack even[kPowers], reach;
  for (std::size_t p = 0; p < Pack::kParts; ++p) {
    Doubles sums[kPowers] = {}, sizes{};
    for (std::size_t i = p * kLanes<double>; i < n; i += kPack) {
      const Doubles size = absolute(load(terms + i)), x = lesser(size * factor, cut);
      const Doubles square = x * x, fourth = square * square;
      Doubles low = square, high = fourth;
      sizes += size;
      for (std::size_t k = 0; k < kPowers; k += 2, low *= fourth, high *= fourth) {
        sums[k] += low, sums[k + 1] += high;
      }
    }
    reach.part[p] = sizes;
    for (std::size_t k = 0; k < kPowers; ++k) even[k].part[p] = sums[k];
  }
  PowerSums found{{}, total(reach), 0};
  for (std::size_t k = 0; k < kPowers; ++k) found.even[k] = total(even[k]);
  for (std::size_t i = 0; i < n; i += kLanes<double>) {
    if (!any_less(cut, absolute(load(terms + i)) * factor)) continue;
    for (std::size_t j = i; j < i + kLanes<double>; ++j) {
      large[found.large] = terms[j];
      found.large += fabs(terms[j]) * scale > kSeriesReach;
    }
  }
  return found;
}

}  // namespace
}  // namespace trim

// KSG for small bins. Each lane holds a whole bin, so no lane is spent on padding and each pair of
// points is measured once for both of them.
#pragma once

#include "trim/kernels.hpp"
#include "vector.hpp"

namespace trim {
namespace {

// Centres each lane and divides it by its standard deviation, with the same operations as
// standardise() in ksg.cpp. Sets the sum of a constant lane to NaN.
template <class T>
void standardise_lanes(T* values, std::uint32_t size, T jitter, double* sums) {
  using V = typename Lanes<T>::Real;
  V* v = reinterpret_cast<V*>(values);
  V mean{}, variance{};
  for (std::uint32_t i = 0; i < size; ++i) mean += v[i];
  mean /= static_cast<T>(size);
  for (std::uint32_t i = 0; i < size; ++i) {
    v[i] -= mean;
    variance += v[i] * v[i];
  }
  variance /= static_cast<T>(size);

  const V floor = jitter * greater(broadcast(T{1}), absolute(mean));
  T scales[kLanes<T>], floors[kLanes<T>];
  memcpy(scales, &variance, sizeof variance);
  memcpy(floors, &floor, sizeof floor);
  for (std::uint32_t lane = 0; lane < kLanes<T>; ++lane) {
    const double deviation = sqrt(static_cast<double>(scales[lane]));
    const bool constant = deviation <= static_cast<double>(floors[lane]);
    scales[lane] = constant ? T{0} : static_cast<T>(1 / deviation);
    if (constant) sums[lane] = static_cast<double>(NAN);
  }
  const V scale = load(scales);
  for (std::uint32_t i = 0; i < size; ++i) v[i] *= scale;
}

// Leaves each point's k smallest distances in best[i * k ...]. FixedK of 0 reads k at run time;
// any other value keeps the lists of the current points in registers. Points go two at a time,
// which halves the loads and stores of their partners.
template <std::uint32_t FixedK, class T, class V>
void nearest_distances(const V* x, const V* y, std::uint32_t size, std::size_t any_k, V* best) {
  const std::uint32_t k = FixedK != 0 ? FixedK : static_cast<std::uint32_t>(any_k);
  const V infinity = broadcast(static_cast<T>(INFINITY));
  for (std::uint32_t rank = 0; rank < k; ++rank) best[rank] = infinity;
  for (std::size_t i = size % 2; i < size; i += 2) {
    V registers[FixedK != 0 ? 3 * FixedK : 1];
    V* of_a = FixedK != 0 ? registers : best + i * k;
    V* of_b = of_a + k;
    const V xa = x[i], ya = y[i], xb = x[i + 1], yb = y[i + 1];
    of_a[0] = of_b[0] = greater(absolute(xa - xb), absolute(ya - yb));
    for (std::uint32_t rank = 1; rank < k; ++rank) of_a[rank] = of_b[rank] = infinity;
    for (std::size_t j = 0; j < i; ++j) {
      const V to_a = greater(absolute(xa - x[j]), absolute(ya - y[j]));
      const V to_b = greater(absolute(xb - x[j]), absolute(yb - y[j]));
      keep_smallest(of_a, k, to_a);
      keep_smallest(of_b, k, to_b);
      V* of_j = FixedK != 0 ? of_b + k : best + j * k;
      for (std::uint32_t rank = 0; rank < FixedK; ++rank) of_j[rank] = best[j * k + rank];
      keep_smallest(of_j, k, to_a);
      keep_smallest(of_j, k, to_b);
      for (std::uint32_t rank = 0; rank < FixedK; ++rank) best[j * k + rank] = of_j[rank];
    }
    for (std::uint32_t rank = 0; rank < 2 * FixedK; ++rank) best[i * k + rank] = of_a[rank];
  }
}

// Adds psi(count + 1) for each point, counting the others strictly within its radius on one axis.
template <class T, class V>
void add_marginal(const V* v, const V* radius, std::uint32_t size, const double* digamma,
                  T* scratch, double* sums) {
  using Count = typename Lanes<T>::Count;
  Count* counts = reinterpret_cast<Count*>(scratch);
  counts[0] = Count{};
  for (std::size_t i = size % 2; i < size; i += 2) {
    const V a = v[i], b = v[i + 1], radius_a = radius[i], radius_b = radius[i + 1];
    Count count_a = one_if_less(absolute(a - b), radius_a);
    Count count_b = one_if_less(absolute(a - b), radius_b);
    for (std::size_t j = 0; j < i; ++j) {
      const V to_a = absolute(a - v[j]), to_b = absolute(b - v[j]);
      count_a += one_if_less(to_a, radius_a);
      count_b += one_if_less(to_b, radius_b);
      counts[j] += one_if_less(to_a, radius[j]) + one_if_less(to_b, radius[j]);
    }
    counts[i] = count_a;
    counts[i + 1] = count_b;
  }
  double total[kLanes<T>] = {};
  for (std::size_t i = 0; i < size; ++i) {
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane) {
      typename Lanes<T>::Integer count;
      memcpy(&count, scratch + i * kLanes<T> + lane, sizeof count);
      total[lane] += digamma[count];
    }
  }
  for (std::uint32_t lane = 0; lane < kLanes<T>; ++lane) sums[lane] += total[lane];
}

template <class T>
void all_pairs(const BinBatch<T>& batch, double* sums) {
  using V = typename Lanes<T>::Real;
  const std::uint32_t size = batch.size;
  const std::size_t k = batch.k;
  for (std::uint32_t lane = 0; lane < kLanes<T>; ++lane) sums[lane] = 0;
  standardise_lanes(batch.x, size, batch.jitter_x, sums);
  standardise_lanes(batch.y, size, batch.jitter_y, sums);

  const V* x = reinterpret_cast<const V*>(batch.x);
  const V* y = reinterpret_cast<const V*>(batch.y);
  V* radius = reinterpret_cast<V*>(batch.scratch) + size;
  V* best = radius + size;
  if (k == 3) {
    nearest_distances<3, T>(x, y, size, k, best);
  } else {
    nearest_distances<0, T>(x, y, size, k, best);
  }
  for (std::size_t i = 0; i < size; ++i) radius[i] = best[i * k + k - 1];
  add_marginal(x, radius, size, batch.digamma, batch.scratch, sums);
  add_marginal(y, radius, size, batch.digamma, batch.scratch, sums);
}

}  // namespace
}  // namespace trim

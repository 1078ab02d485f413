// KSG for small bins. Each lane holds a whole bin, so no lane is spent on padding and each pair of
// points is measured once for both of them.
#pragma once

#include "kernels/kernels.hpp"
#include "vector.hpp"

namespace trim {
namespace {

// The factor that gives each lane unit variance. A constant lane gets 0, and its sum becomes NaN.
template <class T, class V>
V unit_scale(V mean, V variance, T jitter, double* sums) {
  const V floor = jitter * greater(broadcast(T{1}), absolute(mean));
  T deviations[kLanes<T>], floors[kLanes<T>];
  memcpy(deviations, &variance, sizeof variance);
  memcpy(floors, &floor, sizeof floor);
  int constants = 0;
  for (std::uint32_t lane = 0; lane < kLanes<T>; ++lane) {
    deviations[lane] = static_cast<T>(sqrt(static_cast<double>(deviations[lane])));
    constants += deviations[lane] <= floors[lane];
  }
  for (std::uint32_t lane = 0; constants > 0 && lane < kLanes<T>; ++lane) {
    if (deviations[lane] > floors[lane]) continue;
    deviations[lane] = static_cast<T>(INFINITY);
    sums[lane] = static_cast<double>(NAN);
  }
  return T{1} / load(deviations);
}

// Centres each lane and divides it by its standard deviation, with the same operations as
// standardise() in ksg.cpp. The axes go together, as each sum waits on its own additions.
template <class T>
void standardise_lanes(const BinBatch<T>& batch, double* sums) {
  using V = typename Lanes<T>::Real;
  V *x = reinterpret_cast<V*>(batch.x), *y = reinterpret_cast<V*>(batch.y);
  const std::uint32_t size = batch.size;
  const T n = static_cast<T>(size);
  V mean_x{}, mean_y{}, squares_x{}, squares_y{};
  for (std::uint32_t i = 0; i < size; ++i) mean_x += x[i], mean_y += y[i];
  mean_x /= n, mean_y /= n;
  for (std::uint32_t i = 0; i < size; ++i) {
    const V dx = x[i] - mean_x, dy = y[i] - mean_y;
    squares_x += dx * dx, squares_y += dy * dy;
  }
  const V scale_x = unit_scale(mean_x, squares_x / n, batch.jitter_x, sums);
  const V scale_y = unit_scale(mean_y, squares_y / n, batch.jitter_y, sums);
  for (std::uint32_t i = 0; i < size; ++i) {
    x[i] = (x[i] - mean_x) * scale_x;
    y[i] = (y[i] - mean_y) * scale_y;
  }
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
    of_a[0] = of_b[0] = norm(xa - xb, ya - yb);
    for (std::uint32_t rank = 1; rank < k; ++rank) of_a[rank] = of_b[rank] = infinity;
    for (std::size_t j = 0; j < i; ++j) {
      const V to_a = norm(xa - x[j], ya - y[j]);
      const V to_b = norm(xb - x[j], yb - y[j]);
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
    Count count_a{}, count_b{};
    count_if_less(count_a, absolute(a - b), radius_a);
    count_if_less(count_b, absolute(a - b), radius_b);
    for (std::size_t j = 0; j < i; ++j) {
      const V to_a = absolute(a - v[j]), to_b = absolute(b - v[j]);
      Count count_j = counts[j];
      count_if_less(count_a, to_a, radius_a);
      count_if_less(count_b, to_b, radius_b);
      count_if_less(count_j, to_a, radius[j]);
      count_if_less(count_j, to_b, radius[j]);
      counts[j] = count_j;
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
  standardise_lanes(batch, sums);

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

// KSG for small bins. Each lane holds a whole bin, so no lane is spent on padding and each pair of
// points is measured once for both of them.
#pragma once

#include "kernels/kernels.hpp"
#include "nearest.hpp"
#include "vector.hpp"

namespace trim {
namespace {

// The parts of a batch's scratch memory.
template <class T>
struct Workbench {
  using V = typename Lanes<T>::Real;
  using Count = typename Lanes<T>::Count;

  explicit Workbench(const BinBatch<T>& batch)
      : x(reinterpret_cast<V*>(batch.scratch)),
        y(x + batch.size),
        radius(y + batch.size),
        outer(radius + batch.size),
        count_x(reinterpret_cast<Count*>(outer + batch.size)),
        count_y(count_x + batch.size),
        rest(reinterpret_cast<V*>(count_y + batch.size)) {}

  V *x, *y, *radius, *outer;
  Count *count_x, *count_y;
  V* rest;
};

// Of one axis, in each lane.
template <class T>
struct Spread {
  T mean[kLanes<T>], deviation[kLanes<T>];
};

inline float square_root(float v) { return sqrtf(v); }
inline double square_root(double v) { return sqrt(v); }

// Fills `spread`, and returns the factor that gives each lane unit variance: 0 if it has none.
template <class T, class V>
V unit_scale(V mean, V variance, Spread<T>& spread) {
  memcpy(spread.mean, &mean, sizeof mean);
  memcpy(spread.deviation, &variance, sizeof variance);
  for (T& deviation : spread.deviation) deviation = square_root(deviation);
  const V deviation = load(spread.deviation);
  return T{1} / (deviation > 0 ? deviation : broadcast(static_cast<T>(INFINITY)));
}

template <class T>
void split(const Point<T>* __restrict points, std::size_t count, T* __restrict x, T* __restrict y) {
  for (std::size_t i = 0; i < count; ++i) x[i] = points[i].x, y[i] = points[i].y;
}

// Centres each lane and divides it by its standard deviation, with the same operations as
// standardise() in ksg.cpp. The axes go together, as each sum waits on its own additions.
template <class T, class V>
void standardise_lanes(const BinBatch<T>& batch, V* x, V* y, Spread<T>& of_x, Spread<T>& of_y) {
  const std::size_t size = batch.size;
  split(batch.points, size * kLanes<T>, reinterpret_cast<T*>(x), reinterpret_cast<T*>(y));

  const T n = static_cast<T>(size);
  V mean_x{}, mean_y{}, squares_x{}, squares_y{};
  for (std::size_t i = 0; i < size; ++i) mean_x += x[i], mean_y += y[i];
  mean_x /= n, mean_y /= n;
  for (std::size_t i = 0; i < size; ++i) {
    const V dx = x[i] - mean_x, dy = y[i] - mean_y;
    squares_x += dx * dx, squares_y += dy * dy;
  }
  const V scale_x = unit_scale(mean_x, squares_x / n, of_x);
  const V scale_y = unit_scale(mean_y, squares_y / n, of_y);
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = (x[i] - mean_x) * scale_x;
    y[i] = (y[i] - mean_y) * scale_y;
  }
}

// For each point, counts the others strictly within its radius on one axis. If `Outer`, returns
// how many lie within the `outer` radii, over all points.
template <bool Outer, class V, class Count>
Count count_marginal(const V* v, const V* radius, const V* outer, std::size_t size, Count* counts) {
  constexpr std::size_t kRows = Outer && TRIM_VECTOR_BYTES < 64 ? 3 : 4;  // that fit in registers
  struct Counter {
    V value, radius, outer;
    Count count;
  };
  const auto counter = [=](std::size_t i, Count count) {
    return Counter{v[i], radius[i], Outer ? outer[i] : V{}, count};
  };
  Count in_outer[2] = {};
  const auto meet = [&](Counter& a, Counter& b) {
    const V distance = absolute(a.value - b.value);
    count_if_less(a.count, distance, a.radius);
    count_if_less(b.count, distance, b.radius);
    if (!Outer) return;
    count_if_less(in_outer[0], distance, a.outer);
    count_if_less(in_outer[1], distance, b.outer);
  };
  const auto meet_earlier = [&](auto& rows, std::size_t first) {
    for (std::size_t j = 0; j < first; ++j) {
      Counter other = counter(j, counts[j]);
      for (Counter& row : rows) meet(row, other);
      counts[j] = other.count;
    }
    for (const Counter& row : rows) counts[first++] = row.count;
  };

  for (std::size_t i = 0; i < size % kRows; ++i) {
    Counter rows[1] = {counter(i, Count{})};
    meet_earlier(rows, i);
  }
  for (std::size_t i = size % kRows; i < size; i += kRows) {
    Counter rows[kRows];
    for (std::size_t t = 0; t < kRows; ++t) {
      rows[t] = counter(i + t, Count{});
      for (std::size_t u = 0; u < t; ++u) meet(rows[t], rows[u]);
    }
    meet_earlier(rows, i);
  }
  return in_outer[0] + in_outer[1];
}

// Adds table[index] over `rows` vectors of indices. Every sum of digammas is exact.
template <class T>
void add_entries(const void* indices, std::size_t rows, const double* table, double* sums) {
  using Integer = typename Lanes<T>::Integer;
  const char* next = static_cast<const char*>(indices);
  double total[kLanes<T>] = {};
  for (std::size_t i = 0; i < rows; ++i) {
    for (std::size_t lane = 0; lane < kLanes<T>; ++lane, next += sizeof(Integer)) {
      Integer index;
      memcpy(&index, next, sizeof index);
      total[lane] += table[index];
    }
  }
  memcpy(sums, total, sizeof total);
}

#if TRIM_VECTOR_BYTES == 64
// The same for the first 32 entries, which fit in four registers: as a multiple of 2^-36,
// each entry splits into two 32-bit integers.
inline void add_few_entries(const Lanes<float>::Count* indices, std::size_t rows,
                            const double* table, double* sums) {
  using Count = Lanes<float>::Count;
  std::int32_t high[32], low[32];
  for (std::size_t i = 0; i < 32; ++i) {
    const auto whole = static_cast<std::int64_t>(table[i] * 0x1p36);
    high[i] = static_cast<std::int32_t>(whole >> 20);
    low[i] = static_cast<std::int32_t>(whole & 0xfffff);
  }
  const auto look_up = [](const std::int32_t* part, Count index) {
    return Count(_mm512_permutex2var_epi32(_mm512_loadu_si512(part), __m512i(index),
                                           _mm512_loadu_si512(part + 16)));
  };
  Count highs{}, lows{};
  for (std::size_t i = 0; i < rows; ++i) {
    highs += look_up(high, indices[i]);
    lows += look_up(low, indices[i]);
  }
  memcpy(high, &highs, sizeof highs);
  memcpy(low, &lows, sizeof lows);
  for (std::size_t lane = 0; lane < 16; ++lane)
    sums[lane] = high[lane] * 0x1p-16 + low[lane] * 0x1p-36;
}
#endif

// The sum of psi(nx + 1) + psi(ny + 1). Overwrites the counts.
template <class T>
void sum_digammas(const BinBatch<T>& batch, const Workbench<T>& bench, double* sums) {
  const std::size_t size = batch.size;
#if TRIM_VECTOR_BYTES == 64
  if constexpr (sizeof(T) == sizeof(float)) {
    if (size <= 32) return add_few_entries(bench.count_x, 2 * size, batch.digamma, sums);
  }
#endif
  if (batch.digamma_pairs == nullptr) {
    return add_entries<T>(bench.count_x, 2 * size, batch.digamma, sums);
  }
  const auto stride = static_cast<typename Lanes<T>::Integer>(size);
  for (std::size_t i = 0; i < size; ++i) bench.count_y[i] += bench.count_x[i] * stride;
  add_entries<T>(bench.count_y, size, batch.digamma_pairs, sums);
}

template <class T>
void mark_constant(const Spread<T>& spread, T jitter, double* sums) {
  const auto floor = jitter * greater(broadcast(T{1}), absolute(load(spread.mean)));
  T floors[kLanes<T>];
  memcpy(floors, &floor, sizeof floor);
  int constants = 0;
  for (std::size_t lane = 0; lane < kLanes<T>; ++lane)
    constants += spread.deviation[lane] <= floors[lane];
  for (std::size_t lane = 0; constants > 0 && lane < kLanes<T>; ++lane) {
    if (spread.deviation[lane] <= floors[lane]) sums[lane] = static_cast<double>(NAN);
  }
}

template <class T>
void all_pairs(const BinBatch<T>& batch, double* sums) {
  const Workbench<T> bench(batch);
  Spread<T> x, y;
  standardise_lanes(batch, bench.x, bench.y, x, y);
  kth_distances<T>(bench.x, bench.y, batch.size, batch.k, bench.rest, bench.radius);
  count_marginal<false>(bench.x, bench.radius, bench.outer, batch.size, bench.count_x);
  count_marginal<false>(bench.y, bench.radius, bench.outer, batch.size, bench.count_y);
  sum_digammas(batch, bench, sums);
  mark_constant(x, batch.jitter_x, sums);
  mark_constant(y, batch.jitter_y, sums);
}

// Bounds the values of a lane, before centring, in standard deviations. Infinite if the squares
// may have left float32's range, or if the bounds in all_pairs_checked would not hold. Otherwise
// the lane also varies by far more than any jitter.
inline float extent(const Spread<float>& spread, std::size_t lane, float n) {
  const float deviation = spread.deviation[lane];
  const float bound = fabsf(spread.mean[lane]) / deviation + sqrtf(n);
  const bool sound = (deviation > 1e-6F) & (deviation < 1e15F) & (bound * n * n < 0x1p20F);
  return sound ? bound : INFINITY;
}

// The sum depends on the counts alone, so where float32 gets them right it is that of float64.
//
// Let e = 2^-24, and L be the larger extent. Rounding the input, centring and scaling each move a
// standardised value by at most eL, so a distance by 6eL. The scale is off by a factor of at most
// 1 + e (2L + n / 2 + 6): eL from the input, (neL)^2 < eL from the error of the mean, and the rest
// from summing, the root, the divisions and the distance's own subtraction. The k-th smallest
// distance obeys the same bounds as each distance. So a comparison of the two is right if they
// differ by twice these errors; a quarter more covers second-order terms and float64's own errors.
//
// Within that band of each radius lies the distance that is the radius in float64, which is not
// counted. So if the bands of n points hold n distances, all the counts below them are right.
inline void all_pairs_checked(const BinBatch<float>& batch, double* sums) {
  const Workbench<float> bench(batch);
  const std::uint32_t size = batch.size;
  Spread<float> x, y;
  standardise_lanes(batch, bench.x, bench.y, x, y);
  kth_distances<float>(bench.x, bench.y, size, batch.k, bench.rest, bench.radius);

  constexpr float kMargin = 2.5F * 0x1p-24F;
  const auto n = static_cast<float>(size);
  float extents[kLanes<float>];
  for (std::size_t lane = 0; lane < kLanes<float>; ++lane) {
    const float of_x = extent(x, lane, n), of_y = extent(y, lane, n);
    extents[lane] = of_x > of_y ? of_x : of_y;
  }
  const Floats fixed = kMargin * 6 * load(extents);
  const Floats relative = kMargin * (2 * load(extents) + (n / 2 + 6));
  for (std::size_t i = 0; i < size; ++i) {
    const Floats radius = bench.radius[i], band = fixed + relative * radius;
    bench.radius[i] = radius - band;
    bench.outer[i] = radius + band;
  }
  auto in_bands = count_marginal<true>(bench.x, bench.radius, bench.outer, size, bench.count_x);
  in_bands += count_marginal<true>(bench.y, bench.radius, bench.outer, size, bench.count_y);
  for (std::size_t i = 0; i < size; ++i) in_bands -= bench.count_x[i] + bench.count_y[i];
  sum_digammas(batch, bench, sums);

  std::uint32_t found[kLanes<float>];
  memcpy(found, &in_bands, sizeof found);
  for (std::size_t lane = 0; lane < kLanes<float>; ++lane) {
    const bool sure = (found[lane] == size) & (extents[lane] < INFINITY);
    sums[lane] = sure ? sums[lane] : static_cast<double>(NAN);
  }
}

}  // namespace
}  // namespace trim

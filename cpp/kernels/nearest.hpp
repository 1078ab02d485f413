// Each point's distance to its k-th neighbour, with a whole bin in each lane.
#pragma once

#include <cstddef>

#include "vector.hpp"

namespace trim {
namespace {

// Leaves each point's k smallest distances in best[i * k ...]. Points go two at a time, which
// halves the loads of their partners.
template <class T, class V>
void nearest_distances(const V* x, const V* y, std::size_t size, std::uint32_t k, V* best) {
  const V infinity = broadcast(static_cast<T>(INFINITY));
  for (std::uint32_t rank = 0; rank < k; ++rank) best[rank] = infinity;
  for (std::size_t i = size % 2; i < size; i += 2) {
    V *of_a = best + i * k, *of_b = of_a + k;
    const V xa = x[i], ya = y[i], xb = x[i + 1], yb = y[i + 1];
    of_a[0] = of_b[0] = norm(xa - xb, ya - yb);
    for (std::uint32_t rank = 1; rank < k; ++rank) of_a[rank] = of_b[rank] = infinity;
    for (std::size_t j = 0; j < i; ++j) {
      const V to_a = norm(xa - x[j], ya - y[j]);
      const V to_b = norm(xb - x[j], yb - y[j]);
      keep_smallest(of_a, k, to_a);
      keep_smallest(of_b, k, to_b);
      keep_smallest(best + j * k, k, to_a);
      keep_smallest(best + j * k, k, to_b);
    }
  }
}

// For k = 3 the distances can first play a knock-out tournament, which the smaller wins. No two
// losers of one round are both among the three smallest, as their winners would make four. So a
// round keeps only its best loser, and a distance costs 3.5 or 4 operations in place of 5.
template <class V>
struct Tournament {
  V winners[3];  // ascending
  V losers[2];

  V match(int round, V a, V b) {
    losers[round] = lesser(losers[round], greater(a, b));
    return lesser(a, b);
  }
  void enter(V a, V b) { keep_smallest(winners, 3, match(0, a, b)); }
  void enter(V a, V b, V c, V d) {
    const V first = match(0, a, b), second = match(0, c, d);
    keep_smallest(winners, 3, match(1, first, second));
  }
  // The smallest of all is a winner.
  V third() const {
    V next[2] = {winners[1], winners[2]};
    for (const V loser : losers) keep_smallest(next, 2, loser);
    return next[1];
  }
};

// Four points at a time meet two partners at a time.
template <class T, class V>
void third_distances(const V* x, const V* y, std::size_t size, Tournament<V>* of, V* radius) {
  const V infinity = broadcast(static_cast<T>(INFINITY));
  const std::size_t head = size % 4;
  for (std::size_t i = 0; i < head; ++i) {
    of[i] = {{infinity, infinity, infinity}, {infinity, infinity}};
    for (std::size_t j = 0; j < i; ++j) {
      const V distance = norm(x[i] - x[j], y[i] - y[j]);
      keep_smallest(of[i].winners, 3, distance);
      keep_smallest(of[j].winners, 3, distance);
    }
  }
  for (std::size_t i = head; i < size; i += 4) {
    V own_x[4], own_y[4], within[4][4];
    Tournament<V> own[4];
    for (std::size_t t = 0; t < 4; ++t) {
      own_x[t] = x[i + t], own_y[t] = y[i + t];
      for (std::size_t u = 0; u < t; ++u) {
        within[t][u] = within[u][t] = norm(own_x[t] - own_x[u], own_y[t] - own_y[u]);
      }
    }
    for (std::size_t t = 0; t < 4; ++t) {
      const V a = within[t][(t + 1) % 4], b = within[t][(t + 2) % 4], c = within[t][(t + 3) % 4];
      const V ab = lesser(a, b);
      own[t] = {{lesser(ab, c), greater(ab, c), infinity}, {greater(a, b), infinity}};
    }
    const auto meet = [&](std::size_t j, V* to) {
      for (std::size_t t = 0; t < 4; ++t) to[t] = norm(own_x[t] - x[j], own_y[t] - y[j]);
      of[j].enter(to[0], to[1], to[2], to[3]);
    };
    V first[4], second[4];
    if (i % 2 != 0) {
      meet(0, first);
      for (std::size_t t = 0; t < 4; ++t) keep_smallest(own[t].winners, 3, first[t]);
    }
    for (std::size_t j = i % 2; j < i; j += 2) {
      meet(j, first);
      meet(j + 1, second);
      for (std::size_t t = 0; t < 4; ++t) own[t].enter(first[t], second[t]);
    }
    for (std::size_t t = 0; t < 4; ++t) of[i + t] = own[t];
  }
  for (std::size_t i = 0; i < size; ++i) radius[i] = of[i].third();
}

// `scratch` holds k + 2 vectors a point.
template <class T, class V>
void kth_distances(const V* x, const V* y, std::size_t size, std::uint32_t k, V* scratch,
                   V* radius) {
  if (k == 3) {
    return third_distances<T>(x, y, size, reinterpret_cast<Tournament<V>*>(scratch), radius);
  }
  nearest_distances<T>(x, y, size, k, scratch);
  for (std::size_t i = 0; i < size; ++i) radius[i] = scratch[i * k + k - 1];
}

}  // namespace
}  // namespace trim

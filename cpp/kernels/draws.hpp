// What a null draw needs beside its profile: shuffling, mixing normals, and ranking.
#pragma once

#include "kernels/kernels.hpp"
#include "vector.hpp"

namespace trim {
namespace {

// One or more 64-bit words, and the products of their lower halves.
#if TRIM_VECTOR_BYTES == 64
typedef std::uint64_t Words __attribute__((vector_size(64)));
inline Words low_product(Words a, Words b) {
  return Words(_mm512_maskz_mul_epu32(0xff, __m512i(a), __m512i(b)));
}
#elif TRIM_VECTOR_BYTES == 32
typedef std::uint64_t Words __attribute__((vector_size(32)));
inline Words low_product(Words a, Words b) {
  return Words(_mm256_mul_epu32(__m256i(a), __m256i(b)));
}
#else
using Words = std::uint64_t;
inline Words low_product(Words a, Words b) { return (a & 0xffffffff) * (b & 0xffffffff); }
#endif

// The arithmetic of base/random.hpp, whose inline functions a kernel must not share. Each word
// gives two places, and all are drawn before any is used.
inline void draw_places(std::uint64_t key, std::uint32_t n, std::uint32_t* places) {
  constexpr std::uint64_t kWords = sizeof(Words) / 8, kStep = 0x9e3779b97f4a7c15ULL;
  constexpr std::uint64_t kNumbers[] = {1, 2, 3, 4, 5, 6, 7, 8};
  Words numbers;
  memcpy(&numbers, kNumbers, sizeof numbers);
  Words counter = key + numbers * kStep, bound = 2 * numbers;
  for (std::size_t i = 0; i < n; i += 2 * kWords, counter += kWords * kStep, bound += 2 * kWords) {
    Words v = (counter ^ (counter >> 30)) * 0xbf58476d1ce4e5b9ULL;
    v = (v ^ (v >> 27)) * 0x94d049bb133111ebULL;
    v ^= v >> 31;
    const Words first = low_product(v, bound - 1) >> 32, second = low_product(v >> 32, bound);
#if TRIM_VECTOR_BYTES >= 32
    v = first | (second & 0xffffffff00000000ULL);
    memcpy(places + i, &v, sizeof v);
#else
    places[i] = static_cast<std::uint32_t>(first);
    places[i + 1] = static_cast<std::uint32_t>(second >> 32);
#endif
  }
}

// Leaves item(0) ... item(n - 1), shuffled, in every Stride-th place of `to`.
template <std::size_t Stride, class T, class Item>
void deal(std::uint64_t key, std::uint32_t n, std::uint32_t* places, T* to, Item item) {
  draw_places(key, n, places);
#if defined(__GNUC__)
#pragma GCC unroll 4
#endif
  for (std::size_t i = 0; i < n; ++i) {
    T& place = to[places[i] * Stride];
    to[i * Stride] = place;
    place = item(i);
  }
}

inline void shuffle(std::uint64_t key, std::uint32_t n, std::uint32_t* places,
                    std::uint32_t* order) {
  deal<1>(key, n, places, order, [](std::size_t i) { return static_cast<std::uint32_t>(i); });
}

inline void shuffle_points(std::uint64_t key, std::uint32_t n, std::uint32_t* places,
                           const Point<float>* points, Point<float>* lane) {
  deal<kLanes<float>>(key, n, places, lane, [points](std::size_t i) { return points[i]; });
}

inline void mix(const double* rows, std::size_t n, const double* weights, Point<float>* points) {
  double w[6];
  memcpy(w, weights, sizeof w);
  for (std::size_t i = 0; i < n; ++i) {
    const double a = rows[i], b = rows[n + i], c = rows[2 * n + i];
    points[i].x = static_cast<float>(w[0] * a + w[1] * b + w[2] * c);
    points[i].y = static_cast<float>(w[3] * a + w[4] * b + w[5] * c);
  }
}

// Unlike count_if_less, for values of either sign.
template <class Count, class V>
void count_if_below(Count& count, V value, V bar) {
#if TRIM_VECTOR_BYTES == 0 || TRIM_VECTOR_BYTES == 64
  count_if_less(count, value, bar);
#else
  count -= Count(value < bar);
#endif
}

template <std::size_t Vectors, class T>
void count_below_block(const T* values, std::size_t n, const T* bars, std::size_t m,
                       std::uint32_t* counts) {
  T padded[Vectors * kLanes<T>] = {};
  memcpy(padded, bars, m * sizeof(T));
  typename Lanes<T>::Real block[Vectors];
  typename Lanes<T>::Count below[Vectors] = {};
  for (std::size_t t = 0; t < Vectors; ++t) block[t] = load(padded + t * kLanes<T>);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t t = 0; t < Vectors; ++t)
      count_if_below(below[t], broadcast(values[i]), block[t]);
  }
  typename Lanes<T>::Integer found[Vectors * kLanes<T>];
  for (std::size_t t = 0; t < Vectors; ++t) {
    const auto one = below[t];
    memcpy(found + t * kLanes<T>, &one, sizeof one);
  }
  for (std::size_t i = 0; i < m; ++i) counts[i] = static_cast<std::uint32_t>(found[i]);
}

template <class T>
void count_below(const T* values, std::size_t n, const T* bars, std::size_t m,
                 std::uint32_t* counts) {
  constexpr std::size_t kVectors = 5;
  for (std::size_t at = 0, step = 0; at < m; at += step) {
    const bool few = m - at <= 2 * kLanes<T>;
    step = (few ? 1 : kVectors) * kLanes<T>;
    const auto count = few ? count_below_block<1, T> : count_below_block<kVectors, T>;
    count(values, n, bars + at, m - at < step ? m - at : step, counts + at);
  }
}

}  // namespace
}  // namespace trim

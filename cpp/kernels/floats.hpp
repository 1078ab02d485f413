// What the float32 screens share. They only decide which pairs are computed in float64, with a
// margin, so they alone may fuse their multiply-adds.
//
// A pair's terms are a multiple of (x + b y)(y + c x). Their sum with a contrast follows from sums
// of x y, and says how large a variance rules the pair out. That variance is a sum of squares,
// which mostly gets there within a small part of the samples.
#pragma once

#include "kernels/kernels.hpp"
#include "vector.hpp"

namespace trim {
namespace {

// Beyond this squared correlation the terms cancel too much for float32, and the pair passes.
constexpr float kTooClose = 0.98f;

// a * b + c
inline Floats fused(Floats a, Floats b, Floats c) {
#if TRIM_VECTOR_BYTES == 64
  return _mm512_fmadd_ps(a, b, c);
#elif TRIM_VECTOR_BYTES == 32
  return _mm256_fmadd_ps(a, b, c);
#elif TRIM_VECTOR_BYTES == 16 && defined(__aarch64__)
  return vfmaq_f32(c, a, b);
#else
  return a * b + c;
#endif
}

inline void fetch([[maybe_unused]] const float* soon_needed) {
#if TRIM_VECTOR_BYTES > 0
  __builtin_prefetch(soon_needed);
#endif
}

inline void add_to(float* sums, Floats more) { put(sums, load(sums) + more); }

// The value where neither x nor y is 0. Integers leave the multipliers free.
inline Floats where_both(Floats x, Floats y, Floats value) {
#if TRIM_VECTOR_BYTES == 0
  return x != 0 && y != 0 ? value : 0;
#else
  using Bits = Lanes<float>::Count;
  return Floats(Bits(value) & ~((Bits(x) == 0) | (Bits(y) == 0)));
#endif
}

// The b of a pair without gaps, which is also its c.
inline float mixing_of(float r) { return -r / (1 + sqrtf(fabsf(1 - r * r))); }

// The sum of the lanes.
inline float across(Floats v) {
#if TRIM_VECTOR_BYTES == 0
  return v;
#else
  typedef float Four __attribute__((vector_size(16)));
  Four parts[kLanes<float> / 4];
  memcpy(parts, &v, sizeof v);
  for (std::size_t p = 1; p < kLanes<float> / 4; ++p) parts[0] += parts[p];
  return (parts[0][0] + parts[0][2]) + (parts[0][1] + parts[0][3]);
#endif
}

// False if any is NaN.
inline bool all_at_most_zero(Floats v) {
#if TRIM_VECTOR_BYTES == 64
  return _mm512_cmp_ps_mask(v, Floats{}, _CMP_LE_OQ) == 0xffff;
#elif TRIM_VECTOR_BYTES == 32
  return _mm256_movemask_ps(__m256(v <= 0)) == 0xff;
#elif TRIM_VECTOR_BYTES == 16
  const auto met = v <= 0;
  return (met[0] & met[1] & met[2] & met[3]) != 0;
#else
  return v <= 0;
#endif
}

// to(j)[i] = from(i)[j], for i and j below 4.
template <class From, class To>
inline void transpose_four(From from, To to) {
#if TRIM_VECTOR_BYTES > 0 && defined(__SSE2__)
  __m128 a = _mm_loadu_ps(from(0)), b = _mm_loadu_ps(from(1));
  __m128 c = _mm_loadu_ps(from(2)), d = _mm_loadu_ps(from(3));
  _MM_TRANSPOSE4_PS(a, b, c, d);
  _mm_storeu_ps(to(0), a), _mm_storeu_ps(to(1), b);
  _mm_storeu_ps(to(2), c), _mm_storeu_ps(to(3), d);
#else
  for (std::size_t i = 0; i < 4; ++i) {
    for (std::size_t j = 0; j < 4; ++j) to(j)[i] = from(i)[j];
  }
#endif
}

}  // namespace
}  // namespace trim

// The float32 screen of all pairs between two panels of variables. It only decides which pairs are
// computed in float64, with a margin, so it alone may fuse its multiply-adds.
#pragma once

#include "kernels/kernels.hpp"
#include "vector.hpp"

namespace trim {
namespace {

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

constexpr std::size_t kPairsInTile = kPanel * kPanel;
// As many rows as keep their sums in registers.
constexpr std::size_t kProductRows = 8, kMomentRows = TRIM_VECTOR_BYTES == 64 ? 4 : 2;

inline void tile_products(const ScreenTile& tile, std::size_t row, std::size_t column, float* out) {
  Floats sums[kProductRows] = {};
  for (std::size_t i = 0; i < tile.samples; ++i) {
    const Floats y = load(tile.columns + i * kPanel + column);
    for (std::size_t k = 0; k < kProductRows; ++k) {
      sums[k] = fused(broadcast(tile.rows[i * kPanel + row + k]), y, sums[k]);
    }
  }
  for (std::size_t k = 0; k < kProductRows; ++k) {
    const Floats sum = sums[k];
    memcpy(out + (row + k) * kPanel + column, &sum, sizeof sum);
  }
}

// A term is a multiple of (x + b y)(y + b x), with b from `mixing`. The excess is positive where
// the square of a contrast's sum exceeds the limit times the sum of its squares.
inline void tile_excess(const ScreenTile& tile, std::size_t row, std::size_t column,
                        const float* mixing, float* excess) {
  Floats b[kMomentRows], sums[kMomentRows][4] = {};
  for (std::size_t k = 0; k < kMomentRows; ++k) b[k] = load(mixing + (row + k) * kPanel + column);
  for (std::size_t i = 0; i < tile.samples; ++i) {
    const Floats y = load(tile.columns + i * kPanel + column);
    const float* weights = tile.weights + 4 * i;
    for (std::size_t k = 0; k < kMomentRows; ++k) {
      const Floats x = broadcast(tile.rows[i * kPanel + row + k]);
      const Floats term = fused(b[k], y, x) * fused(b[k], x, y), square = term * term;
      sums[k][0] = fused(broadcast(weights[0]), term, sums[k][0]);
      sums[k][1] = fused(broadcast(weights[1]), term, sums[k][1]);
      sums[k][2] = fused(broadcast(weights[2]), square, sums[k][2]);
      sums[k][3] = fused(broadcast(weights[3]), square, sums[k][3]);
    }
  }
  for (std::size_t k = 0; k < kMomentRows; ++k) {
    for (std::size_t c = 0; c < 2; ++c) {
      const Floats over = sums[k][c] * sums[k][c] - sums[k][2 + c] * tile.limits[c];
      memcpy(excess + c * kPairsInTile + (row + k) * kPanel + column, &over, sizeof over);
    }
  }
}

inline void screen(const ScreenTile& tile, std::uint8_t* passed) {
  // Beyond this squared correlation the terms cancel too much for float32, and the pair passes.
  constexpr float kTooClose = 0.98f;
  float r[kPairsInTile], mixing[kPairsInTile], excess[2 * kPairsInTile];
  for (std::size_t column = 0; column < kPanel; column += kLanes<float>) {
    for (std::size_t row = 0; row < kPanel; row += kProductRows) {
      tile_products(tile, row, column, r);
    }
  }
  const float share = 1.0f / static_cast<float>(tile.samples);
  for (std::size_t pair = 0; pair < kPairsInTile; ++pair) {
    r[pair] *= share;
    mixing[pair] = -r[pair] / (1 + sqrtf(fabsf(1 - r[pair] * r[pair])));
  }
  for (std::size_t column = 0; column < kPanel; column += kLanes<float>) {
    for (std::size_t row = 0; row < kPanel; row += kMomentRows) {
      tile_excess(tile, row, column, mixing, excess);
    }
  }
  for (std::size_t pair = 0; pair < kPairsInTile; ++pair) {
    passed[pair] = static_cast<std::uint8_t>(
        (excess[pair] > 0) | (excess[kPairsInTile + pair] > 0) | (r[pair] * r[pair] > kTooClose));
  }
}

}  // namespace
}  // namespace trim

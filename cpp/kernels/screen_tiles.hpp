// The screen of all pairs between two panels of variables.
#pragma once

#include "floats.hpp"

namespace trim {
namespace {

constexpr std::size_t kPairsInTile = kPanel * kPanel;
// As many rows as keep their sums in registers.
constexpr std::size_t kProductRows = TRIM_VECTOR_BYTES == 64 ? 8 : 4;
// Samples come in stretches that stay in the fastest cache. That also keeps the rounding small.
constexpr std::size_t kTileStretch = 192, kSquaresStretch = kRowStep;

// Each has a value for each pair.
struct Tile {
  float products[3][kPairsInTile];  // the sums of x y: times each contrast, and alone
  float b[kPairsInTile], c[kPairsInTile];
  float needed[2][kPairsInTile];  // how much more variance would rule the pair out
};

inline void add_products(const ScreenView& view, const float* rows, const float* columns,
                         std::size_t begin, std::size_t end, std::size_t pair, Tile& tile) {
  const float *const first = view.contrasts[0], *const second = view.contrasts[1];
  Floats sums[kProductRows][3] = {};
  for (std::size_t i = begin; i < end; ++i) {
    const Floats y = load(columns + i * kPanel + pair % kPanel);
    const Floats weighted[3] = {y * first[i], y * second[i], y};
    for (std::size_t k = 0; k < kProductRows; ++k) {
      const Floats x = broadcast(rows[i * kPanel + pair / kPanel + k]);
      for (std::size_t m = 0; m < 3; ++m) sums[k][m] = fused(x, weighted[m], sums[k][m]);
    }
  }
  for (std::size_t k = 0; k < kProductRows; ++k) {
    for (std::size_t m = 0; m < 3; ++m) add_to(tile.products[m] + pair + k * kPanel, sums[k][m]);
  }
}

inline void multiply(const ScreenView& view, const float* rows, const float* columns, Tile& tile) {
  memset(tile.products, 0, sizeof tile.products);
  for (std::size_t i = 0; i < view.samples; i += kTileStretch) {
    const std::size_t end = view.samples - i < kTileStretch ? view.samples : i + kTileStretch;
    for (std::size_t column = 0; column < kPanel; column += kLanes<float>) {
      for (std::size_t row = 0; row < kPanel; row += kProductRows) {
        add_products(view, rows, columns, i, end, row * kPanel + column, tile);
      }
    }
  }
}

// Both find what is needed. A pair that float32 cannot judge needs an infinite variance.
inline void find_needs(const ScreenView& view, const PanelView& rows, const PanelView& columns,
                       Tile& tile) {
  const float share = 1.0f / static_cast<float>(view.samples), rounding = view.rounding;
  const float over_limits[2] = {1 / view.limits[0][0], 1 / view.limits[0][1]};
  for (std::size_t x = 0; x < kPanel; ++x) {
    for (std::size_t y = 0, pair = x * kPanel; y < kPanel; ++y, ++pair) {
      const float r = tile.products[2][pair] * share, b = mixing_of(r);
      const float unsound = r * r < kTooClose ? 0 : INFINITY;
      tile.b[pair] = tile.c[pair] = b;
      for (std::size_t k = 0; k < 2; ++k) {
        const float weighted = rows.weighted[k][x] + columns.weighted[k][y];
        const float sum = fabsf((1 + b * b) * tile.products[k][pair] + b * weighted) + rounding;
        tile.needed[k][pair] = sum * sum * over_limits[k] + unsound;
      }
    }
  }
}

// What the variables of one panel have at the gaps of those of another: sums[.][other][own].
struct Lost {
  enum { kCount, kSquares, kContrasts, kWeighted = 4, kSums = 6 };

  Lost(const ScreenView& view, const PanelView& panel, const PanelView& other) {
    for (std::size_t pair = 0; pair < kPairsInTile; pair += kLanes<float>) {
      Floats own[kSums] = {};
      for (std::size_t v = pair / kPanel, at = 0; at < other.missing_count[v]; ++at) {
        const std::size_t i = other.missing[v][at];
        const Floats x = load(panel.values + i * kPanel + pair % kPanel), square = x * x;
        const Floats present = where_both(x, x, broadcast(1.0f));
        own[kCount] += present, own[kSquares] += square;
        for (std::size_t k = 0; k < 2; ++k) {
          const Floats weight = broadcast(view.contrasts[k][i]);
          own[kContrasts + k] = fused(weight, present, own[kContrasts + k]);
          own[kWeighted + k] = fused(weight, square, own[kWeighted + k]);
        }
      }
      for (std::size_t m = 0; m < kSums; ++m) put(sums[m] + pair, own[m]);
    }
  }

  float sums[kSums][kPairsInTile];
};

inline void find_needs_with_gaps(const ScreenView& view, const PanelView& rows,
                                 const PanelView& columns, Tile& tile) {
  const Lost by_columns(view, rows, columns), by_rows(view, columns, rows);
  const float over_roots[2] = {1 / sqrtf(view.limits[1][0]), 1 / sqrtf(view.limits[1][1])};
  const float samples = static_cast<float>(view.samples);
  const float least_samples = view.least_samples, rounding = view.rounding;
  float present[kPanel];
  for (std::size_t y = 0; y < kPanel; ++y)
    present[y] = samples - static_cast<float>(columns.missing_count[y]);
  for (std::size_t x = 0; x < kPanel; ++x) {
    float of_x[Lost::kSums][kPanel];
    for (std::size_t m = 0; m < Lost::kSums; ++m) {
      for (std::size_t y = 0; y < kPanel; ++y) of_x[m][y] = by_columns.sums[m][y * kPanel + x];
    }
    const float has_x = samples - static_cast<float>(rows.missing_count[x]);
    for (std::size_t y = 0, pair = x * kPanel; y < kPanel; ++y, ++pair) {
      const float count = has_x - of_x[Lost::kCount][y], xy = tile.products[2][pair];
      const float xx = has_x - of_x[Lost::kSquares][y];
      const float yy = present[y] - by_rows.sums[Lost::kSquares][pair];
      const float squared_r = xy * xy / (xx * yy), factor = -xy / (1 + sqrtf(fabsf(1 - squared_r)));
      const bool sound = (count >= least_samples) & (xx > 0.05f * has_x) &
                         (yy > 0.05f * present[y]) & (squared_r < kTooClose);
      const float b = tile.b[pair] = factor / yy, c = tile.c[pair] = factor / xx;
      // The contrasts are centred on the pair's samples. That shortens the products by at most
      // their mean times the length of the terms, which Cauchy and Schwarz bound.
      const float x4 = rows.square_length[x], y4 = columns.square_length[y];
      const float length = (1 + b * c) * sqrtf(x4 * y4) + fabsf(c) * x4 + fabsf(b) * y4;
      for (std::size_t k = 0; k < 2; ++k) {
        const float sum = (1 + b * c) * tile.products[k][pair] +
                          c * (rows.weighted[k][x] - of_x[Lost::kWeighted + k][y]) +
                          b * (columns.weighted[k][y] - by_rows.sums[Lost::kWeighted + k][pair]);
        const float mean = (rows.contrasts[k][x] - of_x[Lost::kContrasts + k][y]) / count;
        const float root = (fabsf(sum) + rounding * (1 + fabsf(b + c))) * over_roots[k] +
                           (fabsf(mean) + 1e-4f) * length;
        tile.needed[k][pair] = root * root + (sound ? 0 : INFINITY);
      }
    }
  }
}

// The squared terms of a vector of pairs, over a stretch of samples.
template <bool Gaps>
inline Floats squared_terms(const float* rows, const float* columns, Floats b, Floats c) {
  Floats sums[4] = {};
  for (std::size_t i = 0; i < kSquaresStretch; i += 4) {
    for (std::size_t j = 0; j < 4; ++j) {
      const Floats x = broadcast(rows[(i + j) * kPanel]), y = load(columns + (i + j) * kPanel);
      const Floats term = fused(b, y, x) * fused(c, x, y);
      sums[j] = fused(term, Gaps ? where_both(x, y, term) : term, sums[j]);
    }
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// Takes one contrast's variance from what is needed, for each vector of pairs that still needs
// some.
template <bool Gaps>
inline void meet_needs(const ScreenView& view, std::size_t contrast, const float* rows,
                       const float* columns, Tile& tile) {
  std::uint32_t open[kPairsInTile / kLanes<float>], count = 0;
  for (std::uint32_t pair = 0; pair < kPairsInTile; pair += kLanes<float>) open[count++] = pair;
  const Weighty* const ranked = view.ranked[contrast];
  float* const needed = tile.needed[contrast];
  for (std::size_t first = 0; first < view.samples && count > 0; first += kSquaresStretch) {
    // With the root in both factors, a term comes out times the contrast.
    alignas(64) float x[kSquaresStretch * kPanel], y[kSquaresStretch * kPanel];
    for (std::size_t i = 0; i < kSquaresStretch; ++i) {
      const auto [sample, root] = ranked[first + i];
      for (std::size_t v = 0; v < kPanel; v += kLanes<float>) {
        put(x + i * kPanel + v, load(rows + sample * kPanel + v) * root);
        put(y + i * kPanel + v, load(columns + sample * kPanel + v) * root);
      }
    }
    std::uint32_t kept = 0;
    for (std::uint32_t at = 0; at < count; ++at) {
      const std::uint32_t pair = open[kept] = open[at];
      const Floats left =
          load(needed + pair) - squared_terms<Gaps>(x + pair / kPanel, y + pair % kPanel,
                                                    load(tile.b + pair), load(tile.c + pair));
      put(needed + pair, left);
      kept += !all_at_most_zero(left);
    }
    count = kept;
  }
}

inline void screen_tile(const ScreenView& view, const PanelView& rows, const PanelView& columns,
                        std::uint8_t* passed) {
  alignas(64) Tile tile;
  const bool gaps = rows.has_gaps || columns.has_gaps;
  multiply(view, rows.values, columns.values, tile);
  (gaps ? find_needs_with_gaps : find_needs)(view, rows, columns, tile);
  memset(passed, 0, kPairsInTile);
  for (std::size_t k = 0; k < view.contrast_count; ++k) {
    // A variable's pair with itself would keep its vector open to the end.
    for (std::size_t x = 0; &rows == &columns && x < kPanel; ++x) {
      memset(tile.needed[k] + x * kPanel, 0, (x + 1) * sizeof(float));
    }
    (gaps ? meet_needs<true> : meet_needs<false>)(view, k, rows.values, columns.values, tile);
    for (std::size_t pair = 0; pair < kPairsInTile; ++pair)
      passed[pair] |= !(tile.needed[k][pair] <= 0);
  }
}

}  // namespace
}  // namespace trim

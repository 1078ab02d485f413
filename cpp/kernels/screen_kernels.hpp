// The kernels of the float32 screen. Plain data only, for the reason given in kernels.hpp.
#pragma once

#include "kernels/score_kernels.hpp"

namespace trim {

// The variables in a panel: sample i of variable v is at [i * kPanel + v].
constexpr std::size_t kPanel = 16;
// A row holds one variable, and is padded with zeros to a multiple of this.
constexpr std::size_t kRowStep = 32;
static constexpr std::size_t row_length(std::size_t samples) {
  return (samples + kRowStep - 1) / kRowStep * kRowStep;
}
// In a row, 0 marks a gap. So this is added to every residual.
constexpr float kNotZero = 1e-9f;

// Series, each with its own spectrum. Their frequencies are in the order of the leaves of the heap.
struct SeriesView {
  std::size_t count;
  const std::uint32_t* ends;         // of each among the samples
  const std::uint32_t* frequencies;  // how many each has
  const float* roots;                // as in FourierView
  const float* weights;              // for each frequency, those of the two contrasts
  float flat[2];                     // their sums, as for a spectrum of ones
};

// A sample, and the root of a contrast's size there.
struct Weighty {
  std::uint32_t sample;
  float root;
};

// What the pairs of one regulator share. Residuals and contrasts have mean squares of 1.
struct ScreenView {
  std::size_t samples;
  std::size_t contrast_count;
  const float* contrasts[2];  // rows; one that is absent holds zeros
  // For tiles: the samples, those where a contrast is large first, and padded as a row is.
  const Weighty* ranked[2];
  // A pair passes if a sum squared exceeds this times its variance; without gaps, and with them.
  float limits[2][2];
  float rounding;       // the most that float32 adds to a sum of a contrast times x y
  float least_samples;  // a pair with fewer passes too
  SeriesView series;    // none, if the variance is the sum of the squares
};

// The variables of a panel, and their gaps. Its values are 0 exactly there.
struct PanelView {
  const float* values;
  bool has_gaps;
  const std::uint32_t* missing[kPanel];
  std::uint32_t missing_count[kPanel];
  // Over the samples that each has: the two contrasts, those times its squares, and the root of the
  // sum of its fourth powers.
  float contrasts[2][kPanel], weighted[2][kPanel], square_length[kPanel];
};

struct RowPair {
  const float *x, *y;
  bool gaps;
  float weighted[2];  // the sum of each contrast times x^2 + y^2
};

// The fits of the mean and the spread, sample by sample in the order of Z.
struct RoughFits {
  struct Place {
    std::uint32_t source, sample;  // in the table, and in a row
    float of_mean, of_spread;      // the shares of the way to the next knots
    float inflation, contrasts[2];
  };
  // Neighbouring places between the same knots.
  struct Piece {
    std::uint32_t end, mean, spread;
  };

  const Place* places;
  const Piece* pieces;
  std::size_t piece_count;
  CurveView mean, spread;
};

struct ScreenKernels {
  // For independent samples. passed[row * kPanel + column] is 1 or 0. With gaps, it lets more pass
  // than `pairs` does. Of a panel with itself, only pairs with row < column are judged.
  void (*tile)(const ScreenView&, const PanelView& rows, const PanelView& columns,
               std::uint8_t* passed);
  // For series, `scratch` has room for kPanel times: a row, kPanel, and twice the most frequencies.
  void (*pairs)(const ScreenView&, const RowPair* pairs, std::size_t count, float* scratch,
                std::uint8_t* passed);
  // From a panel of scores to rows of residuals. Returns a bit for each variable of which enough is
  // left for float32. `scratch` has room for kPanel times: a row, and the knots and two more.
  // `weighted` gets two packs, as in PanelView. Meanwhile it fetches the `next` panel into the
  // cache.
  unsigned (*residuals)(const RoughFits&, const float* panel, const float* next, float* scratch,
                        float* const* rows, float* weighted);
};

}  // namespace trim

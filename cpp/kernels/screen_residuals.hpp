// The residuals of curves.hpp for the screen, a panel at once. In the order of Z, the sums between
// two knots stay in registers.
#pragma once

#include "curves.hpp"
#include "floats.hpp"

namespace trim {
namespace {

using Panel = PackOf<float>;
static_assert(kPackSize<float> == kPanel);

// Of scores with a variance of 1. With less left, the rounding of float32 would show.
constexpr float kLeastRoughSize = 0.02f;

// Over one piece: the sums for its two knots, or the line between them.
struct Between {
  Panel first = pack_of<float>(0), second = first;

  static Between line(const float* knots) {
    return {pack_at(knots), pack_at(knots + kPanel) - pack_at(knots)};
  }
  Panel at(float share) const { return first + second * double{share}; }

  void add(const Panel& value, float share) { first += value, second += value * double{share}; }
  void add_to(float* knots) const {
    store(knots, pack_at(knots) + (first - second));
    store(knots + kPanel, pack_at(knots + kPanel) + second);
  }
};

inline unsigned rough_residuals(const RoughFits& given, const float* panel, const float* next,
                                float* scratch, float* const* rows, float* weighted) {
  const RoughFits fits = given;
  const std::size_t n = fits.pieces[fits.piece_count - 1].end, length = row_length(n);
  float *const values = scratch, *const means = values + length * kPanel;
  float* const spreads = means + (fits.mean.knots + 1) * kPanel;
  const std::size_t zeros = length - n + fits.mean.knots + fits.spread.knots + 2;
  memset(values + n * kPanel, 0, zeros * kPanel * sizeof(float));
  const auto shared = [](const double* factors, std::size_t j) { return factors[j]; };
  const auto for_each_piece = [&](auto visit) {
    for (std::size_t k = 0, begin = 0; k < fits.piece_count; begin = fits.pieces[k++].end) {
      const RoughFits::Piece piece = fits.pieces[k];
      visit(fits.places + begin, fits.places + piece.end, means + piece.mean * kPanel,
            spreads + piece.spread * kPanel);
    }
  };

  for_each_piece([&](auto place, auto end, float* mean, float*) {
    Between sums;
    for (; place != end; ++place) sums.add(pack_at(panel + place->source * kPanel), place->of_mean);
    sums.add_to(mean);
  });
  solve_knots<float, Panel::kParts>(fits.mean, means, shared);

  Panel size = pack_of<float>(0), squares = size;
  for_each_piece([&](auto place, auto end, float* mean, float* spread) {
    const Between line = Between::line(mean);
    Between sums;
    for (; place != end; ++place) {
      const RoughFits::Place own = *place;
      fetch(rows[own.sample % kPanel] + own.sample);
      const Panel left =
          (pack_at(panel + own.source * kPanel) - line.at(own.of_mean)) * double{own.inflation};
      store(values + own.sample * kPanel, left);
      sums.add(magnitude(left), own.of_spread);
    }
    sums.add_to(spread);
    size += sums.first;
  });
  solve_knots<float, Panel::kParts>(fits.spread, spreads, shared);
  size = size / static_cast<double>(n);

  const Panel least = at_least(size * kLeastSpread, 1e-10);
  Panel of_contrasts[2] = {squares, squares};  // in one stretch, as more samples would get slices
  for_each_piece([&](auto place, auto end, float*, float* spread) {
    const Between line = Between::line(spread);
    Panel own = pack_of<float>(0);
    for (; place != end; ++place) {
      fetch(next + (place - fits.places) * std::ptrdiff_t{kPanel});
      float* const at = values + place->sample * kPanel;
      const Panel even = pack_at(at) / at_least(line.at(place->of_spread), least);
      store(at, even);
      own += even * even;
      for (std::size_t k = 0; k < 2; ++k)
        of_contrasts[k] += even * even * double{place->contrasts[k]};
    }
    squares += own;
  });

  float sizes[kPanel], scales[kPanel];
  store(sizes, size), store(scales, squares);
  unsigned sound = 0;
  for (std::size_t v = 0; v < kPanel; ++v) {
    sound |= unsigned{sizes[v] > kLeastRoughSize} << v;
    scales[v] = sizes[v] > kLeastRoughSize ? sqrtf(static_cast<float>(n) / scales[v]) : 0;
  }
  const Panel scale = pack_at(scales);
  for (std::size_t k = 0; k < 2; ++k) store(weighted + k * kPanel, of_contrasts[k] * scale * scale);
  // A cache line of each row at a time.
  for (std::size_t first = 0; first < length; first += kPanel) {
    float* const square = values + first * kPanel;
    for (std::size_t i = 0; i < kPanel && first + i < n; ++i) {
      store(square + i * kPanel, pack_at(square + i * kPanel) * scale + double{kNotZero});
    }
    for (std::size_t v = 0; v < kPanel; v += 4) {
      float* const four[4] = {rows[v], rows[v + 1], rows[v + 2], rows[v + 3]};
      for (std::size_t i = 0; i < kPanel; i += 4) {
        transpose_four([&](std::size_t k) { return square + (i + k) * kPanel + v; },
                       [&](std::size_t k) { return four[k] + first + i; });
      }
    }
  }
  return sound;
}

}  // namespace
}  // namespace trim

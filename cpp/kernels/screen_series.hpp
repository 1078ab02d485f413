// The screen of time series. The spectra are those of fourier.hpp, but each lane takes one pair.
#pragma once

#include "screen_rows.hpp"

namespace trim {
namespace {

constexpr std::size_t kSeriesLanes = kLanes<float> < 4 ? 4 : kLanes<float>;

struct Complex {
  Floats re, im;
};

inline void rough_butterfly(Complex& a, Complex& b, const Complex& w) {
  const Floats re = fused(-b.im, w.im, b.re * w.re), im = fused(b.im, w.re, b.re * w.im);
  b = {a.re - re, a.im - im};
  a = {a.re + re, a.im + im};
}

// Each has its kSeriesLanes values side by side.
struct Complexes {
  float *re, *im;

  Complex at(std::size_t i) const {
    return {load(re + i * kSeriesLanes), load(im + i * kSeriesLanes)};
  }
  void set(std::size_t i, const Complex& v) const {
    put(re + i * kSeriesLanes, v.re), put(im + i * kSeriesLanes, v.im);
  }
};

// The products of one series' power spectrum with the weights of both contrasts.
class LaneSpectrum {
 public:
  LaneSpectrum(const float* roots, const float* weights, float* series, std::size_t frequencies)
      : roots_(roots), weights_(weights), values_{series, series + frequencies * kSeriesLanes} {
    split(0, frequencies, 1);
  }

  Floats variances[2] = {};

 private:
  Complex root(std::size_t node) const {
    return {broadcast(roots_[2 * node]), broadcast(roots_[2 * node + 1])};
  }

  // Calls take(place, value) with the values after the splits of a node and of its children.
  template <class Take>
  void split_twice(std::size_t first, std::size_t quarter, std::size_t node, Take take) const {
    const Complex own = root(node), left = root(2 * node), right = root(2 * node + 1);
    const Complexes values = values_;
    for (std::size_t i = first; i < first + quarter; ++i) {
      Complex v[4];
      for (std::size_t k = 0; k < 4; ++k) v[k] = values.at(i + k * quarter);
      rough_butterfly(v[0], v[2], own), rough_butterfly(v[1], v[3], own);
      rough_butterfly(v[0], v[1], left), rough_butterfly(v[2], v[3], right);
      for (std::size_t k = 0; k < 4; ++k) take(i + k * quarter, v[k]);
    }
  }

  void split(std::size_t first, std::size_t size, std::size_t node) {
    const Complexes values = values_;
    const auto keep = [values](std::size_t i, const Complex& v) { values.set(i, v); };
    const bool power_of_four = (size & 0x55555555U) != 0;
    if (!power_of_four) {
      const Complex w = root(node);
      for (std::size_t i = first, j = first + size / 2; j < first + size; ++i, ++j) {
        Complex a = values.at(i), b = values.at(j);
        rough_butterfly(a, b, w);
        keep(i, a), keep(j, b);
      }
      split(first, size / 2, 2 * node), split(first + size / 2, size / 2, 2 * node + 1);
      return;
    }
    const std::size_t quarter = size / 4;
    split_twice(first, quarter, node, keep);
    if (quarter > 4) {
      for (std::size_t k = 0; k < 4; ++k) split(first + k * quarter, quarter, 4 * node + k);
      return;
    }
    Floats sums[2] = {};
    for (std::size_t k = 0; k < 4; ++k) {
      split_twice(first + 4 * k, 1, 4 * node + k, [&](std::size_t f, const Complex& v) {
        const Floats power = fused(v.re, v.re, v.im * v.im);
        sums[0] = fused(power, broadcast(weights_[2 * f]), sums[0]);
        sums[1] = fused(power, broadcast(weights_[2 * f + 1]), sums[1]);
      });
    }
    variances[0] += sums[0], variances[1] += sums[1];
  }

  const float *roots_, *weights_;
  Complexes values_;
};

// For each of the pairs in the lanes.
struct SeriesSums {
  float of_contrasts[2][kSeriesLanes] = {}, squares[kSeriesLanes] = {};
  float variances[2][kSeriesLanes] = {};
};

// Returns whether float32 can judge the pair.
template <bool Gaps>
inline bool write_terms(const ScreenView& view, const RowPair& pair, std::size_t lane, float* out,
                        SeriesSums& found) {
  const PairTerms<Gaps> terms(view, pair);
  const float *const trend = view.contrasts[0], *const bend = view.contrasts[1];
  float totals[3];
  sum_over(view.samples, kLanes<float>, totals, [=](std::size_t i, Floats* sums) {
    const Floats term = terms.at(i);
    sums[0] = fused(term, load(trend + i), sums[0]);
    sums[1] = fused(term, load(bend + i), sums[1]);
    sums[2] = fused(term, term, sums[2]);
    put(out + i, term);
  });
  found.of_contrasts[0][lane] = totals[0], found.of_contrasts[1][lane] = totals[1];
  found.squares[lane] = totals[2];
  return terms.sound && totals[2] > kTooLittle * static_cast<float>(view.samples);
}

// The terms of one series lose their mean, and their part along the contrasts, which are
// orthogonal. Then they are padded.
inline void level(const ScreenView& view, std::size_t series, const SeriesSums& sums,
                  std::size_t lane, float* terms) {
  const std::size_t begin = series == 0 ? 0 : view.series.ends[series - 1];
  const std::size_t size = view.series.ends[series] - begin;
  const std::size_t padded = 2 * std::size_t{view.series.frequencies[series]};
  const float *const trend = view.contrasts[0] + begin, *const bend = view.contrasts[1] + begin;
  const float share = -1 / static_cast<float>(view.samples);
  const Floats first = load(sums.of_contrasts[0] + lane) * share;
  const Floats second = load(sums.of_contrasts[1] + lane) * share;
  Floats mean{};
  if (view.series.count > 1) {  // the terms of all samples sum to zero as they are
    for (std::size_t i = 0; i < size; ++i) mean += load(terms + i * kSeriesLanes);
    mean = mean / static_cast<float>(size);
  }
  for (std::size_t i = 0; i < size; ++i) {
    const Floats centred = load(terms + i * kSeriesLanes) - mean;
    put(terms + i * kSeriesLanes,
        fused(first, broadcast(trend[i]), fused(second, broadcast(bend[i]), centred)));
  }
  for (std::size_t i = size; i < padded; ++i) put(terms + i * kSeriesLanes, Floats{});
}

// Up to kSeriesLanes pairs.
inline void screen_series(const ScreenView& view, const RowPair* pairs, std::size_t count,
                          float* scratch, std::uint8_t* passed) {
  // Rows a power of two apart would crowd the same few places of the cache.
  const std::size_t stride = row_length(view.samples) + kPanel;
  float *const rows = scratch, *const lanes = rows + kSeriesLanes * stride;
  SeriesSums sums;
  for (std::size_t p = 0; p < count; ++p) {
    const auto write = pairs[p].gaps ? write_terms<true> : write_terms<false>;
    passed[p] = !write(view, pairs[p], p, rows + p * stride, sums);
  }
  memset(rows + count * stride, 0, (kSeriesLanes - count) * stride * sizeof(float));
  const SeriesView series = view.series;
  const float* weights = series.weights;
  for (std::size_t s = 0, begin = 0; s < series.count; begin = series.ends[s++]) {
    for (std::size_t i = 0, size = series.ends[s] - begin; i < size; i += 4) {
      for (std::size_t p = 0; p < kSeriesLanes; p += 4) {
        transpose_four([=](std::size_t k) { return rows + (p + k) * stride + begin + i; },
                       [=](std::size_t k) { return lanes + (i + k) * kSeriesLanes + p; });
      }
    }
    for (std::size_t p = 0; p < kSeriesLanes; p += kLanes<float>) {
      level(view, s, sums, p, lanes + p);
      const LaneSpectrum spectrum(series.roots, weights, lanes + p, series.frequencies[s]);
      for (std::size_t k = 0; k < 2; ++k) add_to(sums.variances[k] + p, spectrum.variances[k]);
    }
    weights += 2 * series.frequencies[s];
  }
  for (std::size_t p = 0; p < count; ++p) {
    for (std::size_t k = 0; k < view.contrast_count; ++k) {
      const float sum = sums.of_contrasts[k][p], variance = sums.variances[k][p];
      if (sum * sum > view.limits[pairs[p].gaps][k] * variance ||
          variance < kTooLittle * sums.squares[p] * series.flat[k]) {
        passed[p] = 1;
      }
    }
  }
}

inline void screen_pairs(const ScreenView& view, const RowPair* pairs, std::size_t count,
                         float* scratch, std::uint8_t* passed) {
  if (view.series.count == 0) return screen_rows(view, pairs, count, passed);
  for (std::size_t p = 0; p < count; p += kSeriesLanes) {
    const std::size_t some = count - p < kSeriesLanes ? count - p : kSeriesLanes;
    screen_series(view, pairs + p, some, scratch, passed + p);
  }
}

}  // namespace
}  // namespace trim

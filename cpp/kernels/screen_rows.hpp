// The screen of any pairs of rows, which may have gaps.
#pragma once

#include "floats.hpp"

namespace trim {
namespace {

// A sum of squares below this share of the samples is mostly rounding.
constexpr float kTooLittle = 1e-5f;

// Calls add(i, sums) for every `step`-th sample. Stretches keep the rounding small.
template <std::size_t Count, class Add>
inline void sum_over(std::size_t samples, std::size_t step, float (&totals)[Count], Add add) {
  constexpr std::size_t kStretch = 256 * kLanes<float>;
  const std::size_t n = row_length(samples);
  for (float& total : totals) total = 0;
  for (std::size_t begin = 0; begin < n; begin += kStretch) {
    const std::size_t end = n - begin < kStretch ? n : begin + kStretch;
    Floats sums[Count] = {};
    for (std::size_t i = begin; i < end; i += step) add(i, sums);
    for (std::size_t k = 0; k < Count; ++k) totals[k] += across(sums[k]);
  }
}

// Where both are present, a pair's terms are a multiple of (x + b y)(y + c x).
template <bool Gaps>
class PairTerms {
 public:
  PairTerms(const ScreenView& view, const RowPair& pair) : x_(pair.x), y_(pair.y) {
    float xx = static_cast<float>(view.samples), yy = xx, xy;
    count = xx;
    if constexpr (Gaps) {
      float totals[6];
      sum_over(view.samples, kLanes<float>, totals, [&](std::size_t i, Floats* sums) {
        const Floats x = load(x_ + i), y = load(y_ + i);
        sums[0] += where_both(x, y, broadcast(1.0f));
        sums[1] = fused(x, y, sums[1]);
        sums[2] = fused(where_both(x, y, x), x, sums[2]);
        sums[3] = fused(where_both(x, y, y), y, sums[3]);
        sums[4] += where_both(x, y, load(view.contrasts[0] + i));
        sums[5] += where_both(x, y, load(view.contrasts[1] + i));
      });
      count = totals[0], xy = totals[1], xx = totals[2], yy = totals[3];
      means[0] = totals[4] / count, means[1] = totals[5] / count;
    } else {
      // Two vectors a step, so that each sum waits half as often for the one before.
      float totals[1];
      sum_over(view.samples, 2 * kLanes<float>, totals, [&](std::size_t i, Floats* sums) {
        const std::size_t j = i + kLanes<float>;
        sums[0] += fused(load(x_ + i), load(y_ + i), load(x_ + j) * load(y_ + j));
      });
      xy = totals[0];
    }
    sound = count >= view.least_samples && xx > 0.01f * count && yy > 0.01f * count &&
            xy * xy < kTooClose * xx * yy;
    if (!sound) return;
    const float mixing = -xy / (1 + sqrtf(1 - xy * xy / (xx * yy)));
    b_ = broadcast(mixing / yy), c_ = broadcast(mixing / xx);
  }

  Floats at(std::size_t i) const {
    const Floats x = load(x_ + i), y = load(y_ + i), term = fused(b_, y, x) * fused(c_, x, y);
    return Gaps ? where_both(x, y, term) : term;
  }

  float count, means[2] = {};  // of the samples that both have, and of the contrasts on those
  bool sound;                  // else float32 cannot judge the pair

 private:
  const float *x_, *y_;
  Floats b_{}, c_{};
};

inline bool passes_with_gaps(const ScreenView& view, const RowPair& pair) {
  const PairTerms<true> terms(view, pair);
  if (!terms.sound) return true;
  float totals[4];
  sum_over(view.samples, kLanes<float>, totals, [&](std::size_t i, Floats* sums) {
    const Floats term = terms.at(i);
    for (std::size_t k = 0; k < 2; ++k) {
      const Floats product = term * (load(view.contrasts[k] + i) - terms.means[k]);
      sums[k] += product;
      sums[2 + k] = fused(product, product, sums[2 + k]);
    }
  });
  bool passes = false;
  for (std::size_t k = 0; k < view.contrast_count; ++k) {
    passes |= totals[k] * totals[k] > view.limits[1][k] * totals[2 + k];
    passes |= totals[2 + k] < kTooLittle * terms.count;
  }
  return passes;
}

// A pair without gaps, in two steps, so that one pair's first can overlap another's second.
class WholePair {
 public:
  // Meanwhile it fetches the `next` row into the cache.
  void correlate(const ScreenView& view, const RowPair& pair, const float* next) {
    const float *const x = pair.x, *const y = pair.y;
    const float *const first = view.contrasts[0], *const second = view.contrasts[1];
    float totals[3];
    // Two vectors a step, so that each sum waits half as often for the one before.
    sum_over(view.samples, 2 * kLanes<float>, totals, [=](std::size_t i, Floats* sums) {
      fetch(next + i);
      const std::size_t j = i + kLanes<float>;
      const Floats one = load(x + i) * load(y + i), other = load(x + j) * load(y + j);
      sums[0] += fused(one, load(first + i), other * load(first + j));
      sums[1] += fused(one, load(second + i), other * load(second + j));
      sums[2] += one + other;
    });
    const float r = totals[2] / static_cast<float>(view.samples);
    sound_ = r * r < kTooClose;
    b_ = mixing_of(r);
    for (std::size_t k = 0; k < 2; ++k) {
      const float sum = fabsf((1 + b_ * b_) * totals[k] + b_ * pair.weighted[k]) + view.rounding;
      needed_[k] = k < view.contrast_count ? sum * sum / view.limits[0][k] : 0;
    }
  }

  bool passes(const ScreenView& view, const RowPair& pair) const {
    constexpr std::size_t kStretch = 3 * kRowStep;
    const Floats b = broadcast(b_);
    float left[2] = {needed_[0], needed_[1]};
    for (std::size_t i = 0, n = row_length(view.samples); sound_ && i < n;) {
      Floats squares[2] = {};
      for (const std::size_t end = n - i < kStretch ? n : i + kStretch; i < end;
           i += kLanes<float>) {
        const Floats x = load(pair.x + i), y = load(pair.y + i);
        const Floats term = fused(b, y, x) * fused(b, x, y);
        for (std::size_t k = 0; k < 2; ++k) {
          const Floats product = term * load(view.contrasts[k] + i);
          squares[k] = fused(product, product, squares[k]);
        }
      }
      for (std::size_t k = 0; k < 2; ++k) left[k] -= across(squares[k]);
      if ((left[0] <= 0) & (left[1] <= 0)) return false;
    }
    return true;
  }

 private:
  bool sound_;
  float b_, needed_[2];
};

inline void screen_rows(const ScreenView& view, const RowPair* pairs, std::size_t count,
                        std::uint8_t* passed) {
  WholePair whole[2]{};
  for (std::size_t p = 0; p <= count; ++p) {
    if (p < count && !pairs[p].gaps) {
      whole[p % 2].correlate(view, pairs[p], pairs[p + 1 < count ? p + 1 : p].y);
    }
    if (p == 0) continue;
    const RowPair& pair = pairs[p - 1];
    passed[p - 1] =
        pair.gaps ? passes_with_gaps(view, pair) : whole[(p - 1) % 2].passes(view, pair);
  }
}

}  // namespace
}  // namespace trim

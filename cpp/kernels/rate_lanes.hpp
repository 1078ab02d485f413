// The sums of pairs of genes, one pair in each lane. No sum crosses lanes, so every instruction set
// gives the same bits.
#pragma once

#include "pack.hpp"

namespace trim {
namespace {

// As many vectors of a pack at once as keep their sums in registers.
template <std::size_t Features>
constexpr std::size_t kPartsAtOnce = Features == 1 && Pack::kParts == 2 ? 2 : 1;

template <std::size_t Features, std::size_t Parts = kPartsAtOnce<Features>>
inline void sums_in_lanes(const PairLanes pair, double* sums) {
  using Some = PackOf<double, Parts>;
  constexpr std::size_t kProducts = products_of(Features);
  constexpr auto at = pack_at<double, Parts>;
  memset(sums, 0, 3 * kPack * sizeof(double));
  for (std::size_t s = 0, begin = 0; s < pair.segments; begin = pair.ends[s++]) {
    for (std::size_t lane = 0; lane < kPack; lane += Parts * kLanes<double>) {
      Some xy{}, xx{}, yy{}, weighted[1 + kProducts] = {};
      for (std::size_t i = begin, end = pair.ends[s]; i < end; ++i) {
        const double* y = pair.y + 3 * kPack * i + lane;
        xy += at(y + kPack) * pair.x.first[i];
        xx += at(y) * pair.x.second[i], yy += at(y + 2 * kPack) * pair.x.weights[i];
        const Some weight = at(y) * pair.x.weights[i];
        weighted[0] += weight;
        for (std::size_t m = 0; m < kProducts; ++m) {
          weighted[1 + m] += weight * pair.products[i * kProducts + m];
        }
      }
      double* out = sums + lane;
      store(out, at(out) + xy), store(out + kPack, at(out + kPack) + xx);
      store(out + 2 * kPack, at(out + 2 * kPack) + yy);
      out += (3 + s * (1 + kProducts)) * kPack;
      for (std::size_t m = 0; m <= kProducts; ++m) store(out + m * kPack, weighted[m]);
    }
  }
}

template <std::size_t Features, std::size_t Count, std::size_t Parts = kPartsAtOnce<Features>>
inline void moments_in_lanes(const PairLanes pair, const double* factors, const double* contrasts,
                             double* sums) {
  using Some = PackOf<double, Parts>;
  constexpr auto at = pack_at<double, Parts>;
  memset(sums, 0, (1 + 2 * Count) * kPack * sizeof(double));
  for (std::size_t s = 0, begin = 0; s < pair.segments; begin = pair.ends[s++]) {
    for (std::size_t lane = 0; lane < kPack; lane += Parts * kLanes<double>) {
      const double* const coefficients = contrasts + s * (1 + Features) * kPack + lane;
      const Some of_xx = at(factors + lane), of_yy = at(factors + kPack + lane);
      Some own[1 + 2 * Count] = {};
      for (std::size_t i = begin, end = pair.ends[s]; i < end; ++i) {
        const double* y = pair.y + 3 * kPack * i + lane;
        const double* features = pair.products + i * products_of(Features);
        const Some spreads =
            at(y) * pair.x.second[i] * of_xx + at(y + 2 * kPack) * pair.x.weights[i] * of_yy;
        const Some term = at(y + kPack) * pair.x.first[i] - spreads;
        own[0] += term * term;
        for (std::size_t k = 0; k < Count; ++k) {
          const double* of_features = coefficients + k * pair.segments * (1 + Features) * kPack;
          Some contrast = at(of_features);
          for (std::size_t f = 0; f < Features; ++f) {
            contrast += at(of_features + (1 + f) * kPack) * features[f];
          }
          const Some product = contrast * term;
          own[1 + 2 * k] += product, own[2 + 2 * k] += product * product;
        }
      }
      for (std::size_t m = 0; m <= 2 * Count; ++m) {
        store(sums + m * kPack + lane, at(sums + m * kPack + lane) + own[m]);
      }
    }
  }
}

// There is at least one feature.
template <std::size_t Features = 1>
inline void lane_sums(const PairLanes& pair, double* sums) {
  if constexpr (Features < kMostFeatures) {
    if (pair.features > Features) return lane_sums<Features + 1>(pair, sums);
  }
  sums_in_lanes<Features>(pair, sums);
}

template <std::size_t Features = 1>
inline void lane_moments(const PairLanes& pair, const double* factors, const double* contrasts,
                         std::size_t count, double* sums) {
  if constexpr (Features < kMostFeatures) {
    if (pair.features > Features)
      return lane_moments<Features + 1>(pair, factors, contrasts, count, sums);
  }
  if (count == 1) return moments_in_lanes<Features, 1>(pair, factors, contrasts, sums);
  moments_in_lanes<Features, 2>(pair, factors, contrasts, sums);
}

inline void add_packs(const Summand* summands, std::size_t count, const double* from, double* to) {
  for (std::size_t i = 0; i < count; ++i) {
    const Summand one = summands[i];
    store(to + one.to * kPack,
          pack_at(to + one.to * kPack) + pack_at(from + one.from * kPack) * one.factor);
  }
}

}  // namespace
}  // namespace trim

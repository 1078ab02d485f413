#include "counts/lanes.hpp"

#include <algorithm>
#include <cmath>

namespace trim::counts {
namespace {

using Pack = LaneTester::Pack;

void add(const std::vector<Summand>& summands, const Pack& from, Pack& to) {
  simd().add_packs(summands.data(), summands.size(), from.data(), to.data());
}

Pack product(const Pack& a, const Pack& b) {
  Pack found;
  for (std::size_t lane = 0; lane < kPack; ++lane) found[lane] = a[lane] * b[lane];
  return found;
}

void subtract_product(Pack& from, const Pack& a, const Pack& b) {
  const Pack part = product(a, b);
  for (std::size_t lane = 0; lane < kPack; ++lane) from[lane] -= part[lane];
}

}  // namespace

bool LaneTester::suits(const ZForCounts& prepared) {
  const std::size_t size = prepared.tested.size();
  return prepared.dependence->needs_only_products() && size * size <= prepared.size();
}

void LaneTester::load(const ZForCounts& prepared, const Segments& segments,
                      const DeviationView* genes, std::size_t count) {
  prepared_ = &prepared;
  segments_ = &segments;
  const std::size_t cells = prepared.size();
  DeviationView lanes[kPack];
  for (std::size_t lane = 0; lane < kPack; ++lane) {
    const DeviationView& own = lanes[lane] = genes[std::min(lane, count - 1)];
    squared_weights_[lane] = score::simd().dot(own.weights, own.weights, blocked(cells));
  }
  double* out = panel_ = storage_.reserve(3 * kPack * cells);
  for (std::size_t i = 0; i < cells; ++i, out += 3 * kPack) {
    for (std::size_t lane = 0; lane < kPack; ++lane) {
      out[lane] = lanes[lane].weights[i];
      out[kPack + lane] = lanes[lane].first[i];
      out[2 * kPack + lane] = lanes[lane].second[i];
    }
  }
}

void LaneTester::pair_with(const DeviationView& x) {
  const Segments& segments = *segments_;
  const std::size_t count = segments.ends.size(), in_segment = 1 + products_of(segments.features);
  const PairLanes pair{
      x, panel_, segments.features, count, segments.ends.data(), segments.products.data()};
  sums_.resize(3 + count * in_segment);
  simd().lane_sums(pair, sums_[0].data());

  Pack weight{};
  for (std::size_t s = 0; s < count; ++s) {
    for (std::size_t lane = 0; lane < kPack; ++lane)
      weight[lane] += sums_[3 + s * in_segment][lane];
  }
  weight_ = weight;
  const double of_x = score::simd().dot(x.weights, x.weights, blocked(prepared_->size()));
  for (std::size_t lane = 0; lane < kPack; ++lane) {
    const Rates rates({weight_[lane], sums_[0][lane], sums_[1][lane], sums_[2][lane],
                       squared_weights_[lane], of_x});
    r_[lane] = rates.r;
    factors_[0][lane] = rates.half_covariance() / rates.variance_x;
    factors_[1][lane] = rates.half_covariance() / rates.variance_y;
  }

  const std::size_t size = prepared_->tested.size(), contrasts = prepared_->contrasts.size();
  equations_.assign(size * (size + 1) / 2, {});
  add(segments.entries, sums_[3], equations_[0]);
  eliminate();
  moments_.resize(2 * contrasts);
  for (std::size_t k = 0; k < contrasts; k += 2) {
    take_moments(pair, k, std::min<std::size_t>(2, contrasts - k));
  }
}

// The contrasts lose the nuisances, and a bend the trend too, as in Equations::factorise.
void LaneTester::eliminate() {
  const std::size_t size = prepared_->tested.size();
  squares_.resize(size);
  for (std::size_t j = 0; j < size; ++j) squares_[j] = entry(j, j);
  inverse_pivots_.resize(prepared_->nuisances() + prepared_->contrasts.back().bend);
  for (std::size_t j = 0; j < inverse_pivots_.size(); ++j) {
    for (std::size_t lane = 0; lane < kPack; ++lane) {
      inverse_pivots_[j][lane] = inverse_pivot(entry(j, j)[lane], squares_[j][lane]);
    }
    for (std::size_t i = j + 1; i < size; ++i) {
      if (entry(i, j) == Pack{}) continue;
      const Pack factor = product(entry(i, j), inverse_pivots_[j]);
      for (std::size_t k = j + 1; k <= i; ++k) subtract_product(entry(i, k), factor, entry(k, j));
    }
  }
}

void LaneTester::take_moments(const PairLanes& pair, std::size_t first, std::size_t count) {
  const std::size_t length = pair.segments * (1 + pair.features);
  contrasts_.assign(count * length, {});
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t own = prepared_->nuisances() + first + k;
    coefficients_.assign(prepared_->tested.size(), {});
    coefficients_[own].fill(1);
    for (std::size_t j = std::min(own, inverse_pivots_.size()); j-- > 0;) {
      Pack sum{};
      for (std::size_t i = j + 1; i <= own; ++i)
        subtract_product(sum, entry(i, j), coefficients_[i]);
      coefficients_[j] = product(sum, inverse_pivots_[j]);
    }
    add(segments_->coefficients, coefficients_[0], contrasts_[k * length]);
  }
  Pack found[5];
  simd().lane_moments(pair, factors_[0].data(), contrasts_[0].data(), count, found[0].data());
  for (std::size_t lane = 0; lane < kPack; ++lane)
    term_variance_[lane] = found[0][lane] / weight_[lane];
  std::copy_n(found + 1, 2 * count, &moments_[2 * first]);
}

std::optional<Outcome> LaneTester::outcome(std::size_t lane, const Query& query, double threshold) {
  const ZForCounts& prepared = *prepared_;
  const double shrink = prepared.shrinkage();
  bool in_tail = false;
  z_.clear();
  bounds_.clear();
  for (std::size_t k = 0; k < prepared.contrasts.size(); ++k) {
    const std::size_t own = prepared.nuisances() + k;
    const double left = entry(own, own)[lane];
    if (!(left > 1e-6 * squares_[own][lane] && term_variance_[lane] > 0)) return std::nullopt;
    const Moments moments{moments_[2 * k][lane], moments_[2 * k + 1][lane]};
    const double z = score::normal_z(moments),
                 most = largest_z(moments, term_variance_[lane] * left);
    in_tail |= std::abs(z) > score::kNormalUpTo - 1e-6;
    z_.push_back(shrink * std::clamp(z, -most, most));
    bounds_.push_back(shrink * std::min(most, score::envelope(std::abs(z))) + 1e-6);
  }
  Outcome found(query, prepared.size());
  found.r = r_[lane];
  found.p_score = HUGE_VAL;
  if (!in_tail) score::conclude(prepared.contrasts, z_, found);
  if (in_tail && score::p_score(prepared.contrasts, bounds_) <= threshold) return std::nullopt;
  return found;
}

}  // namespace trim::counts

#include "score/evidence.hpp"

#include <algorithm>
#include <cfloat>
#include <numeric>

namespace trim::score {
namespace {

std::size_t units_of(const Frame& frame) {
  return frame.unit == Unit::kGroup ? frame.runs.size() - 1 : frame.size();
}

}  // namespace

double Evidence::approximate(const Frame& frame, const double* terms, const double* mask) {
  const ScoreKernels& kernel = simd();
  const std::size_t count = frame.contrasts.size(), n = stride_ = padded(frame.size());
  products_ = storage_.reserve(count * n);
  z.resize(count);
  moments_.resize(count);
  if (frame.unit == Unit::kSeries) measure_spectra(frame, terms);
  const double* counted = mask;  // how much each sample counts towards a mean
  if (frame.unit == Unit::kGroup) {
    centred_.assign(terms, terms + n);
    scratch_ = frame.masses;
    for (std::size_t i = 0; mask != nullptr && i < n; ++i) scratch_[i] *= mask[i];
    const double mean =
        dot(centred_, scratch_) / std::accumulate(scratch_.begin(), scratch_.end(), 0.0);
    for (std::size_t i = 0; i < frame.size(); ++i) centred_[i] -= mean * (mask ? mask[i] : 1);
    terms = centred_.data(), counted = nullptr;
  }
  const double present = counted != nullptr ? kernel.dot(counted, counted, n) : 0;
  double largest = 0;
  for (std::size_t k = 0; k < count; ++k) {
    const double* weights = frame.contrasts[k].weights.data();
    const double centre = counted != nullptr ? kernel.dot(weights, counted, n) / present : 0;
    double* products = products_ + k * n;
    moments_[k] = kernel.weigh(terms, weights, centre, n, products);
    if (frame.unit == Unit::kGroup) moments_[k] = sum_groups(frame, products, products);
    z[k] =
        frame.unit == Unit::kSeries ? rotation_z(frame, k, moments_[k].sum) : normal_z(moments_[k]);
    largest = std::max(largest, std::abs(z[k]));
  }
  return largest;
}

void Evidence::settle(const Frame& frame, double shrink) {
  for (std::size_t k = 0; k < z.size(); ++k) {
    if (frame.unit != Unit::kSeries) {
      z[k] = flip_z(products_ + k * stride_, units_of(frame), moments_[k]);
    }
    z[k] *= shrink;
  }
}

double Evidence::z_of_products(const Frame& frame, std::size_t contrast, const double* products,
                               const double* terms, double scale) {
  const std::size_t n = padded(frame.size());
  Moments moments{std::accumulate(products, products + n, 0.0), simd().dot(products, products, n)};
  if (frame.unit == Unit::kSample) return flip_z(products, frame.size(), moments);
  if (frame.unit == Unit::kSeries) {
    measure_spectra(frame, terms);
    return rotation_z(frame, contrast, moments.sum / std::sqrt(scale));
  }
  double* sums = storage_.reserve(n);
  moments = sum_groups(frame, products, sums);
  return flip_z(sums, units_of(frame), moments);
}

// `sums` may be `products`.
Moments Evidence::sum_groups(const Frame& frame, const double* products, double* sums) const {
  const std::size_t groups = units_of(frame);
  Moments moments{0, 0};
  for (std::size_t g = 0; g < groups; ++g) {
    sums[g] = std::accumulate(products + frame.runs[g], products + frame.runs[g + 1], 0.0);
    moments.sum += sums[g], moments.squares += sums[g] * sums[g];
  }
  std::fill(sums + groups, sums + padded(groups), 0.0);
  return moments;
}

void Evidence::measure_spectra(const Frame& frame, const double* terms) {
  // Rotations near zero hold the effect itself, which would cap every z-score.
  centred_.assign(terms, terms + padded(frame.size()));
  frame.effects.remove_from(centred_.data());
  spectra_.measure(frame.runs, centred_.data(), power_);
}

double Evidence::rotation_z(const Frame& frame, std::size_t contrast, double sum) {
  const Rotations& rotations = frame.rotations[contrast];
  const double variance = dot(power_, rotations.weights), freedom = rotations.freedom;
  if (!(variance > 0)) return 0;
  const double left =
      std::max(freedom - static_cast<double>(frame.effects.rank()) - 0.5, freedom / 10);
  // Student's t as a z-score.
  return std::copysign(std::sqrt(left * std::log1p(sum * sum / (variance * freedom))), sum);
}

double shrinkage(const Table& table, const Frame& frame, std::size_t x, std::size_t y,
                 double samples, std::size_t knots) {
  if (frame.unit == Unit::kGroup) return std::sqrt(1 - 1 / static_cast<double>(units_of(frame)));
  double used = static_cast<double>(knots) / samples;
  if (frame.unit == Unit::kSeries) {
    const Column& z = table.column_of(frame.regulator.z);
    used *= (joint_memory(table[x], z) + joint_memory(table[y], z)) / 2;
  }
  return std::sqrt(std::max(1 - used, 0.1));
}

void conclude(const std::vector<Contrast>& contrasts, const Values& z, Outcome& outcome) {
  std::size_t best = 0;
  double p = 1;
  for (std::size_t k = 0; k < z.size(); ++k) {
    if (contrasts[k].bend) {
      outcome.bend = z[k];
      // With a third of the trend's share, it must be the larger to matter.
      if (std::abs(z[k]) > std::abs(z[best])) p = two_sided_p(z[k]) / contrasts[k].share;
    } else if (std::abs(z[k]) > std::abs(z[best])) {
      best = k;
    }
  }
  outcome.trend = z[best];
  outcome.level = contrasts[best].level;
  outcome.p_score =
      std::clamp(std::min(p, two_sided_p(z[best]) / contrasts[best].share), DBL_MIN, 1.0);
}

Outcome blank_outcome(const Query& query, std::size_t samples, Obstacle obstacle) {
  const double none = std::nan("");
  return {query.x,
          query.y,
          query.regulator.z,
          query.regulator.lag,
          static_cast<std::int32_t>(samples),
          -1,
          static_cast<std::int32_t>(obstacle),
          none,
          none,
          none,
          none};
}

}  // namespace trim::score

#include "resampling/profile.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "kernels/dispatch.hpp"
#include "ksg/conditioning.hpp"
#include "resampling/copula.hpp"

namespace trim {
namespace {

// Fixed rather than tuned per instruction set, since the precision shows in the null draws.
constexpr std::uint32_t kLargestFloatBin = 256;
constexpr std::size_t kMostShuffledPoints = 4096;  // in all lanes; more outgrow the first cache
constexpr double kTwinsPerSample = 0.02;

std::uint32_t tail_size(std::uint32_t n) { return static_cast<std::uint32_t>(35ULL * n / 100); }

}  // namespace

std::uint32_t Method::bin_count(std::uint32_t n) const {
  return bins != 0 ? bins : std::max({3U, std::min(n / 30, 100U), n / 100});
}

bool Method::enough_samples(std::uint32_t n) const {
  const std::uint32_t size = n / bin_count(n);
  if (size < kSmallestBin) return false;
  if (estimator == Estimator::kCopula) return true;
  return size > k && (statistic != kMindy || tail_size(n) > k);
}

bool Method::float_suffices(std::uint32_t n, double collision_rate) const {
  const std::uint32_t size = n / bin_count(n);
  return estimator == Estimator::kKsg && size <= kLargestFloatBin &&
         collision_rate * size <= kTwinsPerSample;
}

Statistics profile_statistics(const double* values, std::uint32_t bins) {
  double mean = 0, low = values[0], high = values[0], squares = 0;
  for (std::uint32_t i = 0; i < bins; ++i) {
    mean += values[i];
    low = std::min(low, values[i]);
    high = std::max(high, values[i]);
  }
  mean /= bins;
  for (std::uint32_t i = 0; i < bins; ++i) squares += (values[i] - mean) * (values[i] - mean);
  return {std::sqrt(squares / bins), std::max(high - mean, mean - low), high - low, 0};
}

void Profiler::prepare(BinKind& kind, std::uint32_t size, Precision precision, std::size_t count) {
  const Kernels& set = kernels();
  const Axis x{pairs_->x.data(), pairs_->jitter_x}, y{pairs_->y.data(), pairs_->jitter_y};
  kind.size = size;
  if (method_.estimator == Estimator::kCopula) {
    kind.route = BinKind::kCopula;
  } else if (search_ != Search::kTree && precision == Precision::kNullDraw &&
             !pairs_->narrow.empty() && size <= kLargestFloatBin) {
    kind.route = BinKind::kFloat;
    constexpr double kWidening = kFloatJitter / kJitter;
    kind.floats.open(set.all_pairs32, size, method_.k, kWidening * x.jitter, kWidening * y.jitter);
  } else if (search_ == Search::kFastest && precision == Precision::kExact &&
             CheckedBins::pays(size, count)) {
    kind.route = BinKind::kChecked;
    kind.checked.open(x, y, pairs_->size(), size, method_.k);
  } else if (search_ == Search::kAllPairs ||
             (search_ == Search::kFastest && size <= set.all_pairs_limit)) {
    kind.route = BinKind::kDouble;
    kind.doubles.open(set.all_pairs64, size, method_.k, x.jitter, y.jitter);
  } else {
    kind.route = BinKind::kTree;
  }
}

void Profiler::start(const Pairs& pairs, const Method& method, Precision precision,
                     std::size_t count) {
  pairs_ = &pairs;
  method_ = method;
  bins_ = method.bin_count(pairs.size());
  stride_ = bins_ + (method.statistic == kMindy ? 2 : 0);
  added_ = 0;
  values_.resize(count * stride_);
  prepare(bin_, pairs.size() / bins_, precision, count * bins_);
  if (method.statistic == kMindy) prepare(tail_, tail_size(pairs.size()), precision, 2 * count);
}

void Profiler::add_bin(BinKind& kind, const std::uint32_t* order, std::uint32_t first,
                       double* result) {
  const Pairs& pairs = *pairs_;
  const std::uint32_t* members = order + first;
  switch (kind.route) {
    case BinKind::kCopula:
      *result = fisher_correlation(pairs.x.data(), pairs.y.data(), members,
                                   pairs.quantiles.data() + first, kind.size);
      break;
    case BinKind::kFloat:
      kind.floats.push(pairs.narrow.data(), members, result);
      break;
    case BinKind::kDouble:
      kind.doubles.push(Columns{pairs.x.data(), pairs.y.data()}, members, result);
      break;
    case BinKind::kChecked:
      kind.checked.push(members, result);
      break;
    case BinKind::kTree:
      *result = tree_.estimate({pairs.x.data(), pairs.jitter_x}, {pairs.y.data(), pairs.jitter_y},
                               members, kind.size, method_.k, *workers_);
      break;
  }
}

void Profiler::flush(BinKind& kind) {
  if (kind.route == BinKind::kFloat) kind.floats.flush();
  if (kind.route == BinKind::kDouble) kind.doubles.flush();
  if (kind.route == BinKind::kChecked) kind.checked.flush();
}

void Profiler::add(const std::uint32_t* order) {
  double* results = values_.data() + added_++ * stride_;
  for (std::uint32_t bin = 0; bin < bins_; ++bin) {
    if (bin % 256 == 255) workers_->checkpoint();
    add_bin(bin_, order, bin * bin_.size, results + bin);
  }
  if (method_.statistic == kMindy) {
    add_bin(tail_, order, 0, results + bins_);
    add_bin(tail_, order, pairs_->size() - tail_.size, results + bins_ + 1);
  }
}

std::size_t Profiler::add_shuffles(std::uint64_t key, std::uint64_t first, std::size_t count) {
  const std::uint32_t n = pairs_->size();
  if (bin_.route != BinKind::kFloat || method_.statistic == kMindy) return 0;
  const std::size_t lanes = bin_.floats.lanes(), taken = count - count % lanes;
  if (n * lanes > kMostShuffledPoints) return 0;
  Point<float>* shuffled = shuffled_.reserve(n * lanes);
  places_.resize(n + std::size_t{16});
  for (std::uint64_t draw = first; draw < first + taken; draw += lanes, added_ += lanes) {
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      kernels().shuffle_points(subkey(key, draw + lane), n, places_.data(), pairs_->narrow.data(),
                               shuffled + lane);
    }
    for (std::size_t bin = 0; bin < bins_; ++bin) {
      double estimates[BinQueue<float>::kMostLanes];
      bin_.floats.estimate(shuffled + bin * bin_.size * lanes, estimates);
      for (std::size_t lane = 0; lane < lanes; ++lane)
        values_[(added_ + lane) * stride_ + bin] = estimates[lane];
    }
  }
  return taken;
}

void Profiler::finish() {
  flush(bin_);
  if (method_.statistic == kMindy) flush(tail_);
}

double Profiler::mean_information(std::size_t index) const {
  const double* values = profile(index);
  const bool copula = method_.estimator == Estimator::kCopula;
  double sum = 0;
  for (std::uint32_t i = 0; i < bins_; ++i)
    sum += copula ? gaussian_information(values[i]) : values[i];
  return sum / bins_;
}

Statistics Profiler::statistics(std::size_t index) const {
  const double* values = profile(index);
  Statistics found = profile_statistics(values, bins_);
  if (method_.statistic == kMindy) {
    const double bottom = values[bins_], top = values[bins_ + 1];
    found[kMindy] = method_.estimator == Estimator::kCopula
                        ? gaussian_information(top) - gaussian_information(bottom)
                        : top - bottom;
  }
  return found;
}

double Profiler::information(const Pairs& pairs, const Method& method) {
  if (method.estimator == Estimator::kCopula) {
    return gaussian_information(
        fisher_correlation(pairs.x.data(), pairs.y.data(), nullptr, nullptr, pairs.size()));
  }
  return tree_.estimate({pairs.x.data(), pairs.jitter_x}, {pairs.y.data(), pairs.jitter_y}, nullptr,
                        pairs.size(), method.k, *workers_);
}

}  // namespace trim

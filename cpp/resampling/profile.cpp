#include "resampling/profile.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "kernels/dispatch.hpp"
#include "ksg/conditioning.hpp"
#include "resampling/copula.hpp"

namespace trim {
namespace {

// Fixed rather than tuned per instruction set, since the precision shows in the null draws.
constexpr std::uint32_t kLargestFloatBin = 256;
constexpr double kTwinsPerSample = 0.02;
constexpr std::uint32_t kMaxLanes = kVectorAlignment / sizeof(float);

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

template <class T>
void Profiler::open(Queue<T>& queue, std::uint32_t size, std::uint32_t lanes,
                    void (*kernel)(const BinBatch<T>&, double*)) {
  const std::size_t axis = std::size_t{size} * lanes;
  T* memory = queue.memory.reserve(axis * (method_.k + 4));
  std::fill_n(memory, 2 * axis, T{0});  // lanes that stay empty are constant bins
  const double widening = std::is_same_v<T, float> ? kFloatJitter / kJitter : 1;
  queue.batch = {memory,
                 memory + axis,
                 memory + 2 * axis,
                 size,
                 method_.k,
                 static_cast<T>(widening * pairs_->jitter_x),
                 static_cast<T>(widening * pairs_->jitter_y),
                 nullptr};
  queue.lanes = lanes;
  queue.kernel = kernel;
}

template <class T>
void Profiler::push(Queue<T>& queue, const T* x, const T* y, const std::uint32_t* members,
                    double* result) {
  const std::size_t lanes = queue.lanes, size = queue.batch.size;
  T* to_x = queue.batch.x + queue.results.size();
  T* to_y = queue.batch.y + queue.results.size();
  for (std::size_t i = 0; i < size; ++i) {
    to_x[i * lanes] = x[members[i]];
    to_y[i * lanes] = y[members[i]];
  }
  queue.results.push_back(result);
  if (queue.results.size() == lanes) flush(queue);
}

template <class T>
void Profiler::flush(Queue<T>& queue) {
  if (queue.results.empty()) return;
  double sums[kMaxLanes];
  queue.batch.digamma = digamma_.table(queue.batch.size);
  queue.kernel(queue.batch, sums);
  for (std::size_t lane = 0; lane < queue.results.size(); ++lane) {
    *queue.results[lane] = digamma_.information(sums[lane], queue.batch.size, method_.k);
  }
  queue.results.clear();
}

void Profiler::prepare(BinKind& kind, std::uint32_t size, Precision precision) {
  const Kernels& set = kernels();
  kind.size = size;
  kind.floats.results.clear();
  kind.doubles.results.clear();
  if (method_.estimator == Estimator::kCopula) {
    kind.route = BinKind::kCopula;
  } else if (search_ != Search::kTree && precision == Precision::kNullDraw &&
             !pairs_->x32.empty() && size <= kLargestFloatBin) {
    kind.route = BinKind::kFloat;
    open(kind.floats, size, set.lanes32, set.all_pairs32);
  } else if (search_ == Search::kAllPairs ||
             (search_ == Search::kFastest && size <= set.all_pairs_limit)) {
    kind.route = BinKind::kDouble;
    open(kind.doubles, size, set.lanes64, set.all_pairs64);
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
  prepare(bin_, pairs.size() / bins_, precision);
  if (method.statistic == kMindy) prepare(tail_, tail_size(pairs.size()), precision);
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
      push(kind.floats, pairs.x32.data(), pairs.y32.data(), members, result);
      break;
    case BinKind::kDouble:
      push(kind.doubles, pairs.x.data(), pairs.y.data(), members, result);
      break;
    case BinKind::kTree:
      *result = tree_.estimate({pairs.x.data(), pairs.jitter_x}, {pairs.y.data(), pairs.jitter_y},
                               members, kind.size, method_.k, *workers_);
      break;
  }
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

void Profiler::finish() {
  for (BinKind* kind : {&bin_, &tail_}) {
    flush(kind->floats);
    flush(kind->doubles);
  }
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
  double mean = 0, low = values[0], high = values[0], squares = 0;
  for (std::uint32_t i = 0; i < bins_; ++i) {
    mean += values[i];
    low = std::min(low, values[i]);
    high = std::max(high, values[i]);
  }
  mean /= bins_;
  for (std::uint32_t i = 0; i < bins_; ++i) squares += (values[i] - mean) * (values[i] - mean);
  double mindy = 0;
  if (method_.statistic == kMindy) {
    const double bottom = values[bins_], top = values[bins_ + 1];
    mindy = method_.estimator == Estimator::kCopula
                ? gaussian_information(top) - gaussian_information(bottom)
                : top - bottom;
  }
  return {std::sqrt(squares / bins_), std::max(high - mean, mean - low), high - low, mindy};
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

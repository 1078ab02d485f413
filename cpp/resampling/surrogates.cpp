#include "resampling/surrogates.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/dispatch.hpp"
#include "resampling/copula.hpp"

namespace trim {
namespace {

constexpr std::size_t kTaskPoints = 1 << 13;
// Up to this many values for each vector lane, comparing all pairs is faster than sorting.
constexpr std::uint32_t kCountedPerLane = 48;

// Consecutive draws, each of 3 x n normals.
struct Slice {
  const double* normals;
  std::size_t draws;
};

// For any method: makes each draw's X and Y, and hands them to a profiler.
class alignas(kVectorAlignment) DrawByDraw {
 public:
  DrawByDraw(std::uint32_t n, const Method& method, Workers& workers)
      : method_(method), profiler_(workers), ascending_(n) {
    pairs_.x.resize(n);
    pairs_.y.resize(n);
    if (method.estimator == Estimator::kCopula) {
      pairs_.quantiles = normal_quantiles(n);
      if (n <= kCountedPerLane * kernels().lanes32) rounded_.resize(n);
    }
    if (method.float_suffices(n, 0)) pairs_.narrow.resize(n);
    std::iota(ascending_.begin(), ascending_.end(), 0U);
  }

  void run(Slice slice, const double* weights, double* out) {
    const std::size_t n = pairs_.size();
    profiler_.start(pairs_, method_, Precision::kNullDraw, slice.draws);
    for (std::size_t draw = 0; draw < slice.draws; ++draw) {
      make_pairs(slice.normals + draw * 3 * n, weights);
      profiler_.add(ascending_.data());
    }
    profiler_.finish();
    for (std::size_t i = 0; i < slice.draws; ++i)
      out[i] = profiler_.statistics(i)[method_.statistic];
  }

 private:
  void make_pairs(const double* rows, const double* weights) {
    const std::size_t n = pairs_.size();
    if (!pairs_.narrow.empty()) kernels().mix(rows, n, weights, pairs_.narrow.data());
    if (!rounded_.empty()) {
      kernels().mix(rows, n, weights, rounded_.data());
      if (score_rounded<&Point<float>::x>(pairs_.x) && score_rounded<&Point<float>::y>(pairs_.y))
        return;
    }
    make_variable(rows, weights, pairs_.x);
    make_variable(rows, weights + 3, pairs_.y);
  }

  void make_variable(const double* rows, const double* weights, std::vector<double>& values) {
    const std::size_t n = values.size();
    const double a = weights[0], b = weights[1], c = weights[2];
    for (std::size_t i = 0; i < n; ++i) {
      values[i] = a * rows[i] + b * rows[n + i] + c * rows[2 * n + i];
    }
    if (pairs_.quantiles.empty()) return;
    rank_values(values.data(), pairs_.size(), sorted_, scratch_);
    normal_scores(sorted_, pairs_.quantiles.data(), values.data());
  }

  // Ranks one axis by counting the smaller values. Rounding keeps their order unless it makes a
  // tie, and any tie lowers the sum of the counts: then this returns false.
  template <float Point<float>::* Axis>
  bool score_rounded(std::vector<double>& scores) {
    const std::size_t n = scores.size();
    axis_.resize(n);
    ranks_.resize(n);
    for (std::size_t i = 0; i < n; ++i) axis_[i] = rounded_[i].*Axis;
    kernels().count_below32(axis_.data(), n, axis_.data(), n, ranks_.data());
    for (std::size_t i = 0; i < n; ++i) scores[i] = pairs_.quantiles[ranks_[i]];
    return std::accumulate(ranks_.begin(), ranks_.end(), 0U) == n * (n - 1) / 2;
  }

  Method method_;
  Profiler profiler_;
  Pairs pairs_;
  std::vector<std::uint32_t> ascending_, ranks_;
  std::vector<Point<float>> rounded_;  // present if the copula ranks by counting
  std::vector<float> axis_;
  std::vector<Ranked> sorted_, scratch_;
};

// For KSG with all bins in float32. Lays a slice out in vector lanes once, after which each triple
// mixes its points right where the kernel reads them.
class alignas(kVectorAlignment) InLanes {
 public:
  InLanes(std::uint32_t n, const Method& method, Workers&)
      : method_(method), n_(n), bins_(method.bin_count(n)) {}

  void run(Slice slice, const double* weights, double* out) {
    if (slice.normals != laid_out_) lay_out(slice);
    const std::size_t lanes = queue_.lanes(), points = lanes * (n_ / bins_);
    for (std::size_t batch = 0; batch * lanes < values_.size(); ++batch) {
      kernels().mix(normals_ + batch * 3 * points, points, weights, queue_.points());
      queue_.estimate(queue_.points(), values_.data() + batch * lanes);
    }
    for (std::size_t i = 0; i < slice.draws; ++i) {
      out[i] = profile_statistics(values_.data() + i * bins_, bins_)[method_.statistic];
    }
  }

 private:
  void lay_out(Slice slice) {
    const std::uint32_t size = n_ / bins_;
    queue_.open(kernels().all_pairs32, size, method_.k, 0, 0);
    const std::size_t lanes = queue_.lanes(), points = lanes * size, count = slice.draws * bins_;
    values_.resize((count + lanes - 1) / lanes * lanes);
    normals_ = memory_.reserve(values_.size() * 3 * size);
    for (std::size_t at = 0; at < values_.size(); ++at) {
      const std::size_t bin = std::min(at, count - 1);  // spare lanes repeat the last
      const double* from = slice.normals + bin / bins_ * 3 * n_ + bin % bins_ * size;
      double* to = normals_ + at / lanes * 3 * points + at % lanes;
      for (std::size_t row = 0; row < 3; ++row, from += n_, to += points) {
        for (std::size_t i = 0; i < size; ++i) to[i * lanes] = from[i];
      }
    }
    laid_out_ = slice.normals;
  }

  Method method_;
  std::uint32_t n_, bins_;
  BinQueue<float> queue_;
  AlignedBuffer<double> memory_;
  const double* laid_out_ = nullptr;
  double* normals_ = nullptr;  // batches x 3 x points of a bin x lanes
  std::vector<double> values_;
};

template <class Desk>
void run_tasks(Slice all, std::uint32_t n, const double* mixing, std::size_t triples,
               const Method& method, Workers& workers, double* out) {
  std::vector<Desk> desks(static_cast<std::size_t>(workers.threads()), Desk(n, method, workers));
  // Consecutive tasks take the same draws, which then stay in cache.
  std::size_t length = kTaskPoints / n + 1;
  if (length > 8) length -= length % 8;
  const std::size_t slices = (all.draws + length - 1) / length;
  workers.for_each(slices * triples, [&](std::size_t task, int thread) {
    const std::size_t triple = task % triples, begin = task / triples * length;
    const Slice slice{all.normals + begin * 3 * n, std::min(length, all.draws - begin)};
    desks[static_cast<std::size_t>(thread)].run(slice, mixing + triple * 6,
                                                out + triple * all.draws + begin);
  });
}

}  // namespace

void surrogate_statistics(const double* normals, std::size_t draws, std::uint32_t n,
                          const double* mixing, std::size_t triples, const Method& method,
                          Workers& workers, double* out) {
  const bool floats_only = method.float_suffices(n, 0) && method.statistic != kMindy;
  const auto run = floats_only ? run_tasks<InLanes> : run_tasks<DrawByDraw>;
  run({normals, draws}, n, mixing, triples, method, workers, out);
}

}  // namespace trim

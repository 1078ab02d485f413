#include "resampling/surrogates.hpp"

#include <algorithm>
#include <numeric>

#include "resampling/copula.hpp"

namespace trim {
namespace {

constexpr std::size_t kTaskPoints = 1 << 13;

struct alignas(kVectorAlignment) Desk {
  explicit Desk(Workers& workers) : profiler(workers) {}
  Profiler profiler;
  Pairs pairs;
  std::vector<Ranked> sorted, scratch;
};

template <class T>
void mix(const double* rows, const double* weights, std::vector<T>& values) {
  const std::size_t n = values.size();
  const double a = weights[0], b = weights[1], c = weights[2];
  for (std::size_t i = 0; i < n; ++i) {
    values[i] = static_cast<T>(a * rows[i] + b * rows[n + i] + c * rows[2 * n + i]);
  }
}

// Fills whichever of the two precisions the profiler will read.
void make_variable(const double* rows, const double* weights, Desk& desk,
                   std::vector<double>& values, std::vector<float>& floats, bool floats_only) {
  mix(rows, weights, floats);
  if (floats_only) return;
  mix(rows, weights, values);
  if (desk.pairs.quantiles.empty()) return;
  rank_values(values.data(), desk.pairs.size(), desk.sorted, desk.scratch);
  normal_scores(desk.sorted, desk.pairs.quantiles.data(), values.data());
}

}  // namespace

void surrogate_statistics(const double* normals, std::size_t draws, std::uint32_t n,
                          const double* mixing, std::size_t triples, const Method& method,
                          Workers& workers, double* out) {
  Pairs blank;
  blank.x.resize(n);
  blank.y.resize(n);
  if (method.estimator == Estimator::kCopula) blank.quantiles = normal_quantiles(n);
  if (method.float_suffices(n, 0)) blank.x32 = blank.y32 = std::vector<float>(n);
  const bool floats_only = !blank.x32.empty() && method.statistic != kMindy;  // its bins are larger
  std::vector<Desk> desks;
  for (int i = 0; i < workers.threads(); ++i) desks.emplace_back(workers).pairs = blank;
  std::vector<std::uint32_t> ascending(n);
  std::iota(ascending.begin(), ascending.end(), 0U);

  // Consecutive tasks take the same draws, which then stay in cache.
  std::size_t length = kTaskPoints / n + 1;
  if (length > 8) length -= length % 8;
  const std::size_t slices = (draws + length - 1) / length;
  workers.for_each(slices * triples, [&](std::size_t task, int thread) {
    Desk& desk = desks[static_cast<std::size_t>(thread)];
    const std::size_t triple = task % triples, begin = task / triples * length;
    const std::size_t count = std::min(length, draws - begin);
    desk.profiler.start(desk.pairs, method, Precision::kNullDraw, count);
    for (std::size_t draw = begin; draw < begin + count; ++draw) {
      const double *rows = normals + draw * 3 * n, *weights = mixing + triple * 6;
      make_variable(rows, weights, desk, desk.pairs.x, desk.pairs.x32, floats_only);
      make_variable(rows, weights + 3, desk, desk.pairs.y, desk.pairs.y32, floats_only);
      desk.profiler.add(ascending.data());
    }
    desk.profiler.finish();
    for (std::size_t i = 0; i < count; ++i) {
      out[triple * draws + begin + i] = desk.profiler.statistics(i)[method.statistic];
    }
  });
}

}  // namespace trim

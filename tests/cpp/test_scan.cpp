// The nulls, the scan and the threads.
#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>
#include <thread>

#include "base/random.hpp"
#include "check.hpp"
#include "resampling/scan.hpp"

namespace {

using namespace trim;

constexpr std::uint32_t kSamples = 120;
const std::vector<std::string> kNames{"x", "y", "z", "gapped", "tied", "sparse"};

// z switches the dependence of y on x.
std::vector<double> make_values() {
  Stream stream(1);
  std::vector<double> values(kNames.size() * kSamples);
  for (double& value : values) value = stream.uniform();
  for (std::uint32_t i = 0; i < kSamples; ++i) {
    const auto at = [&](std::size_t variable) -> double& {
      return values[variable * kSamples + i];
    };
    if (at(2) > 0.5) at(1) = at(0) + at(1) / 50;
    if (i % 9 == 0) at(3) = std::nan("");
    at(4) = std::floor(3 * at(4));
    if (i > 20) at(5) = std::nan("");
  }
  return values;
}

bool same(const Outcome& a, const Outcome& b) {
  return a.n == b.n && a.observed == b.observed && a.null_mean == b.null_mean &&
         a.null_sd == b.null_sd && a.exceedances == b.exceedances && a.draws == b.draws;
}

void outcomes_depend_on_neither_threads_nor_company(const Dataset& data) {
  const std::vector<Triple> triples{{0, 1, 2}, {0, 1, 3}, {0, 1, 4},   {0, 1, 5},
                                    {0, 4, 2}, {3, 4, 1}, {0, 1, 3, 2}};
  Workers one(1), three(3);
  for (const Estimator estimator : {Estimator::kKsg, Estimator::kCopula}) {
    for (const Null null : {Null::kPermutation, Null::kShift}) {
      for (const Statistic statistic : {kSigma, kMindy}) {
        const ScanOptions options{{estimator, statistic, 0, 3}, null, 0, 450, true};
        const std::vector<Outcome> all = scan(data, triples, options, three);
        for (std::size_t i = 0; i < triples.size(); ++i) {
          CHECK(same(all[i], scan(data, {triples[i]}, options, one)[0]));
        }
        CHECK(all[0].exceedances[statistic] == 0);
        CHECK(all[0].draws == (null == Null::kShift ? kSamples - 1 : 450));
        CHECK(all[1].n == kSamples - 14);
        CHECK(!all[3].tested);
      }
    }
  }
}

void draws_can_be_continued(const Dataset& data) {
  Workers workers(2);
  const auto count = [&](std::uint64_t first, std::uint64_t last) {
    const ScanOptions options{{}, Null::kPermutation, first, last, false};
    return scan(data, {{0, 1, 4}}, options, workers)[0].exceedances[kSigma];
  };
  CHECK(count(0, 333) > 0);
  CHECK(count(0, 333) + count(333, 900) == count(0, 900));
}

void shifts_visit_every_rotation_once(const Dataset& data) {
  const Edge edge(data[0], data[1], {&data[2]}, {});
  const Resampler resampler(edge, Null::kShift, data[2], nullptr);
  std::vector<std::uint32_t> order(kSamples), scratch;
  std::set<std::uint32_t> seen;
  for (std::uint64_t draw = 0; draw < resampler.capacity(); ++draw) {
    resampler.deal(draw, order.data(), scratch);
    const std::uint32_t shift = (order[0] + kSamples - data[2].order[0]) % kSamples;
    for (std::uint32_t i = 0; i < kSamples; ++i) {
      CHECK(order[i] == (data[2].order[i] + shift) % kSamples);
    }
    seen.insert(shift);
  }
  CHECK(seen.size() == kSamples - 1 && seen.count(0) == 0);
}

void stratified_draws_stay_in_their_strata(const Dataset& data) {
  const Edge edge(data[0], data[1], {&data[2], &data[4]}, {});
  std::vector<std::uint32_t> stratum(kSamples), order(kSamples), scratch;
  for (std::uint32_t i = 0; i < kSamples; ++i) stratum[data[4].order[i]] = i / 6;
  for (const Null null : {Null::kPermutation, Null::kShift}) {
    Resampler(edge, null, data[2], &data[4]).deal(7, order.data(), scratch);
    CHECK(order != data[2].order);
    CHECK(std::is_permutation(order.begin(), order.end(), data[2].order.begin()));
    for (std::uint32_t i = 0; i < kSamples; ++i)
      CHECK(stratum[order[i]] == stratum[data[2].order[i]]);
  }
}

// The same shuffles in both precisions: the statistics must agree draw by draw, far more closely
// than they vary. Where float32 cannot do that, the edge must refuse it.
void float_leaves_the_null_unchanged() {
  constexpr std::uint32_t n = 150, draws = 2000;
  enum Shape { kSmooth, kFewTies, kCounts, kMostlyZero, kRanks, kOutlier, kFineStructure, kShapes };
  const Method method;
  Workers workers(1);
  for (int shape = 0; shape < kShapes; ++shape) {
    Stream stream(5);
    std::vector<double> values(2 * n);
    for (std::uint32_t i = 0; i < 2 * n; ++i) {
      const double v = stream.uniform() + (i % n) / 100.0;
      const double shapes[] = {v,
                               i % 20 == 0 ? 1 : v,
                               std::floor(4 * v),
                               std::max(0.0, std::floor(9 * v) - 15),
                               static_cast<double>(i < n ? i : i * 7 % n),
                               i == 3 ? 1e9 : v,
                               std::floor(4 * v) + 1e-8 * v};
      values[i] = shapes[shape];
    }
    const Dataset data(values.data(), {"x", "y"}, n, 0, workers);
    const Edge edge(data[0], data[1], {}, method);
    CHECK(edge.pairs().narrow.empty() == (shape >= kOutlier));
    Profiler exact(workers), single(workers);
    exact.start(edge.pairs(), method, Precision::kExact, draws);
    single.start(edge.pairs(), method, Precision::kNullDraw, draws);
    std::vector<std::uint32_t> orders(n * draws);
    for (std::uint32_t draw = 0; draw < draws; ++draw) {
      std::uint32_t* order = orders.data() + draw * n;
      stream.permutation(order, n);
      exact.add(order);
      single.add(order);
    }
    exact.finish();
    single.finish();
    double sum = 0, squares = 0, bias = 0, error = 0;
    for (std::uint32_t draw = 0; draw < draws; ++draw) {
      const double a = exact.statistics(draw)[kSigma], b = single.statistics(draw)[kSigma];
      sum += a / draws, squares += a * a / draws;
      bias += (b - a) / draws, error += (b - a) * (b - a) / draws;
    }
    const double spread = std::sqrt(squares - sum * sum);
    CHECK(std::abs(bias) < 0.01 * spread);
    CHECK(std::sqrt(error) < 0.05 * spread);
  }
}

void shuffles_are_uniform() {
  std::map<std::vector<std::uint32_t>, double> counts;
  std::vector<std::uint32_t> order(5);
  for (std::uint64_t draw = 0; draw < 60000; ++draw) {
    Stream(subkey(9, draw)).permutation(order.data(), 5);
    ++counts[order];
  }
  double chi_square = 0;
  for (const auto& entry : counts) chi_square += (entry.second - 500) * (entry.second - 500) / 500;
  CHECK(counts.size() == 120);
  CHECK(chi_square < 173);  // the 99.9% point for 119 degrees of freedom
}

void failures_leave_the_parallel_region_as_exceptions() {
  const auto throws = [](Workers& workers, const std::function<void(std::size_t, int)>& task) {
    try {
      workers.for_each(5000, task);
    } catch (const std::runtime_error&) {
      return true;
    }
    return false;
  };
  Workers plain(2), polled(2, [] { throw std::runtime_error("interrupted"); });
  CHECK(throws(plain, [](std::size_t i, int) {
    if (i == 77) throw std::runtime_error("failed");
  }));
  CHECK(!throws(plain, [](std::size_t, int) {}));
  CHECK(throws(
      polled, [](std::size_t, int) { std::this_thread::sleep_for(std::chrono::milliseconds(1)); }));
}

}  // namespace

int main() {
  const std::vector<double> values = make_values();
  Workers workers(2);
  const Dataset data(values.data(), kNames, kSamples, 0, workers);
  outcomes_depend_on_neither_threads_nor_company(data);
  draws_can_be_continued(data);
  shifts_visit_every_rotation_once(data);
  stratified_draws_stay_in_their_strata(data);
  float_leaves_the_null_unchanged();
  shuffles_are_uniform();
  failures_leave_the_parallel_region_as_exceptions();
  return trim::test::finish();
}

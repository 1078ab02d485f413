// The fast routes of the null draws, against plain ones, on every kernel.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "base/random.hpp"
#include "check.hpp"
#include "kernels/dispatch.hpp"
#include "resampling/copula.hpp"
#include "resampling/scan.hpp"
#include "resampling/surrogates.hpp"

namespace {

using namespace trim;

void the_shuffle_is_that_of_a_stream() {
  for (std::uint32_t n = 0; n < 5000; n += 1 + n / 40 * 30) {
    std::vector<std::uint32_t> expected(n), found(n), places(n + 16);
    Stream(subkey(1, n)).permutation(expected.data(), n);
    kernels().shuffle(subkey(1, n), n, places.data(), found.data());
    CHECK(found == expected);
  }
}

template <class T, class Kernel>
void counts_are_strict_for_either_sign(Kernel count_below) {
  Stream stream(2);
  for (std::uint32_t m = 1; m < 200; ++m) {
    std::vector<T> values(1 + stream.below(50)), bars(m);
    for (std::vector<T>* list : {&values, &bars}) {
      for (T& value : *list) value = static_cast<T>(stream.below(5)) * (stream.below(2) ? 1 : -1);
    }
    std::vector<std::uint32_t> expected(m), found(m);
    for (std::uint32_t i = 0; i < m; ++i) {
      for (const T value : values) expected[i] += value < bars[i];
    }
    count_below(values.data(), values.size(), bars.data(), m, found.data());
    CHECK(found == expected);
  }
}

double plain_surrogate(const double* rows, std::uint32_t n, const double* weights,
                       const Method& method) {
  Pairs pairs;
  if (method.estimator == Estimator::kCopula) pairs.quantiles = normal_quantiles(n);
  for (std::vector<double>* axis : {&pairs.x, &pairs.y}) {
    for (std::uint32_t i = 0; i < n; ++i) {
      axis->push_back(weights[0] * rows[i] + weights[1] * rows[n + i] +
                      weights[2] * rows[2 * n + i]);
    }
    weights += 3;
    if (pairs.quantiles.empty()) continue;
    std::vector<Ranked> sorted, scratch;
    rank_values(axis->data(), n, sorted, scratch);
    normal_scores(sorted, pairs.quantiles.data(), axis->data());
  }
  for (std::uint32_t i = 0; method.float_suffices(n, 0) && i < n; ++i) {
    pairs.narrow.push_back({static_cast<float>(pairs.x[i]), static_cast<float>(pairs.y[i])});
  }
  std::vector<std::uint32_t> order(n);
  std::iota(order.begin(), order.end(), 0U);
  Workers workers(1);
  Profiler profiler(workers);
  profiler.start(pairs, method, Precision::kNullDraw, 1);
  profiler.add(order.data());
  profiler.finish();
  return profiler.statistics(0)[method.statistic];
}

// In some draws the third row has ties, or values that only float32 ties.
void surrogates_equal_draws_made_one_by_one(std::uint32_t n, std::size_t draws) {
  Stream stream(3);
  std::vector<double> normals(draws * 3 * n);
  for (double& value : normals) value = stream.uniform() - 0.5;
  for (std::size_t draw = 0; draw < draws; draw += 3) {
    double* last = normals.data() + (draw * 3 + 2) * n;
    last[0] = last[n - 1] + (draw % 2 == 0 ? 0 : 1e-12);
  }
  const std::vector<double> mixing{.6, .8, 0, .3, .4, .8, 0, 0, 1, .5, .5, .5, 1, 0, 0, 0, 0, 1};
  Workers workers(2);
  for (const Estimator estimator : {Estimator::kKsg, Estimator::kCopula}) {
    for (const Statistic statistic : {kSigma, kMindy}) {
      const Method method{estimator, statistic, 0, 3};
      std::vector<double> found(3 * draws), expected;
      surrogate_statistics(normals.data(), draws, n, mixing.data(), 3, method, workers,
                           found.data());
      for (std::size_t at = 0; at < found.size(); ++at) {
        expected.push_back(
            plain_surrogate(&normals[at % draws * 3 * n], n, &mixing[at / draws * 6], method));
      }
      CHECK(found == expected);
    }
  }
}

// Small edges shuffle their points right into the vector lanes.
void the_scan_draws_the_permutations_of_its_edge(std::uint32_t n, const Method& method) {
  Stream stream(n);
  std::vector<double> values(3 * n);
  for (double& value : values) value = stream.uniform();
  values[2 * n] = NAN;
  Workers workers(1);
  const Dataset data(values.data(), {"x", "y", "z"}, n, 0, workers);
  std::vector<Trace> traces;
  scan(data, {{0, 1, 2}}, {method, Null::kPermutation, 7, 210, false}, workers, &traces);

  const Edge edge(data[0], data[1], {&data[2]}, method);
  std::vector<Statistics> expected;
  std::vector<std::uint32_t> order(edge.size());
  Profiler profiler(workers);
  for (std::uint64_t draw = 7; draw < 210; ++draw) {
    Stream(subkey(edge.key(), draw)).permutation(order.data(), edge.size());
    profiler.start(edge.pairs(), method, Precision::kNullDraw, 1);
    profiler.add(order.data());
    profiler.finish();
    expected.push_back(profiler.statistics(0));
  }
  CHECK(traces[0].draws == expected);
}

std::vector<std::string> numbered_names(std::uint32_t variables) {
  std::vector<std::string> names;
  for (std::uint32_t i = 0; i < variables; ++i) names.push_back(std::to_string(i));
  return names;
}

std::vector<Triple> on_first_edge(std::uint32_t variables) {
  std::vector<Triple> triples;
  for (std::uint32_t z = 2; z < variables; ++z) triples.push_back({0, 1, z});
  return triples;
}

// A gap gives each Z an ordering that is made on the spot, and ties make float32 repeat some bins.
void observed_values_are_those_of_each_triple_alone() {
  constexpr std::uint32_t kVariables = 200, kSamples = 151;
  Stream stream(5);
  std::vector<double> values(kVariables * kSamples);
  for (double& value : values) value = stream.uniform();
  values[0] = NAN;
  for (std::size_t i = 1; i < 12; i += 2) values[i] = values[i + 1];
  const std::vector<Triple> triples = on_first_edge(kVariables);
  Workers workers(1);
  const Dataset data(values.data(), numbered_names(kVariables), kSamples, 0, workers);
  const ScanOptions options{{}, Null::kPermutation, 0, 0, false};
  const std::vector<Outcome> together = scan(data, triples, options, workers);
  for (std::size_t i = 0; i < triples.size(); ++i) {
    CHECK(together[i].observed == scan(data, {triples[i]}, options, workers)[0].observed);
  }
}

// With many triples and many draws at once, the scan sorts the draws to count them.
void exceedances_are_the_draws_that_reach_the_statistic() {
  constexpr std::uint32_t kVariables = 450, kSamples = 40;
  Stream stream(4);
  std::vector<double> values(kVariables * kSamples);
  for (double& value : values) value = stream.uniform();
  const std::vector<Triple> triples = on_first_edge(kVariables);
  Workers workers(1);
  const Dataset data(values.data(), numbered_names(kVariables), kSamples, 0, workers);
  const ScanOptions options{{}, Null::kPermutation, 0, 1300, false};
  std::vector<Trace> traces;
  scan(data, {triples[0]}, options, workers, &traces);
  for (const Outcome& outcome : scan(data, triples, options, workers)) {
    std::uint64_t reached = 0;
    for (const Statistics& drawn : traces[0].draws) {
      reached += drawn[kSigma] >= outcome.observed[kSigma] - kTieTolerance;
    }
    CHECK(outcome.exceedances[kSigma] == reached);
  }
}

}  // namespace

int main() {
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    observed_values_are_those_of_each_triple_alone();
    for (const std::uint32_t n : {40U, 155U, 300U})
      the_scan_draws_the_permutations_of_its_edge(n, {});
    the_scan_draws_the_permutations_of_its_edge(100, {Estimator::kKsg, kMindy, 0, 4});
    the_shuffle_is_that_of_a_stream();
    counts_are_strict_for_either_sign<float>(set->count_below32);
    counts_are_strict_for_either_sign<double>(set->count_below64);
    surrogates_equal_draws_made_one_by_one(151, 53);
    surrogates_equal_draws_made_one_by_one(803, 4);
    exceedances_are_the_draws_that_reach_the_statistic();
  }
  return trim::test::finish();
}

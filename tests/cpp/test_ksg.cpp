// Every route to a KSG estimate, against brute force.
#include <algorithm>
#include <numeric>
#include <vector>

#include "base/random.hpp"
#include "check.hpp"
#include "kernels/dispatch.hpp"
#include "ksg/conditioning.hpp"
#include "resampling/copula.hpp"
#include "resampling/profile.hpp"

namespace {

using namespace trim;

double psi(std::size_t n) {
  double sum = -0.57721566490153286;
  for (std::size_t i = 1; i < n; ++i) sum += 1 / static_cast<double>(i);
  return sum;
}

std::vector<double> unit_spread(std::vector<double> v) {
  const auto n = static_cast<double>(v.size());
  const double mean = std::accumulate(v.begin(), v.end(), 0.0) / n;
  double squares = 0;
  for (const double value : v) squares += (value - mean) * (value - mean);
  for (double& value : v) value /= std::sqrt(squares / n);
  return v;
}

double brute_force(const Pairs& pairs, std::uint32_t k) {
  const std::vector<double> x = unit_spread(pairs.x), y = unit_spread(pairs.y);
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    std::vector<double> distances;
    for (std::size_t j = 0; j < x.size(); ++j) {
      distances.push_back(std::max(std::abs(x[i] - x[j]), std::abs(y[i] - y[j])));
    }
    std::nth_element(distances.begin(), distances.begin() + k, distances.end());
    for (const std::vector<double>* axis : {&x, &y}) {
      const auto near = [&](double v) { return std::abs(v - (*axis)[i]) < distances[k]; };
      sum += psi(static_cast<std::size_t>(std::count_if(axis->begin(), axis->end(), near)));
    }
  }
  return std::max(0.0, psi(x.size()) + psi(k) - sum / static_cast<double>(x.size()));
}

// Smooth, or in tight clusters with outliers.
Pairs random_pairs(std::uint32_t n, bool clustered, Stream& stream) {
  Pairs pairs;
  for (std::uint32_t i = 0; i < n; ++i) {
    const double u = stream.uniform(), v = stream.uniform();
    pairs.x.push_back(clustered ? stream.below(3) + 1e-4 * u + (i == 5 ? 50 : 0) : u);
    pairs.y.push_back(clustered && v < 0.7 ? 1e-4 * v : pairs.x.back() + v / 2);
  }
  return pairs;
}

std::vector<double> profile(const Pairs& pairs, const Method& method, Search search,
                            Precision precision = Precision::kExact) {
  Workers workers(1);
  Profiler profiler(workers, search);
  std::vector<std::uint32_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0U);
  profiler.start(pairs, method, precision, 1);
  profiler.add(order.data());
  profiler.finish();
  return {profiler.profile(0), profiler.profile(0) + profiler.bins()};
}

void every_route_equals_brute_force() {
  Stream stream(1);
  Workers workers(1);
  std::vector<std::uint32_t> sizes(68);
  std::iota(sizes.begin(), sizes.end(), 3U);
  sizes.insert(sizes.end(), {127, 128, 129, 700});
  for (const std::uint32_t n : sizes) {
    for (const std::uint32_t k : {1U, 2U, 3U, 4U, 10U, 40U}) {
      if (k >= n) continue;
      const Pairs pairs = random_pairs(n, (n + k) % 3 == 0, stream);
      const Method method{Estimator::kKsg, kSigma, 1, k};
      const double expected = brute_force(pairs, k);
      for (const Kernels* set : available_kernels()) {
        use_kernels(set->name);
        const double tree = profile(pairs, method, Search::kTree)[0];
        CHECK_NEAR(tree, expected, 1e-10);
        CHECK(profile(pairs, method, Search::kAllPairs)[0] == tree);
        CHECK_NEAR(mutual_information(pairs.x.data(), pairs.y.data(), n, k, 0, workers), expected,
                   1e-10);
      }
    }
  }
}

void float_draws_are_the_same_everywhere_and_rarely_differ_from_double() {
  Stream stream(2);
  const std::uint32_t bins = 5001;
  const Method method{Estimator::kKsg, kSigma, bins, 3};
  Pairs pairs = random_pairs(30 * bins, false, stream);
  for (const double value : pairs.x) pairs.x32.push_back(static_cast<float>(value));
  for (const double value : pairs.y) pairs.y32.push_back(static_cast<float>(value));
  const std::vector<double> exact = profile(pairs, method, Search::kAllPairs);
  const std::vector<double> single = profile(pairs, method, Search::kFastest, Precision::kNullDraw);
  int different = 0;
  for (std::size_t i = 0; i < bins; ++i) different += exact[i] != single[i];
  CHECK(different <= 5);
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    CHECK(profile(pairs, method, Search::kFastest, Precision::kNullDraw) == single);
  }
}

void a_constant_bin_gives_zero_despite_jitter() {
  Stream stream(3);
  Pairs pairs = random_pairs(40, false, stream);
  for (std::uint32_t i = 0; i < 20; ++i) pairs.x[i] = 7 + 7 * kJitter * (pairs.y[i] - 0.75);
  pairs.jitter_x = kJitter;
  for (const Search search : {Search::kAllPairs, Search::kTree}) {
    const std::vector<double> values = profile(pairs, {Estimator::kKsg, kSigma, 2, 3}, search);
    CHECK(values[0] == 0);
    CHECK(values[1] > 0.2);
  }
}

void the_sort_is_stable_on_awkward_values() {
  Stream stream(4);
  for (const std::uint32_t n : {0U, 1U, 17U, 5000U}) {
    for (int shape = 0; shape < 4; ++shape) {
      std::vector<Ranked> items, scratch;
      for (std::uint32_t i = 0; i < n; ++i) {
        const double u = stream.uniform();
        const double shapes[] = {u, std::floor(5 * u), std::exp(1400 * u - 720),
                                 (2 * u - 1) * 1.7e308};
        items.push_back({shapes[shape], i});
      }
      std::vector<Ranked> expected = items;
      std::stable_sort(expected.begin(), expected.end(),
                       [](const Ranked& a, const Ranked& b) { return a.value < b.value; });
      sort_ranked(items, scratch);
      CHECK(std::equal(items.begin(), items.end(), expected.begin(),
                       [](const Ranked& a, const Ranked& b) { return a.index == b.index; }));
    }
  }
}

void normal_quantiles_invert_the_distribution_function() {
  for (const std::uint32_t n : {1U, 2U, 151U, 10000U}) {
    const std::vector<double> quantiles = normal_quantiles(n);
    for (std::uint32_t i = 0; i < n; ++i) {
      CHECK_NEAR(std::erfc(-quantiles[i] / std::sqrt(2.0)) / 2, (i + 1.0) / (n + 1.0), 1e-13);
    }
  }
}

}  // namespace

int main() {
  every_route_equals_brute_force();
  float_draws_are_the_same_everywhere_and_rarely_differ_from_double();
  a_constant_bin_gives_zero_despite_jitter();
  the_sort_is_stable_on_awkward_values();
  normal_quantiles_invert_the_distribution_function();
  return trim::test::finish();
}

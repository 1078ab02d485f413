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
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    pairs.narrow.push_back({static_cast<float>(pairs.x[i]), static_cast<float>(pairs.y[i])});
  }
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

// Values on which float32 errs: near a grid, far from 0, tiny, huge, tied or with an outlier.
double awkward_value(int shape, Stream& stream) {
  const double u = stream.uniform(), grid = stream.below(400);
  const double shapes[] = {u,
                           grid + 1e-5 * u,
                           grid / 400 + kJitter * u,
                           300 + u,
                           1e5 + u,
                           1e-22 * u,
                           1e19 * u,
                           1e90 * u,
                           grid < 8 ? 1e4 * u : u,
                           grid < 8 ? kJitter * u : u,
                           7 + kJitter * u};
  return shapes[shape];
}

// Bins of one shape are too few to make CheckedBins give up on float32.
void checked_floats_give_the_bits_of_double() {
  constexpr int kShapes = 11;
  constexpr std::uint32_t kBins = 19;
  Stream stream(5);
  int float_errors = 0;
  for (int round = 0; round < 4 * kShapes * kShapes; ++round) {
    const std::uint32_t size = 10 + stream.below(55), k = round % 5 == 0 ? 1 + stream.below(6) : 3;
    Pairs pairs;
    pairs.jitter_x = pairs.jitter_y = kJitter;
    for (std::uint32_t i = 0; i < size * kBins; ++i) {
      pairs.x.push_back(awkward_value(round % kShapes, stream));
      pairs.y.push_back(awkward_value(round / kShapes % kShapes, stream));
    }
    const Method method{Estimator::kKsg, kSigma, kBins, k};
    const std::vector<double> exact = profile(pairs, method, Search::kAllPairs);
    std::vector<std::uint32_t> order(pairs.size());
    std::iota(order.begin(), order.end(), 0U);
    for (const Kernels* set : available_kernels()) {
      use_kernels(set->name);
      CheckedBins bins;
      bins.open({pairs.x.data(), kJitter}, {pairs.y.data(), kJitter}, pairs.size(), size, k);
      std::vector<double> found(kBins, -1);
      for (std::size_t i = 0; i < kBins; ++i) bins.push(order.data() + i * size, &found[i]);
      bins.flush();
      CHECK(found == exact);
    }
    if (round % kShapes > 3 || round / kShapes % kShapes > 3) continue;
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      pairs.narrow.push_back({static_cast<float>(pairs.x[i]), static_cast<float>(pairs.y[i])});
    }
    pairs.jitter_x = pairs.jitter_y = 0;
    float_errors += profile(pairs, method, Search::kFastest, Precision::kNullDraw) != exact;
  }
  CHECK(float_errors > 20);  // so the check had something to catch
}

void the_check_passes_most_smooth_bins() {
  Stream stream(6);
  std::vector<Point<float>> points(30);
  std::vector<std::uint32_t> order(points.size());
  std::iota(order.begin(), order.end(), 0U);
  BinQueue<float> queue;
  queue.open(kernels().all_pairs_checked, 30, 3, 0, 0);
  int doubtful = 0;
  for (int bin = 0; bin < 500; ++bin) {
    for (Point<float>& point : points) {
      point = {static_cast<float>(stream.uniform()), static_cast<float>(stream.uniform())};
    }
    double estimate = 0;
    queue.push(points.data(), order.data(), &estimate);
    queue.flush();
    doubtful += queue.gave_nan(0);
  }
  CHECK(doubtful < 25);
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
  checked_floats_give_the_bits_of_double();
  the_check_passes_most_smooth_bins();
  a_constant_bin_gives_zero_despite_jitter();
  the_sort_is_stable_on_awkward_values();
  normal_quantiles_invert_the_distribution_function();
  return trim::test::finish();
}

// The normal generator, the spectrum and the integrator, against closed forms.
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "model/model.hpp"
#include "model/normal.hpp"

namespace {

using namespace trim;

std::vector<double> run(const Model& model, const Schedule& schedule, std::vector<double> start,
                        const Drive& drive = {}, std::size_t replicas = 1, int threads = 1) {
  std::vector<double> out(replicas * schedule.rows * model.nodes);
  Workers workers(threads);
  simulate(model, schedule, start.data(), drive, 7, replicas, workers, out.data());
  return out;
}

template <class Error, class Call>
bool throws(Call call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}

void normals_follow_the_distribution_into_both_tails() {
  std::vector<double> values(4'000'000);
  Stream stream(1);
  draw_normals(stream, 2, values.data(), values.size());
  const auto n = static_cast<double>(values.size());
  for (const double cut : {-4.2, -3.7, -3.0, -2.0, -1.0, -0.1, 0.0, 0.2, 1.5, 2.5, 3.7, 4.2}) {
    const double p = 0.5 * std::erfc(-cut / std::sqrt(2.0));
    const auto below =
        std::count_if(values.begin(), values.end(), [&](double v) { return v < 2 * cut; });
    CHECK_NEAR(static_cast<double>(below), n * p, 4 * std::sqrt(n * p * (1 - p)));
  }
  double squares = 0;
  for (const double value : values) squares += value * value;
  CHECK_NEAR(squares / n, 4.0, 4 * 4 * std::sqrt(2 / n));
}

void the_radius_is_exact_or_a_close_bound() {
  for (const std::uint32_t n : {2u, 9u, kExactSpectrumNodes, kExactSpectrumNodes + 1, 5000u}) {
    std::vector<Link> star, path;
    for (std::uint32_t i = 1; i < n; ++i) {
      star.push_back({0, i});
      path.push_back({i - 1, i});
    }
    const std::vector<double> weights(n - 1, 3.0);
    const double slack = n <= kExactSpectrumNodes ? 1e-9 : 0.01;
    const double of_star = laplacian_radius(n, star, weights) / (3.0 * n);
    const double of_path =
        laplacian_radius(n, path, weights) / (6 + 6 * std::cos(std::acos(-1.0) / n));
    CHECK(of_star > 1 - 1e-9 && of_star < 1 + slack);
    CHECK(of_path > 1 - 1e-9 && of_path < 1 + slack);
  }
  CHECK_NEAR(laplacian_radius(1000, {{3, 4}}, {5.0}), 10.0, 1e-9);
  CHECK(laplacian_radius(3, {}, {}) == 0);
}

void the_variance_is_right_however_stiff_the_edge() {
  for (const double weight : {10.0, 39.0, 150.0}) {
    const Model model{2, {{0, 1}}, {}, 0, weight, 1, 1, 0.5};
    const std::vector<double> x = run(model, {0.01, 100, 2, 100'000}, {0, 0});
    double squares = 0;
    for (std::size_t i = 0; i < x.size(); i += 2) squares += std::pow(x[i] - x[i + 1], 2);
    CHECK_NEAR(squares / 100'000 / (0.25 / (2 * weight + 1)), 1.0, 0.03);
  }
}

void regulators_vote_with_their_signs() {
  const Model model{4, {{0, 1}}, {{0, 2, 1}, {0, 3, -1}}, 3, 0.5, 1, 0, 0};
  const auto gap = [&](double activator, double inhibitor) {
    const std::vector<double> x = run(model, {0.01, 0, 50, 1}, {1, 0, activator, inhibitor});
    return x[0] - x[1];
  };
  CHECK_NEAR(gap(3, 2), std::exp(-3.0), 1e-4);  // Exactly at the threshold.
  CHECK_NEAR(gap(3, 2.5), std::exp(-0.5), 1e-4);
  CHECK_NEAR(gap(0, -2), std::exp(-3.0), 1e-4);
}

void a_drive_acts_during_its_own_step() {
  const Model model{2, {}, {}, 0, 0, 0, 0, 0};
  const double values[] = {2, 4, -8};
  CHECK(run(model, {0.5, 1, 1, 2}, {0, 0}, {{1}, values, 1}) == std::vector<double>({0, 3, 0, -1}));
  CHECK(run(model, {0.5, 1, 1, 2}, {0, 0}, {{0}, values, 0}) == std::vector<double>({2, 0, 3, 0}));
}

void replicas_differ_and_threads_do_not_matter() {
  const Model model{3, {{0, 1}, {1, 2}}, {{0, 2, 1}}, 8, 0.5, 0, 0.1, 1};
  const Schedule schedule{0.01, 10, 3, 100};
  const std::vector<double> x = run(model, schedule, {0, 0, 0}, {}, 5, 1);
  CHECK(x == run(model, schedule, {0, 0, 0}, {}, 5, 3));
  CHECK(!std::equal(x.begin(), x.begin() + 300, x.begin() + 300));
}

void hopeless_runs_throw() {
  const Model stiff{2, {{0, 1}}, {}, 0, 1e308, 1, 0, 1}, mild{2, {{0, 1}}, {}, 0, 1, 1, 0, 1};
  CHECK(throws<std::invalid_argument>([&] { run(stiff, {0.01, 0, 1, 1}, {0, 0}); }));
  CHECK(throws<std::overflow_error>([&] { run(mild, {0.01, 0, 1, 9}, {1e308, -1e308}); }));
}

}  // namespace

int main() {
  normals_follow_the_distribution_into_both_tails();
  the_radius_is_exact_or_a_close_bound();
  the_variance_is_right_however_stiff_the_edge();
  regulators_vote_with_their_signs();
  a_drive_acts_during_its_own_step();
  replicas_differ_and_threads_do_not_matter();
  hopeless_runs_throw();
  return trim::test::finish();
}

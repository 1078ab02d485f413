// The score test's parts against slow and plain ways to the same numbers, on every set of kernels.
#include <algorithm>
#include <numeric>

#include "base/random.hpp"
#include "outcomes.hpp"
#include "score/cumulants.hpp"
#include "score/scales.hpp"
#include "score/tester.hpp"

namespace {

using namespace trim;
using namespace trim::score;
using namespace trim::test;

Values noise(std::size_t n, std::uint64_t key) {
  Stream stream(key);
  Values values = zeros(n);
  for (std::size_t i = 0; i < n; ++i) values[i] = stream.uniform() + stream.uniform() - 1;
  return values;
}

void cumulants_match_the_library() {
  for (const std::size_t n : {1U, 7U, 8U, 33U, 2500U}) {
    const Values w = noise(n, n);
    FlipCumulants cumulants(w.data(), w.size());
    for (const double t : {0.01, 0.4, 1.0, 1.1, 9.0, 300.0, 2.0}) {
      double value = 0, slope = 0, curvature = 0;
      for (const double weight : w) {
        value += std::log(std::cosh(t * weight));
        slope += weight * std::tanh(t * weight);
        curvature += std::pow(weight / std::cosh(t * weight), 2);
      }
      const Cumulants found = cumulants.at(t);
      CHECK_NEAR(found.value, value, 1e-11 * (1 + value));
      CHECK_NEAR(found.slope, slope, 1e-10);
      CHECK_NEAR(found.curvature, curvature, 1e-10);
    }
  }
}

void students_t_has_its_tabled_quantiles() {
  for (const auto [t, freedom, p] : {std::array{63.657, 1.0, 0.01},
                                     {3.182, 3.0, 0.05},
                                     {5.408, 7.0, 0.001},
                                     {0.703, 9.0, 0.5},
                                     {2.756, 29.0, 0.01},
                                     {3.646, 30.0, 0.001},
                                     {1.980, 120.0, 0.05}}) {
    CHECK_NEAR(two_sided_p(student_z(t, freedom)) / p, 1, 0.003);
    CHECK(student_z(-t, freedom) == -student_z(t, freedom));
  }
}

// On two slides, of which the second lies on a line, where a quadratic has only three terms.
void scales_divide_the_squares(std::size_t dimensions, std::uint32_t first, std::uint32_t n) {
  Positions positions{noise(n * dimensions, n), dimensions};
  for (std::size_t at = first * dimensions; at < n * dimensions; ++at) {
    if (at % dimensions != 0) positions.values[at] = 2;
  }
  const Runs slides{{0, first}, {first, n}};
  const Scales scales(positions, first_indices(n), slides);
  const auto total = [](const Values& of) { return std::accumulate(of.begin(), of.end(), 0.0); };
  CHECK(total(scales.sizes()) == n - 2);

  Values values = noise(n, 1), squares;
  double expected = dot(values, values);
  for (const Run slide : slides) expected -= std::pow(slide.sum(values.data()), 2) / slide.size();
  scales.measure(values, squares);
  CHECK_NEAR(total(squares), expected, 1e-8 * n);

  // A plane is all in its slide's last band.
  for (std::size_t at = 0; at < n; ++at) {
    values[at] = at < first ? 0 : 3 * positions.at(scales.order()[at], 0) + 1;
  }
  scales.measure(values, squares);
  CHECK(squares.back() > 0 && total(squares) - squares.back() < 1e-8 * n);
}

void the_saddlepoint_is_near_all_sign_patterns() {
  constexpr std::size_t kTerms = 16;
  for (std::uint64_t key = 0; key < 10; ++key) {
    Values w = noise(kTerms, key);
    for (double& term : w) term += 0.3;
    const Moments moments{std::accumulate(w.begin(), w.end(), 0.0), dot(w, w)};
    Values sums{0};
    for (const double term : w) {
      const std::size_t half = sums.size();
      for (std::size_t i = 0; i < half; ++i) sums.push_back(sums[i] - term), sums[i] += term;
    }
    const auto reached = [&](double sum) { return std::abs(sum) >= moments.sum - 1e-12; };
    const double exact =
        static_cast<double>(std::count_if(sums.begin(), sums.end(), reached)) / (1 << kTerms);
    const double ratio = two_sided_p(flip_z(w.data(), kTerms, moments)) / exact;
    CHECK(ratio > 0.7 && ratio < 2);
  }
  const Values same(8, 1.0);
  CHECK_NEAR(two_sided_p(flip_z(same.data(), 8, {8, 8})), 2.0 / 256, 1e-9);
}

// A rotation that wraps round the padded length changes sign.
void spectra_give_the_variance_of_all_rotations() {
  for (const auto& [n, length] :
       {std::pair{40U, 128U}, {256U, 256U}, {300U, 512U}, {1024U, 1024U}, {1500U, 2048U}}) {
    Values terms = noise(n, 1), contrast = noise(n, 2), power;
    centre(terms.data(), n), centre(contrast.data(), n);
    double squares = 0;
    for (std::size_t shift = 0; shift < length; ++shift) {
      double sum = 0;
      for (std::size_t i = 0; i < n; ++i) {
        const std::size_t at = (i + shift) % length;
        if (at < n) sum += terms[i] * contrast[at] * (at < i ? -1 : 1);
      }
      squares += sum * sum;
    }
    Spectra spectra;
    spectra.measure({{0, n}}, terms.data(), power);
    CHECK_NEAR(dot(power, spectra.rotations({{0, n}}, contrast).weights), squares / (n - 1), 1e-9);
  }
}

void profiles_are_cut_where_they_step() {
  const Values even(6, 1.0);
  CHECK((cut_profile({0, 0, 1, 1, 1, 5}, even, 2) == Indices{0, 2, 5, 6}));
  CHECK((cut_profile({2, 2, 2, 2, 2, 2}, even, 2) == Indices{0, 6}));
  CHECK(effect_of({0, 1, 0.9}, {1, 1, 1}) == Effect::kPositive);
  CHECK(effect_of({1, 0.5, 0}, {1, 1, 1}) == Effect::kNegative);
  CHECK(effect_of({0, 1, 0}, {1, 1, 1}) == Effect::kNonMonotonic);
  CHECK(effect_of({3}, {1}) == Effect::kFlat);
  const Values x{0, 0, 1, 1}, y{0, 1, 0, 1};
  CHECK_NEAR(grid_entropy(x.data(), y.data(), {0, 1, 2, 3}, 2), 1, 1e-12);
  CHECK_NEAR(grid_entropy(x.data(), x.data(), {0, 1, 2, 3}, 2), 0.5, 1e-12);
  CHECK_NEAR(grid_entropy(x.data(), x.data(), {0, 1, 2, 3}, 32), 0.1, 1e-12);
}

// Awkward variables: a copy, near copies, ties, gaps, a constant, a category, a value of groups.
struct Problem {
  static constexpr std::uint32_t kVariables = 37, kCategory = 0, kOfGroups = 1;

  Problem(std::uint32_t samples, bool designed, bool series)
      : n(samples), values(noise(kVariables * n, n)), covariate(noise(n, 5)) {
    Stream stream(2);
    for (std::uint32_t i = 0; i < n; ++i) {
      const auto at = [&](std::size_t v) -> double& { return values[v * n + i]; };
      groups.push_back(static_cast<std::int32_t>(i % 9));
      at(kCategory) = stream.below(3), at(kOfGroups) = groups[i] % 3;
      at(2) = at(2) > 0, at(4) = at(5), at(6) = at(5) + at(6) / 20, at(7) = 1;
      at(8) += at(3) > 0 ? 2 * at(9) : -2 * at(9);
      at(10) = std::round(at(10) * 2);
      for (const std::size_t v : {11U, 12U, 30U}) at(v) = stream.below(12) == 0 ? NAN : at(v);
    }
    std::vector<std::string> names;
    for (std::uint32_t v = 0; v < kVariables; ++v) names.push_back(std::to_string(v));
    // Many samples are slow under sanitizers, and then the awkward variables suffice.
    for (std::uint32_t v = 2; v < (n < 2000 ? kVariables : 13); ++v) nodes.push_back(v);
    for (std::uint32_t v = 0; v < kVariables; ++v)
      known.push_back({names[v], static_cast<std::int32_t>(v)});
    known[kCategory] = {names[kCategory], -1, &values[kCategory * n], 3};
    known[kOfGroups] = {names[kOfGroups], -1, &values[kOfGroups * n], 0};
    const Design design(n, covariate.data(), designed, designed ? groups.data() : nullptr);
    table.emplace(TableBase(names, known, design, 0, series ? in_series() : independent()),
                  values.data(), one);
  }

  std::uint32_t n;
  Values values, covariate;
  std::vector<std::int32_t> groups;
  Regulators known;
  Indices nodes;
  std::vector<Lagged> regulators{{0, 0}, {1, 0}, {2, 0}, {3, 0}, {3, 1}, {5, -1}, {7, 0}, {11, 0}};
  Workers one{1}, two{2};
  std::optional<Table> table;
};

void no_number_depends_on_how_it_is_reached(Problem&& problem) {
  const Table& table = *problem.table;
  const Candidates candidates =
      all_pairs_of(table, problem.nodes, problem.nodes.size(), problem.regulators);
  use_kernels("baseline");
  const Findings all = scan(table, candidates, {1, 1}, problem.one);
  CHECK(all.stored.size() == all.tested && all.tail.size() == all.tested);
  CHECK(all.tested > (problem.n < 2000 ? 2000 : 150) && all.skipped > 0);
  std::vector<Query> queries;
  for (const Outcome& o : all.stored) {
    CHECK(o.p_score > 0 && o.p_score <= 1 && std::abs(o.r) <= 1);
    queries.push_back(query_of(o));
  }
  CHECK(same(scan(table, as_listed(table, queries), {1, 1}, problem.two).stored, all.stored));
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    for (const double threshold : {0.2, 0.01}) {
      std::vector<Outcome> low;
      std::copy_if(all.stored.begin(), all.stored.end(), std::back_inserter(low),
                   [=](const Outcome& o) { return o.p_score <= threshold; });
      const Findings screened = scan(table, candidates, {threshold, threshold}, problem.two);
      CHECK(same(screened.stored, low));
      CHECK(screened.tested == all.tested && screened.skipped == all.skipped);
    }
  }
  Tester tester(table);
  for (std::size_t i = 0; i < queries.size(); i += 41) {
    const double p = curves(queries[i], true, tester).p_additive;
    const Profile profile = describe(queries[i], {0, 2, true}, tester);
    CHECK(p > 0 && p <= 1);
    CHECK(profile.samples.size() == static_cast<std::size_t>(all.stored[i].n));
    for (std::size_t b = 0; b < profile.r.size(); ++b) {
      CHECK(profile.low[b] <= profile.r[b] + 1e-9 && profile.r[b] <= profile.high[b] + 1e-9);
    }
  }
}

void blocks_of_nodes_add_up(Problem&& problem) {
  blocks_add_up_to_the_whole(problem.nodes, [&](const Indices& nodes, std::size_t leading) {
    const Table& table = *problem.table;
    return scan(table, all_pairs_of(table, nodes, leading, problem.regulators), {0.05, 0.1},
                problem.two);
  });
}

// Without a design, where a regulator's values are kept changes only which edges it is left off.
void a_regulator_may_lie_outside_the_table() {
  constexpr std::uint32_t kSamples = 80;
  Values values = noise(4 * kSamples, 3);
  for (double& value : values) value = std::round(4 * value);
  const std::vector<std::string> names{"a", "b", "c", "d"};
  const Regulators regulators{{"d", 3}, {"d", -1, &values[3 * kSamples]}};
  Workers one(1);
  const Table table({names, regulators, Design(kSamples, nullptr, 0, nullptr), 0}, values.data(),
                    one);
  const auto along = [&](std::int32_t z, const Indices& nodes) {
    std::vector<Outcome> found =
        scan(table, all_pairs_of(table, nodes, nodes.size(), {{z, 0}}), {1, 1}, one).stored;
    for (Outcome& outcome : found) outcome.z = 0;
    return found;
  };
  CHECK(table.size() == 4 && along(0, {0, 1, 2, 3}).size() == 3 &&
        along(1, {0, 1, 2, 3}).size() == 6);
  CHECK(same(along(0, {0, 1, 2, 3}), along(1, {0, 1, 2})));
}

}  // namespace

int main() {
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    cumulants_match_the_library();
    the_saddlepoint_is_near_all_sign_patterns();
    spectra_give_the_variance_of_all_rotations();
  }
  students_t_has_its_tabled_quantiles();
  scales_divide_the_squares(2, 4, 40);
  scales_divide_the_squares(2, 777, 1000);
  scales_divide_the_squares(3, 500, 531);
  profiles_are_cut_where_they_step();
  no_number_depends_on_how_it_is_reached({33, false, false});
  no_number_depends_on_how_it_is_reached({151, false, false});
  no_number_depends_on_how_it_is_reached({120, true, false});
  no_number_depends_on_how_it_is_reached({200, false, true});
  // With slices, which at 2,100 samples the variables with gaps are too short for.
  no_number_depends_on_how_it_is_reached({2100, false, false});
  no_number_depends_on_how_it_is_reached({2400, true, false});
  blocks_of_nodes_add_up({151, false, false});
  blocks_of_nodes_add_up({120, true, true});
  a_regulator_may_lie_outside_the_table();
  return trim::test::finish();
}

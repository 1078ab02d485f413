// The count model's parts against brute force and closed forms, and its scan against itself.
#include <algorithm>
#include <cstring>
#include <numeric>
#include <string>

#include "base/random.hpp"
#include "check.hpp"
#include "counts/additive.hpp"
#include "counts/describe.hpp"
#include "counts/quantiles.hpp"
#include "counts/scan.hpp"

using namespace trim;
using namespace trim::counts;

namespace {

// What is left of a row must be orthogonal to every group and every earlier row.
void remainders_are_orthogonal(std::uint32_t n) {
  Stream stream(n);
  const Indices runs{0, n / 3, n / 3 + 2, n};
  std::vector<Values> rows(5, Values(blocked(n)));
  Values weights(blocked(n)), left(blocked(n)), coefficients;
  for (std::uint32_t i = 0; i < n; ++i) {
    weights[i] = stream.uniform();
    rows[0][i] = i > n / 2 ? stream.uniform() : 0, rows[1][i] = stream.uniform();
    rows[2][i] = rows[0][i] - 2 * rows[1][i] + 1;
    rows[4][i] = stream.uniform();
  }
  const Basis basis(Basis(runs), rows);
  Equations equations;
  equations.build(basis, weights.data(), nullptr, 7);
  CHECK(equations.rank() == 5);
  const double squares = equations.remainder(7, 7, coefficients);
  simd().combine(basis.view(), coefficients.data(), left.data());
  const Values weighted = score::product(left, weights);
  CHECK_NEAR(score::dot(weighted, left), squares, 1e-9);
  CHECK_NEAR(score::dot(weighted, rows[4]), squares, 1e-9);
  for (std::size_t k = 0; k < 4; ++k) CHECK_NEAR(score::dot(weighted, rows[k]), 0, 1e-9);
  for (std::size_t g = 0; g < 3; ++g) {
    CHECK_NEAR(std::accumulate(weighted.data() + runs[g], weighted.data() + runs[g + 1], 0.0), 0,
               1e-9);
  }
}

void standings_match_closed_forms() {
  // A relative variance of 1 gives the geometric distribution.
  for (const double mean : {0.1, 3.0, 400.0}) {
    for (const double count : {0.0, 1.0, 7.0, 200.0, 201.0, 900.0}) {
      const Standing found = standing_of(count, mean, 1);
      const double odds = mean / (1 + mean), tolerance = count > 200 ? 0.01 : 1e-12;
      CHECK_NEAR(found.below, 1 - std::pow(odds, count), tolerance);
      CHECK_NEAR(found.up_to, 1 - std::pow(odds, count + 1), tolerance);
    }
  }
  CHECK_NEAR(standing_of(2, 1, 1e-9).up_to, 2.5 / std::exp(1), 1e-6);
  for (double z = -5; z < 5; z += 0.25) {
    CHECK_NEAR(normal_quantile(std::erfc(-z / std::sqrt(2)) / 2), z, 1e-6);
  }
  CHECK_NEAR(mean_cosine({0, 0.5}, 1), 1 / std::acos(0), 1e-12);
  CHECK_NEAR(mean_cosine({0.5, 0.5}, 2), -1, 1e-12);
}

// Genes with geometric counts, a gene with one count, and two conditions: a category with gaps,
// and a value of whole groups.
struct Cells {
  static constexpr std::uint32_t kCells = 203, kGenes = 19, kCategory = kGenes + 1;

  Cells() {
    Stream stream(1);
    for (std::uint32_t i = 0; i < kCells; ++i) {
      depths.push_back(0.5 + stream.uniform());
      covariate.push_back(stream.uniform() < 0.4);
      groups.push_back(i == 0 ? 99 : static_cast<std::int32_t>(stream.below(9)));
    }
    for (std::uint32_t v = 0; v <= kGenes; ++v) {
      for (std::uint32_t i = 0; i < kCells; ++i) {
        double value = std::floor(-std::log(1 - stream.uniform()) * depths[i] * (1 + v));
        if (v == kGenes) value = i == 5;
        if (value != 0) values.push_back(value), cells.push_back(static_cast<std::int32_t>(i));
      }
      starts.push_back(static_cast<std::int64_t>(values.size()));
      names.push_back(std::to_string(v));
      known.push_back({names.back(), static_cast<std::int32_t>(v)});
    }
    for (std::uint32_t i = 0; i < kCells; ++i) {
      category.push_back(groups[i] == 3 ? std::nan("") : i % 3);
      of_groups.push_back(groups[i] % 4);
    }
    known.push_back({"category", -1, category.data(), 3});
    known.push_back({"of groups", -1, of_groups.data(), 0});
  }

  Table table() const {
    return {{values.data(), cells.data(), starts.data()},
            names,
            known,
            score::Design(kCells, covariate.data(), 1, groups.data()),
            depths.data(),
            0};
  }

  Values values, depths, covariate, category, of_groups;
  std::vector<std::int32_t> cells, groups;
  std::vector<std::int64_t> starts{0};
  std::vector<std::string> names;
  score::Regulators known;
};

bool same(const Outcome& a, const Outcome& b) {
  const double left[] = {a.r, a.trend, a.bend, a.p_score},
               right[] = {b.r, b.trend, b.bend, b.p_score};
  return a.x == b.x && a.y == b.y && a.z == b.z && a.n == b.n && a.level == b.level &&
         std::memcmp(left, right, sizeof left) == 0;
}

bool same(const std::vector<Outcome>& a, const std::vector<Outcome>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](auto& x, auto& y) { return same(x, y); });
}

void scans_give_the_same_bits() {
  const Cells cells;
  Indices nodes(Cells::kGenes + 1);
  std::iota(nodes.begin(), nodes.end(), 0U);
  const std::vector<score::Lagged> regulators{
      {0, 0}, {Cells::kCategory, 0}, {Cells::kCategory + 1, 0}};
  const score::Jobs jobs = all_pairs_of(nodes, nodes.size(), regulators, cells.known);
  const auto run = [&](const score::Jobs& which, double keep, int threads, std::size_t bytes) {
    Workers workers(threads);
    return scan(cells.table(), which, {keep, -1}, workers, bytes);
  };
  const score::Findings all = run(jobs, 1, 1, kMostDenseBytes);
  CHECK(all.tested + all.skipped == 171 + 2 * 190 && all.tested >= 153 + 2 * 171);
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    CHECK(same(run(jobs, 1, 3, 7 * 24 * Cells::kCells).stored, all.stored));
  }

  std::vector<Outcome> small;
  std::vector<Query> queries;
  for (const Outcome& outcome : all.stored) {
    if (outcome.p_score <= 0.1) small.push_back(outcome);
    queries.push_back({outcome.x, outcome.y, {outcome.z, 0}, {}});
  }
  CHECK(!small.empty() && same(run(jobs, 0.1, 2, kMostDenseBytes).stored, small));
  CHECK(same(run(as_listed(queries), 1, 2, 0).stored, all.stored));

  const Table table = cells.table();
  Tester tester(table);
  for (std::size_t i = 0; i < queries.size(); i += 23) {
    CHECK(same(tester.test(queries[i]), all.stored[i]));
    const double p = p_additive(queries[i], tester);
    const score::Profile profile = describe(queries[i], all.stored[i].level, {0, 2}, true, tester);
    CHECK(p > 0 && p <= 1 && profile.starts.back() == profile.rows.size());
    for (std::size_t b = 0; b < profile.r.size(); ++b) {
      CHECK(-1 <= profile.low[b] && profile.low[b] <= profile.r[b]);
      CHECK(profile.r[b] <= profile.high[b] && profile.high[b] <= 1);
    }
  }
  const Outcome given_itself = tester.test({1, 2, {0, 0}, {0, 0}});
  CHECK(given_itself.obstacle == static_cast<std::int32_t>(Obstacle::kExplained));
}

}  // namespace

int main() {
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    for (std::uint32_t n = 12; n < 100; ++n) remainders_are_orthogonal(n);
  }
  standings_match_closed_forms();
  scans_give_the_same_bits();
  return test::finish();
}

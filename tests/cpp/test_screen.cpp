// Every screen against the scan that tests each triple, on every set of kernels.
#include <numeric>

#include "base/random.hpp"
#include "outcomes.hpp"
#include "score/screen.hpp"

namespace {

using namespace trim;
using namespace trim::score;
using namespace trim::test;

struct Shape {
  std::uint32_t samples, variables;
  std::uint32_t gaps_from;  // this variable and the later ones have gaps
  bool series = false;
  std::uint32_t groups = 0;
};

// Variables 0 and 1 are the Z, the second with two values. The next few are awkward.
struct Problem {
  static constexpr std::uint32_t kOrdinary = 7;

  explicit Problem(const Shape& shape) : values(std::size_t{shape.samples} * shape.variables) {
    const std::uint32_t n = shape.samples;
    Stream stream(n);
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = stream.uniform() + stream.uniform() - 1;
      if (shape.series && i > 0) values[i] += 0.7 * values[i - 1];
    }
    for (std::uint32_t i = 0; i < n; ++i) {
      const auto at = [&](std::size_t v) -> double& { return values[v * n + i]; };
      at(1) = at(1) > 0.2, at(2) = at(0) + at(2) / 300, at(3) = 1;
      at(4) = at(5) + at(4) / 30, at(6) += at(0) * at(5);
      for (std::uint32_t v = shape.gaps_from; v < shape.variables; ++v) {
        // The last has hardly any samples at one value of the second Z.
        const bool lopsided = v + 1 == shape.variables && at(1) == 1;
        if (stream.below(20) < (lopsided ? 19U : 1 + v % 3)) at(v) = NAN;
      }
      groups.push_back(static_cast<std::int32_t>(std::sqrt(1.0 * i / n) * shape.groups));
    }
    std::vector<std::string> names;
    for (std::uint32_t v = 0; v < shape.variables; ++v) names.push_back(std::to_string(v));
    for (std::uint32_t x = 2; x < shape.variables; ++x) {
      nodes.push_back(x);
      for (std::uint32_t y = x + 1; y < shape.variables; y += 1 + x % 3) edges.push_back({x, y});
    }
    const Design design(n, nullptr, 0, shape.groups > 0 ? groups.data() : nullptr);
    table.emplace(TableBase(names, {{"0", 0}, {"1", 1}}, design, 0,
                            shape.series ? in_series() : independent()),
                  values.data(), workers);
  }

  Values values;
  std::vector<std::int32_t> groups;
  Indices nodes;
  std::vector<Pair> edges;
  Workers workers{2};
  std::optional<Table> table;
};

// Of the ordinary pairs along the first Z, the screen lets through those whose first z-scores are
// large, and hardly any other.
void it_is_sharp(const Table& table, const Triples& triples) {
  Tester tester(table), keeper(table);
  const ZForMeasurements& prepared = keeper.prepare(Query::along(triples.regulator));
  const NeededZ needed(prepared.contrasts, 0.1);
  Residuals residuals;
  residuals.reset(table, prepared, triples.variables);
  Screen screen;
  screen.reset(table, triples, prepared, needed, tester.workspace);
  CHECK(screen.applies());
  const auto slots = static_cast<std::uint32_t>(triples.variables.size());
  const std::uint32_t step = triples.all_pairs() ? kPanel : 1;
  Runs runs;
  for (std::uint32_t slot = 0; slot < slots; slot += step) {
    const Run run = runs.emplace_back(Run{slot, std::min(slot + step, slots)});
    residuals.compute(run.begin, run.end, tester.workspace);
    if (!screen.fits_roughly() || !screen.load_roughly(run, tester.workspace))
      screen.load(residuals, run);
  }
  std::vector<Pair> pairs = triples.pairs, passed = pairs, of_tile;
  screen.sift(passed, tester.workspace);
  for (std::size_t row = 0; triples.all_pairs() && row < runs.size(); ++row) {
    for (std::size_t column = row; column < runs.size(); ++column) {
      screen.sift(runs[row], runs[column], of_tile, tester.workspace);
      passed.insert(passed.end(), of_tile.begin(), of_tile.end());
    }
  }
  for (std::uint32_t a = 0; a < triples.leading; ++a) {
    for (std::uint32_t b = a + 1; b < slots; ++b) pairs.push_back({a, b});
  }
  const NeededZ slightly_less(prepared.contrasts, 0.11);
  for (const Pair& pair : pairs) {
    if (triples.variables[pair[0]] < Problem::kOrdinary) continue;
    const bool passes = std::find(passed.begin(), passed.end(), pair) != passed.end();
    const auto reaches = [&](NeededZ limit) {
      limit.threshold = 1;
      return !std::isinf(tester.test(prepared, residuals, pair, limit).p_score);
    };
    CHECK(passes ? reaches(slightly_less) : !reaches(needed));
  }
}

void screens_only_skip_work(const Shape& shape) {
  Problem problem(shape);
  const Table& table = *problem.table;
  const std::vector<Lagged> regulators{{0, 0}, {1, 0}};
  const Candidates listed = on_edges(table, problem.edges, regulators, nullptr);
  const Candidates all_pairs = all_pairs_of(table, problem.nodes, problem.nodes.size(), regulators);
  for (const Candidates& candidates : {all_pairs, listed}) {
    const Findings all = scan(table, candidates, {1, 1}, problem.workers);
    Values thresholds{0.3, 0.04, 0.004};
    // A triple that is exactly at the threshold leaves a screen the least room.
    for (const Outcome& o : all.stored) {
      if (o.p_score < 0.03 && thresholds.size() < 8) thresholds.push_back(o.p_score);
    }
    for (const double threshold : thresholds) {
      std::vector<Outcome> low;
      std::copy_if(all.stored.begin(), all.stored.end(), std::back_inserter(low),
                   [=](const Outcome& o) { return o.p_score <= threshold; });
      CHECK(!low.empty() || shape.samples < 50 || threshold < 0.01);
      for (const Kernels* set : available_kernels()) {
        use_kernels(set->name);
        const Findings screened = scan(table, candidates, {threshold, threshold}, problem.workers);
        CHECK(same(screened.stored, low));
        CHECK(screened.tested == all.tested && screened.skipped == all.skipped);
      }
    }
  }
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    it_is_sharp(table, listed.make(0));
    it_is_sharp(table, all_pairs.make(0));
  }
}

void the_bound_on_a_tail_holds_and_is_close() {
  Stream stream(1);
  for (std::size_t round = 0; round < 600; ++round) {
    const std::size_t n = 8 + stream.below(600);
    const double shift = 6 * stream.uniform() / std::sqrt(static_cast<double>(n));
    Values terms = zeros(n);
    for (std::size_t i = 0; i < n; ++i) {
      const double size = std::pow(-std::log(1 - stream.uniform()), static_cast<double>(round % 3));
      terms[i] = stream.uniform() < 0.5 + shift / 2 ? size : -size;
    }
    const Moments moments{std::accumulate(terms.begin(), terms.end(), 0.0), dot(terms, terms)};
    const double z = std::abs(flip_z(terms.data(), n, moments));
    const double most = most_flip_z(terms.data(), n, moments);
    CHECK(z <= most);
    if (n > 300 && round % 3 < 2 && z < 3) CHECK(most < z + 0.1);
  }
}

}  // namespace

int main() {
  the_bound_on_a_tail_holds_and_is_close();
  for (const Shape& shape : {Shape{33, 24, 20},
                             {97, 37, 37},
                             {200, 37, 27},
                             {150, 22, 4},
                             {210, 24, 18, false, 5},
                             {128, 24, 24, true},
                             {300, 22, 16, true},
                             {701, 16, 13, true, 3},
                             {17001, 10, 9}}) {
    screens_only_skip_work(shape);
  }
  return trim::test::finish();
}

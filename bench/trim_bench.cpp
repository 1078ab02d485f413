// The standalone benchmark: trim_bench [--json] [--quick] [--only GROUP]
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "base/aligned.hpp"
#include "base/random.hpp"
#include "kernels/dispatch.hpp"
#include "model/model.hpp"
#include "resampling/scan.hpp"
#include "resampling/surrogates.hpp"
#include "score/screen.hpp"

namespace {

using namespace trim;

class Report {
 public:
  Report(bool json, bool quick) : json_(json), quick_(quick) {
    std::printf(json ? "[" : "%-11s %-9s %-44s %12s\n", "group", "kernel", "case", "value");
  }
  ~Report() { std::fputs(json_ ? "\n]\n" : "", stdout); }

  bool quick() const { return quick_; }

  // The shortest of several runs, in microseconds.
  double time(const std::function<void()>& work) const {
    double best = INFINITY, spent = 0;
    for (int run = 0; run < (quick_ ? 1 : 3) || spent < (quick_ ? 0 : 2e5); ++run) {
      const auto start = std::chrono::steady_clock::now();
      work();
      const std::chrono::duration<double, std::micro> took =
          std::chrono::steady_clock::now() - start;
      best = std::min(best, took.count());
      spent += took.count();
    }
    return best;
  }

  void add(const char* group, const std::string& name, double value, const char* unit) {
    if (json_) {
      std::printf(R"(%s  {"group": "%s", "kernel": "%s", "case": "%s", "value": %g, "unit": "%s"})",
                  rows_++ == 0 ? "\n" : ",\n", group, kernels().name, name.c_str(), value, unit);
    } else {
      std::printf("%-11s %-9s %-44s %12.3f %s\n", group, kernels().name, name.c_str(), value, unit);
    }
    std::fflush(stdout);
  }

 private:
  bool json_, quick_;
  int rows_ = 0;
};

// Bell-shaped values; each row is correlated with the row before.
std::vector<double> make_values(std::size_t rows, std::uint32_t n) {
  Stream stream(1);
  std::vector<double> values(rows * n);
  for (std::size_t i = 0; i < values.size(); ++i) {
    for (int term = 0; term < 4; ++term) values[i] += stream.uniform() - 0.5;
    if (i >= n) values[i] += 0.6 * values[i - n];
  }
  return values;
}

struct Problem {
  Problem(std::uint32_t variables, std::uint32_t n)
      : values(make_values(variables, n)), data(values.data(), names(variables), n, 0, one) {}

  static std::vector<std::string> names(std::uint32_t count) {
    std::vector<std::string> list;
    for (std::uint32_t i = 0; i < count; ++i) list.push_back(std::to_string(i));
    return list;
  }

  Workers one{1};
  std::vector<double> values;
  Dataset data;
};

std::string shape(std::uint32_t bins, std::uint32_t size) {
  return std::to_string(bins) + " x " + std::to_string(size);
}

double time_per_bin(Report& report, std::uint32_t size, Search search, Precision precision) {
  const std::uint32_t bins = size > 30000 ? 1 : 16 * std::max(1U, 2000 / size);
  const Method method{Estimator::kKsg, kSigma, bins, 3};
  Problem problem(2, bins * size);
  Pairs pairs = Edge(problem.data[0], problem.data[1], {}, method).pairs();
  std::vector<std::uint32_t> order(pairs.size());
  std::iota(order.begin(), order.end(), 0U);
  Profiler profiler(problem.one, search);
  return report.time([&] {
    profiler.start(pairs, method, precision, 1);
    profiler.add(order.data());
    profiler.finish();
  }) / bins;
}

void ksg(Report& report) {
  const std::string fastest = kernels().name;
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    for (const std::uint32_t n :
         {30U, 60U, 100U, 130U, 160U, 200U, 250U, 300U, 1000U, 10000U, 100000U, 1000000U}) {
      if (report.quick() && n > 1000) break;
      const auto add = [&](const char* route, Search search, Precision precision) {
        report.add("ksg", std::to_string(n) + " points, " + route,
                   time_per_bin(report, n, search, precision), "us");
      };
      if (n <= 250) add("all pairs, float32", Search::kAllPairs, Precision::kNullDraw);
      if (n <= 1000) add("all pairs, float64", Search::kAllPairs, Precision::kExact);
      add("KD-tree", Search::kTree, Precision::kExact);
    }
  }
  use_kernels(fastest);
}

// Cycles in a microsecond.
double clock_rate(Report& report) {
  constexpr int kSteps = 1000000;
  volatile std::uint64_t sink = 1;
  const double chain = report.time([&] {
    std::uint64_t v = sink;
    for (int i = 0; i < kSteps; ++i) v ^= v >> 7, v ^= v << 9;  // 4 dependent one-cycle steps
    sink = v;
  });
  return 4.0 * kSteps / chain;
}

void vector_rate(Report& report) {
  // What the all-pairs kernel spends on a pair of points when k is 3.
  const double operations = std::string(kernels().name) == "avx512" ? 22.5 : 24.5;
  const double cycles_per_us = clock_rate(report);
  report.add("rate", "clock, from a dependent chain (x86 only)", cycles_per_us / 1e3, "GHz");
  for (const std::uint32_t n : {30U, 100U}) {
    const double cycles =
        cycles_per_us * time_per_bin(report, n, Search::kAllPairs, Precision::kNullDraw);
    report.add("rate", std::to_string(n) + " points, all pairs, float32",
               operations * n * (n - 1) / 2 / cycles, "lane operations a cycle");
  }
}

void profiles(Report& report) {
  for (const auto& [bins, size] : {std::pair{5U, 30U}, {100U, 30U}, {400U, 100U}}) {
    const std::uint32_t regulators = bins == 5 ? 2000 : 40;
    Problem problem(regulators + 2, bins * size);
    std::vector<Triple> triples;
    for (std::uint32_t z = 0; z < regulators; ++z) triples.push_back({0, 1, z + 2});
    for (const Estimator estimator : {Estimator::kKsg, Estimator::kCopula}) {
      const ScanOptions options{{estimator, kSigma, bins, 3}, Null::kPermutation, 0, 0, false};
      const Dataset& data = problem.data;
      const double took = report.time([&] { scan(data, triples, options, problem.one); });
      report.add("profile",
                 shape(bins, size) + (estimator == Estimator::kKsg ? ", KSG" : ", copula"),
                 took / regulators, "us");
    }
  }
}

void nulls(Report& report) {
  for (const std::uint32_t bins : {5U, 100U}) {
    const std::uint32_t n = 30 * bins, draws = 20000 / bins;
    Problem problem(4, n);
    for (const Estimator estimator : {Estimator::kKsg, Estimator::kCopula}) {
      const Method method{estimator, kSigma, bins, 3};
      const std::string label =
          shape(bins, 30) + (estimator == Estimator::kKsg ? ", KSG, " : ", copula, ");
      const auto add = [&](const char* name, Null null, std::int32_t given) {
        std::uint64_t drawn = 0;
        const double took = report.time([&] {
          drawn = scan(problem.data, {{0, 1, 2, given}}, {method, null, 0, draws, false},
                       problem.one)[0]
                      .draws;
        });
        report.add("null", label + name, took / static_cast<double>(drawn), "us a draw");
      };
      add("permutation", Null::kPermutation, -1);
      add("shift", Null::kShift, -1);
      add("permutation in strata", Null::kPermutation, 3);

      const std::vector<double> normals = make_values(3 * draws, n), mixing{.6, .8, 0, 0, .6, .8};
      std::vector<double> out(draws);
      const double took = report.time([&] {
        surrogate_statistics(normals.data(), draws, n, mixing.data(), 1, method, problem.one,
                             out.data());
      });
      report.add("null", label + "Gaussian", took / draws, "us a draw");
    }
  }
}

// A ring in which each node also links to a far one, with a regulator on every eighth link.
void integrator(Report& report) {
  for (const std::uint32_t nodes : {10U, 100U, 1000U, 10000U}) {
    Model model{nodes, {}, {}, 8, 0.5, 1e-3, 0.05, 0.01};
    Stream stream(2);
    for (std::uint32_t i = 0; i < nodes; ++i) {
      model.links.push_back({i, (i + 1) % nodes});
      model.links.push_back({i, (i + 2 + stream.below(nodes - 3)) % nodes});
      if (i % 4 == 0) model.regulators.push_back({2 * i, (i + 5) % nodes, 1});
    }
    const Schedule schedule{0.01, 0, (report.quick() ? 100000 : 4000000) / nodes, 1};
    std::vector<double> start(nodes), out(nodes);
    Workers one(1);
    const double took =
        report.time([&] { simulate(model, schedule, start.data(), {}, 0, 1, one, out.data()); });
    report.add("integrator", std::to_string(nodes) + " nodes",
               took / static_cast<double>(schedule.steps()), "us a step");
  }
}

void threads(Report& report) {
  Problem problem(102, 150);
  std::vector<Triple> many;
  for (std::uint32_t x = 0; x < (report.quick() ? 4 : 100); ++x) {
    for (std::uint32_t z = 0; z < 102; ++z) {
      if (z != x && z != x + 1) many.push_back({x, x + 1, z});
    }
  }
  const auto add = [&](const char* name, const std::vector<Triple>& triples, bool stop_early) {
    const ScanOptions options{{}, Null::kPermutation, 0, 5000, stop_early};
    Workers two(2);
    const double alone = report.time([&] { scan(problem.data, triples, options, problem.one); });
    const double paired = report.time([&] { scan(problem.data, triples, options, two); });
    report.add("threads", name, alone / paired, "times one thread");
  };
  add("two threads, many edges", many, true);
  add("two threads, one triple", {{0, 1, 2}}, false);
}

// A scan of one regulator on one thread.
struct ScoreCase {
  const char* name;
  std::uint32_t variables, samples;
  double tail = 0.001;  // the largest p-value that is needed
  bool series = false, gaps = false, listed = false;
};

// With gaps, one value in twenty is missing, except in the first variable.
std::vector<double> score_values(std::uint32_t variables, std::uint32_t n, bool gaps) {
  std::vector<double> values = make_values(variables, n);
  Stream stream(3);
  for (std::size_t i = n; gaps && i < values.size(); ++i) {
    if (stream.below(20) == 0) values[i] = NAN;
  }
  return values;
}

// The first variable is the regulator.
score::TableBase score_base(std::uint32_t variables, std::uint32_t n, bool series) {
  return {Problem::names(variables),
          {{Problem::names(1)[0], 0}},
          score::Design(n, nullptr, 0, nullptr),
          0,
          series ? score::in_series() : score::independent()};
}

// Nanoseconds for a triple and sample.
double score_scan(Report& report, const ScoreCase& given) {
  const std::uint32_t variables = report.quick() ? 40 : given.variables, n = given.samples;
  const std::vector<double> values = score_values(variables, n, given.gaps);
  Stream stream(4);
  Workers one(1);
  const score::Table table(score_base(variables, n, given.series), values.data(), one);
  score::Indices nodes(variables - 1);
  std::iota(nodes.begin(), nodes.end(), 1U);
  std::vector<score::Pair> edges;
  for (std::uint32_t i = 0; i < 5 * (variables - 2); ++i) {
    edges.push_back({1 + i / 5, 2 + i / 5 + stream.below(variables - 2 - i / 5)});
  }
  const std::vector<score::Lagged> regulators{{0, 0}};
  const score::Candidates candidates =
      given.listed ? score::on_edges(table, edges, regulators, nullptr)
                   : score::all_pairs_of(table, nodes, nodes.size(), regulators);
  const double time =
      report.time([&] { score::scan(table, candidates, {0.001, given.tail}, one); });
  return 1e3 * time / static_cast<double>(candidates.make(0).size() * n);
}

// The kernels of the screen by themselves, on noise that fits the cache.
void screen_kernels(Report& report, const char* kind, bool gaps, bool series) {
  constexpr std::uint32_t kSamples = 512, kFirst = kPanel, kSecond = 2 * kPanel, kEnd = 3 * kPanel;
  Workers one(1);
  const std::vector<double> values = score_values(kEnd, kSamples, gaps);
  const score::Table table(score_base(kEnd, kSamples, series), values.data(), one);
  score::Tester tester(table);
  const score::ZForMeasurements& z = tester.prepare(score::Query::along({0, 0}));
  const auto add = [&](const char* name, std::size_t count, const std::function<void()>& work) {
    report.add("screen", name + std::string(kind),
               1e3 * report.time(work) / static_cast<double>(count * kSamples), "ns a sample");
  };
  score::Triples triples{{}, score::first_indices(kEnd), kEnd, {}, false, {}};
  score::Residuals residuals;
  residuals.reset(table, z, triples.variables);
  residuals.compute(0, kEnd, tester.workspace);
  score::Screen screen;
  const auto load = [&] {
    screen.reset(table, triples, z, score::NeededZ(z.contrasts, 0.001), tester.workspace);
    for (const std::uint32_t first : {kFirst, kSecond})
      screen.load(residuals, {first, first + kFirst});
  };
  std::vector<score::Pair> passed;
  load();
  if (!series) {
    add("a pair in a tile", kPanel * kPanel,
        [&] { screen.sift({kFirst, kSecond}, {kSecond, kEnd}, passed, tester.workspace); });
  }
  triples.leading = 0;
  for (std::uint32_t x = kFirst; x < kSecond; ++x) {
    for (std::uint32_t y = kSecond; y < kEnd; ++y) triples.pairs.push_back({x, y});
  }
  load();
  add("a pair of rows", kPanel * kPanel,
      [&] { screen.sift(passed = triples.pairs, tester.workspace); });
  if (gaps || series) return;
  add("the residuals of a variable", kPanel,
      [&] { screen.load_roughly({kFirst, kSecond}, tester.workspace); });
}

void tail_kernels(Report& report) {
  constexpr std::uint32_t kSamples = 1024;
  const std::vector<double> noise = make_values(2, kSamples);
  score::Values terms(kSamples);
  for (std::size_t i = 0; i < kSamples; ++i) terms[i] = noise[i] * noise[kSamples + i];
  const double squares = score::dot(terms, terms);
  const double time = report.time(
      [&] { score::flip_z(terms.data(), kSamples, {4 * std::sqrt(squares), squares}); });
  report.add("score", "the tail of a sum", 1e3 * time / kSamples, "ns a sample");
}

void score_test(Report& report) {
  const std::string fastest = kernels().name;
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    screen_kernels(report, "", false, false);
    screen_kernels(report, " with gaps", true, false);
    screen_kernels(report, " in series", false, true);
    tail_kernels(report);
    for (const ScoreCase& one :
         {ScoreCase{"all pairs", 300, 500},
          {"all pairs, every p-value", 300, 500, 1},
          {"all pairs, 20,000 samples", 160, 20000},
          {"5 listed edges a variable", 2000, 500, 0.001, false, false, true},
          {"5% missing", 300, 500, 0.001, false, true},
          {"series", 300, 500, 0.001, true},
          {"series, every p-value", 100, 500, 1, true}}) {
      report.add("score", one.name, score_scan(report, one), "ns a triple and sample");
    }
  }
  use_kernels(fastest);
}

// One gene with a pack of others, on noise in segments of 64 cells.
void count_kernels(Report& report) {
  constexpr std::uint32_t kCells = 2048, kSegments = kCells / 64;
  const std::vector<double> y = make_values(3 * kPack, kCells);
  std::vector<double> x = make_values(3, kCells), sums((3 + 16 * kSegments) * kPack);
  score::Indices ends = score::first_indices(kSegments);
  for (std::uint32_t& end : ends) end = 64 * (end + 1);
  const std::string fastest = kernels().name;
  for (const Kernels* set : available_kernels()) {
    use_kernels(set->name);
    for (const std::size_t contrasts : {1U, 2U}) {
      const PairLanes pair{{&x[0], &x[kCells], &x[2 * kCells]},
                           y.data(),
                           2 * contrasts - 1,
                           kSegments,
                           ends.data(),
                           y.data()};
      const double time = report.time([&] {
        set->counts.lane_sums(pair, sums.data());
        set->counts.lane_moments(pair, y.data(), y.data(), contrasts, sums.data());
      });
      report.add("counts", contrasts == 1 ? "a pair along two levels" : "a pair along a gene",
                 1e3 * time / (kPack * kCells), "ns a cell");
    }
  }
  use_kernels(fastest);
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::pair<std::string, void (*)(Report&)>> groups{
      {"ksg", ksg},          {"rate", vector_rate},      {"profile", profiles},
      {"null", nulls},       {"integrator", integrator}, {"threads", threads},
      {"score", score_test}, {"counts", count_kernels}};
  bool json = false, quick = false;
  std::string only;
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    const auto named_next = [&](const auto& group) {
      return i + 1 < argc && group.first == argv[i + 1];
    };
    if (word == "--json") {
      json = true;
    } else if (word == "--quick") {
      quick = true;
    } else if (word == "--only" && std::any_of(groups.begin(), groups.end(), named_next)) {
      only = argv[++i];
    } else {
      std::fputs("usage: trim_bench [--json] [--quick] [--only GROUP]\ngroups:", stderr);
      for (const auto& group : groups) std::fprintf(stderr, " %s", group.first.c_str());
      std::fputs("\n", stderr);
      return 2;
    }
  }
  try {
    Report report(json, quick);
    for (const auto& [name, run] : groups) {
      if (only.empty() || only == name) run(report);
    }
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}

// What the score tests of measurements and of counts offer alike, and the checks of its arguments.
#pragma once

#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "bindings.hpp"
#include "score/describe.hpp"
#include "score/scan.hpp"

namespace trim::bindings {

using namespace py::literals;

using Integers = Array<std::int32_t>;

template <class Function>
auto compute(int threads, Function function) {
  const py::gil_scoped_release released;
  Workers workers = interruptible(threads);
  return function(workers);
}

template <class T, class Condition>
bool every(const Array<T>& array, Condition condition) {
  return std::all_of(array.data(), array.data() + array.size(), condition);
}

inline score::Design checked_design(std::uint32_t n, const Array<double>& covariates,
                                    const Integers& groups) {
  require(covariates.size() == 0 || (covariates.ndim() == 2 && covariates.shape(1) == n),
          "covariates must have one column for each sample");
  require(every(covariates, [](double v) { return std::isfinite(v); }),
          "covariates must be finite");
  require(groups.size() == 0 || groups.size() == n, "groups must have one label for each sample");
  return {n, covariates.data(), static_cast<std::size_t>(covariates.size()) / n,
          groups.size() == 0 ? nullptr : groups.data()};
}

// The regulators, with the array that they point into.
struct HeldRegulators {
  score::Regulators list;
  Array<double> values;

  const score::Regulators& checked(std::size_t variables, std::uint32_t n) const {
    for (const score::Regulator& z : list) {
      require(z.variable < static_cast<std::int64_t>(variables),
              "a regulator's variable must be in the table");
      require(!z.external() || values.shape(1) == n,
              "regulators must have one value for each sample");
    }
    return list;
  }
};

inline std::uint32_t known_variable(const score::TableBase& table, std::int32_t variable) {
  require(variable >= 0 && static_cast<std::size_t>(variable) < table.size(), "unknown variable");
  return static_cast<std::uint32_t>(variable);
}

inline score::Indices known_variables(const score::TableBase& table, const Integers& variables) {
  score::Indices known;
  for (py::ssize_t i = 0; i < variables.size(); ++i)
    known.push_back(known_variable(table, variables.data()[i]));
  return known;
}

inline score::Lagged known_regulator(const score::TableBase& table, std::int32_t z,
                                     std::int32_t lag) {
  require(z >= 0 && static_cast<std::size_t>(z) < table.regulator_count(), "unknown regulator");
  return {z, lag};
}

// score::Findings as arrays.
struct FoundArrays {
  py::array stored, tail;
  std::uint64_t tested;
  py::array first_skipped, skipped;
};

// A Table, with the arrays that it points into. The functions scan, p_additive and describe are
// found in the namespace of the Table and the Tester.
template <class Table, class Tester>
class TripleTest {
 public:
  template <class Function>
  TripleTest(py::tuple owned, Function make_table)
      : owned_(std::move(owned)), table_(make_table()) {}

  static py::class_<TripleTest> bind(py::module_& module, const char* name) {
    return py::class_<TripleTest>(module, name)
        .def("scan", &TripleTest::scan_all, "regulators"_a, "nodes"_a, "leading"_a, "edges"_a,
             "barred"_a, "keep"_a, "tail"_a, "threads"_a)
        .def("obstacle", &TripleTest::obstacle, "z"_a, "lag"_a)
        .def("test", &TripleTest::test, "triples"_a, "threads"_a)
        .def("test_given", &TripleTest::test_given, "triples"_a, "threads"_a)
        .def("level_scores", &TripleTest::level_scores, "triples"_a, "levels"_a, "threads"_a)
        .def("additive", &TripleTest::additive, "triples"_a, "threads"_a)
        .def("describe", &TripleTest::describe_all, "triples"_a, "levels"_a, "bins"_a, "splits"_a,
             "threads"_a)
        .def("profile", &TripleTest::profile, "triples"_a, "level"_a, "bins"_a, "splits"_a);
  }

  const Table& table() const { return table_; }

 private:
  using Query = score::Query;
  using Outcome = score::Outcome;

  // The results of function(i, tester) for each query. Those with the same regulator go to the same
  // thread as far as possible, which then prepares it once.
  template <class T, class Function>
  py::array_t<T> for_queries(const std::vector<Query>& queries, int threads,
                             Function function) const {
    const auto key = [&](std::size_t i) {
      const Query& query = queries[i];
      return std::tuple(query.regulator.z, query.regulator.lag, query.given.z, query.given.lag, i);
    };
    std::vector<std::size_t> order(queries.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::sort(order.begin(), order.end(), [&](auto a, auto b) { return key(a) < key(b); });
    std::vector<T> found(queries.size());
    compute(threads, [&](Workers& workers) {
      PerThread<Tester> testers(workers, table_);
      const auto one = [&](std::size_t at, Tester& tester) {
        workers.checkpoint();
        found[order[at]] = function(order[at], tester);
      };
      testers.for_each(order.size(), one,
                       std::clamp<std::size_t>(order.size() / (8 * testers.size()), 1, 64));
    });
    return to_array(std::move(found));
  }

  FoundArrays scan_all(const Integers& regulator_rows, const Integers& node_list,
                       std::size_t leading, const Integers& edge_rows,
                       const Array<std::uint8_t>& barred, double keep, double tail,
                       int threads) const {
    require(regulator_rows.ndim() == 2 && regulator_rows.shape(1) == 2,
            "regulators must have the columns z and lag");
    require(edge_rows.size() == 0 ||
                (edge_rows.ndim() == 2 && edge_rows.shape(1) == 2 && node_list.size() == 0),
            "give either nodes, or edges in two columns");
    std::vector<score::Lagged> regulators;
    for (py::ssize_t i = 0; i < regulator_rows.shape(0); ++i) {
      regulators.push_back(
          known_regulator(table_, regulator_rows.at(i, 0), regulator_rows.at(i, 1)));
    }
    require(barred.size() == 0 ||
                (node_list.size() == 0 &&
                 static_cast<std::size_t>(barred.size()) == regulators.size() * table_.size()),
            "barred goes with edges, and must have a flag for each regulator and variable");
    const score::Indices nodes = known_variables(table_, node_list),
                         ends = known_variables(table_, edge_rows);
    require(std::is_sorted(nodes.begin(), nodes.end()), "nodes must be sorted");
    require(leading <= nodes.size(), "leading must be at most the number of nodes");
    std::vector<score::Pair> edges;
    for (std::size_t i = 0; i < ends.size(); i += 2) edges.push_back({ends[i], ends[i + 1]});
    const std::uint8_t* flags = barred.size() == 0 ? nullptr : barred.data();
    const score::Candidates candidates = nodes.empty()
                                             ? on_edges(table_, edges, regulators, flags)
                                             : all_pairs_of(table_, nodes, leading, regulators);
    score::Findings found = compute(
        threads, [&](Workers& workers) { return scan(table_, candidates, {keep, tail}, workers); });
    return {to_array(std::move(found.stored)), to_array(std::move(found.tail)), found.tested,
            to_array(std::move(found.first_skipped)), to_array(std::move(found.skipped_each))};
  }

  int obstacle(std::int32_t z, std::int32_t lag) const {
    const Query alone{score::kNoVariable, score::kNoVariable, known_regulator(table_, z, lag)};
    return static_cast<int>(Tester(table_).prepare(alone).obstacle);
  }

  py::array_t<Outcome> test(const Integers& triples, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    return to_array(compute(threads, [&](Workers& workers) {
      return scan(table_, as_listed(queries), {1, -1, true}, workers).stored;
    }));
  }

  py::array_t<Outcome> test_given(const Integers& triples, int threads) const {
    const std::vector<Query> queries = read(triples, 6);
    return for_queries<Outcome>(
        queries, threads, [&](std::size_t i, Tester& tester) { return tester.test(queries[i]); });
  }

  py::array_t<double> level_scores(const Integers& triples, const Integers& levels,
                                   int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    require(levels.size() == triples.shape(0), "give a level for each triple");
    return for_queries<double>(queries, threads, [&](std::size_t i, Tester& tester) {
      if (tester.test(queries[i]).skipped()) return score::kNaN;
      const auto& prepared = tester.prepare(queries[i]);
      return score::level_score(prepared.axis, prepared.contrasts, tester.scores(),
                                levels.data()[i]);
    });
  }

  py::array_t<double> additive(const Integers& triples, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    return for_queries<double>(queries, threads, [&](std::size_t i, Tester& tester) {
      return p_additive(queries[i], tester);
    });
  }

  py::tuple describe_all(const Integers& triples, const Integers& levels, std::uint32_t bins,
                         std::uint32_t splits, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    require(levels.size() == triples.shape(0), "give a level for each triple");
    require(bins != 1, "there must be at least two bins");
    std::size_t width = 0;
    for (const Query& query : queries) {
      width = std::max<std::size_t>(width, table_.regulator(query.regulator.z).levels);
    }
    score::Values by_level(queries.size() * width, score::kNaN);
    const auto one = [&](std::size_t i, Tester& tester) {
      const auto found = describe(queries[i], levels.data()[i], {bins, splits}, false, tester);
      if (found.r.empty()) return found.description;
      const score::Axis& axis = tester.prepare(queries[i]).axis;
      for (std::size_t b = 0; axis.categorical && b < found.r.size(); ++b) {
        by_level[i * width + static_cast<std::size_t>(axis.values[b])] = found.r[b];
      }
      return found.description;
    };
    const py::array descriptions = for_queries<score::Description>(queries, threads, one);
    return py::make_tuple(descriptions,
                          to_array(std::move(by_level)).reshape({queries.size(), width}));
  }

  py::dict profile(const Integers& triples, std::int32_t level, std::uint32_t bins,
                   std::uint32_t splits) const {
    const std::vector<Query> queries = read(triples, 4);
    require(queries.size() == 1 && bins != 1, "give one triple, and at least two bins");
    score::Profile found = compute(1, [&](Workers&) {
      Tester tester(table_);
      return describe(queries.front(), level, {bins, splits}, true, tester);
    });
    const auto take = [](auto& values) { return to_array(std::move(values)); };
    return py::dict("rows"_a = take(found.samples), "z_rows"_a = take(found.z_samples),
                    "starts"_a = take(found.starts), "r"_a = take(found.r),
                    "low"_a = take(found.low), "high"_a = take(found.high),
                    "bounds"_a = take(found.bounds), "levels"_a = take(found.heights));
  }

  std::vector<Query> read(const Integers& triples, py::ssize_t columns) const {
    require(triples.ndim() == 2 && triples.shape(1) == columns, "triples have the wrong columns");
    std::vector<Query> queries;
    for (py::ssize_t i = 0; i < triples.shape(0); ++i) {
      const std::int32_t* row = triples.data(i);
      queries.push_back({known_variable(table_, row[0]), known_variable(table_, row[1]),
                         known_regulator(table_, row[2], row[3])});
      if (columns == 6) queries.back().given = known_regulator(table_, row[4], row[5]);
    }
    return queries;
  }

  py::tuple owned_;
  Table table_;
};

}  // namespace trim::bindings

// What the score tests of measurements and of counts offer alike, and the checks of its arguments.
#pragma once

#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>
#include <tuple>
#include <vector>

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

  std::uint32_t known(std::int32_t variable) const {
    require(variable >= 0 && static_cast<std::size_t>(variable) < table_.size(),
            "unknown variable");
    return static_cast<std::uint32_t>(variable);
  }

  void known_regulator(std::int32_t z) const {
    require(z >= 0 && static_cast<std::size_t>(z) < table_.regulators().size(),
            "unknown regulator");
  }

  // The results of function(i, tester) for each i below `count`, taken in `order` if there is one.
  // Neighbours go to the same thread, whose frame they can then share.
  template <class T, class Function>
  py::array_t<T> each(std::size_t count, int threads, Function function,
                      const std::size_t* order = nullptr) const {
    std::vector<T> found(count);
    compute(threads, [&](Workers& workers) {
      const auto size = static_cast<std::size_t>(workers.threads());
      const std::size_t together = std::clamp<std::size_t>(count / (8 * size), 1, 64);
      std::deque<Tester> testers;
      while (testers.size() < size) testers.emplace_back(table_);
      workers.for_each((count + together - 1) / together, [&](std::size_t part, int thread) {
        for (std::size_t at = part * together; at < std::min(count, (part + 1) * together); ++at) {
          workers.checkpoint();
          const std::size_t i = order != nullptr ? order[at] : at;
          found[i] = function(i, testers[static_cast<std::size_t>(thread)]);
        }
      });
    });
    return to_array(std::move(found));
  }

 private:
  using Query = score::Query;
  using Outcome = score::Outcome;

  template <class T, class Function>
  py::array_t<T> by_regulator(const std::vector<Query>& queries, int threads,
                              Function function) const {
    const auto key = [&](std::size_t i) {
      const Query& query = queries[i];
      return std::tuple(query.regulator.z, query.regulator.lag, query.given.z, query.given.lag, i);
    };
    std::vector<std::size_t> order(queries.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::sort(order.begin(), order.end(), [&](auto a, auto b) { return key(a) < key(b); });
    return each<T>(queries.size(), threads, function, order.data());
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
      regulators.push_back(regulator_at(regulator_rows.data(i)));
    }
    require(barred.size() == 0 ||
                (node_list.size() == 0 &&
                 static_cast<std::size_t>(barred.size()) == regulators.size() * table_.size()),
            "barred goes with edges, and must have a flag for each regulator and variable");
    score::Indices nodes;
    for (py::ssize_t i = 0; i < node_list.size(); ++i) nodes.push_back(known(node_list.data()[i]));
    require(std::is_sorted(nodes.begin(), nodes.end()), "nodes must be sorted");
    require(leading <= nodes.size(), "leading must be at most the number of nodes");
    std::vector<score::Pair> edges;
    for (py::ssize_t i = 0; i < edge_rows.size(); i += 2) {
      edges.push_back({known(edge_rows.data()[i]), known(edge_rows.data()[i + 1])});
    }
    const score::Jobs jobs =
        nodes.empty() ? on_edges(edges, regulators, table_.regulators(),
                                 barred.size() == 0 ? nullptr : barred.data(), table_.size())
                      : all_pairs_of(nodes, leading, regulators, table_.regulators());
    score::Findings found = compute(
        threads, [&](Workers& workers) { return scan(table_, jobs, {keep, tail}, workers); });
    return {to_array(std::move(found.stored)), to_array(std::move(found.tail)), found.tested,
            to_array(std::move(found.obstacles)), to_array(std::move(found.skipped_each))};
  }

  int obstacle(std::int32_t z, std::int32_t lag) const {
    known_regulator(z);
    return static_cast<int>(Tester(table_).frame_of({-1, -1, {z, lag}, {}}).obstacle);
  }

  py::array_t<Outcome> test(const Integers& triples, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    return to_array(compute(threads, [&](Workers& workers) {
      return scan(table_, as_listed(queries), {1, -1, true}, workers).stored;
    }));
  }

  py::array_t<Outcome> test_given(const Integers& triples, int threads) const {
    const std::vector<Query> queries = read(triples, 6);
    return by_regulator<Outcome>(
        queries, threads, [&](std::size_t i, Tester& tester) { return tester.test(queries[i]); });
  }

  py::array_t<double> level_scores(const Integers& triples, const Integers& levels,
                                   int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    require(static_cast<std::size_t>(levels.size()) == queries.size(),
            "give a level for each triple");
    return each<double>(queries.size(), threads, [&](std::size_t i, Tester& tester) {
      if (tester.test(queries[i]).obstacle != 0) return std::nan("");
      const auto& frame = tester.frame_of(queries[i]);
      return score::level_score(frame.axis, frame.contrasts, tester.scores(), levels.data()[i]);
    });
  }

  py::array_t<double> additive(const Integers& triples, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    return by_regulator<double>(queries, threads, [&](std::size_t i, Tester& tester) {
      return p_additive(queries[i], tester);
    });
  }

  py::tuple describe_all(const Integers& triples, const Integers& levels, std::uint32_t bins,
                         std::uint32_t splits, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    require(static_cast<std::size_t>(levels.size()) == queries.size(),
            "give a level for each triple");
    require(bins != 1, "there must be at least two bins");
    std::size_t width = 0;
    for (const Query& query : queries) {
      width = std::max<std::size_t>(width, table_.regulator(query.regulator.z).levels);
    }
    score::Values by_level(queries.size() * width, std::nan(""));
    const auto one = [&](std::size_t i, Tester& tester) {
      const auto found = describe(queries[i], levels.data()[i], {bins, splits}, false, tester);
      if (found.r.empty()) return found.description;
      const score::Axis& axis = tester.frame_of(queries[i]).axis;
      for (std::size_t b = 0; axis.categorical && b < found.r.size(); ++b) {
        by_level[i * width + static_cast<std::size_t>(axis.values[b])] = found.r[b];
      }
      return found.description;
    };
    const py::array descriptions = by_regulator<score::Description>(queries, threads, one);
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
    return py::dict("rows"_a = take(found.rows), "z_rows"_a = take(found.z_rows),
                    "starts"_a = take(found.starts), "r"_a = take(found.r),
                    "low"_a = take(found.low), "high"_a = take(found.high),
                    "bounds"_a = take(found.bounds), "levels"_a = take(found.levels));
  }

  score::Lagged regulator_at(const std::int32_t* cells) const {
    known_regulator(cells[0]);
    return {cells[0], cells[1]};
  }

  std::vector<Query> read(const Integers& triples, py::ssize_t columns) const {
    require(triples.ndim() == 2 && triples.shape(1) == columns, "triples have the wrong columns");
    std::vector<Query> queries;
    for (py::ssize_t i = 0; i < triples.shape(0); ++i) {
      const std::int32_t* row = triples.data(i);
      known(row[0]), known(row[1]);
      queries.push_back({row[0], row[1], regulator_at(row + 2),
                         columns == 6 ? regulator_at(row + 4) : score::Lagged{}});
    }
    return queries;
  }

  py::tuple owned_;
  Table table_;
};

}  // namespace trim::bindings

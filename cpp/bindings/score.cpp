// Adjusting for covariates, and the score test.
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "bindings.hpp"
#include "score/additive.hpp"
#include "score/adjust.hpp"
#include "score/describe.hpp"
#include "score/scan.hpp"

namespace trim::bindings {
namespace {

using namespace py::literals;
using namespace trim::score;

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

Design checked_design(const Array<double>& values, const std::vector<std::string>& names,
                      const Array<double>& covariates, const Integers& groups) {
  require(values.ndim() == 2 && static_cast<std::size_t>(values.shape(0)) == names.size(),
          "values must have one row for each name");
  require(every(values, [](double v) { return !std::isinf(v); }), "values must not be infinite");
  const std::uint32_t n = sample_count(values.shape(1));
  require(covariates.size() == 0 || (covariates.ndim() == 2 && covariates.shape(1) == n),
          "covariates must have one column for each sample");
  require(every(covariates, [](double v) { return std::isfinite(v); }),
          "covariates must be finite");
  require(groups.size() == 0 || groups.size() == n, "groups must have one label for each sample");
  return {n, covariates.data(), static_cast<std::size_t>(covariates.size()) / n,
          groups.size() == 0 ? nullptr : groups.data()};
}

py::array_t<double> run_adjust(const Array<double>& values, const std::vector<std::string>& names,
                               std::uint64_t seed, const Array<double>& covariates,
                               const Integers& groups, int threads) {
  const Design design = checked_design(values, names, covariates, groups);
  py::array_t<double> adjusted({values.shape(0), values.shape(1)});
  double* out = adjusted.mutable_data();
  compute(threads,
          [&](Workers& workers) { adjust(values.data(), names, seed, design, workers, out); });
  return adjusted;
}

std::vector<Role> checked_roles(const Array<double>& values, const Integers& levels,
                                const Array<bool>& as_given) {
  require(levels.size() == values.shape(0) && as_given.size() == values.shape(0),
          "levels and as_given must have one entry for each name");
  std::vector<Role> roles;
  for (py::ssize_t v = 0; v < levels.size(); ++v) {
    const std::int32_t count = levels.data()[v];
    const auto known = [=](double code) {
      return std::isnan(code) || (code >= 0 && code < count && code == std::floor(code));
    };
    const double* row = values.data(v);
    require(count == 0 || (count > 0 && std::all_of(row, row + values.shape(1), known)),
            "the values of a category must be the codes of its levels");
    roles.push_back({static_cast<std::uint32_t>(count), as_given.data()[v]});
  }
  return roles;
}

// A Table, with the arrays that it points into.
class ScoreTest {
 public:
  ScoreTest(const Array<double>& values, const std::vector<std::string>& names, std::uint64_t seed,
            const Array<double>& covariates, const Integers& groups, const Integers& levels,
            const Array<bool>& as_given, bool series, int threads)
      : owned_(py::make_tuple(values, covariates, groups)), table_([&] {
          const Design design = checked_design(values, names, covariates, groups);
          const std::vector<Role> roles = checked_roles(values, levels, as_given);
          return compute(threads, [&](Workers& workers) {
            return Table(values.data(), names, roles, design, series, seed, workers);
          });
        }()) {}

  py::tuple scan_all(const Integers& regulator_rows, const Integers& node_list,
                     const Integers& edge_rows, const Array<std::uint8_t>& barred, double keep,
                     double tail, int threads) const {
    require(regulator_rows.ndim() == 2 && regulator_rows.shape(1) == 2,
            "regulators must have the columns z and lag");
    require(edge_rows.size() == 0 ||
                (edge_rows.ndim() == 2 && edge_rows.shape(1) == 2 && node_list.size() == 0),
            "give either nodes, or edges in two columns");
    std::vector<Regulator> regulators;
    for (py::ssize_t i = 0; i < regulator_rows.shape(0); ++i) {
      regulators.push_back(regulator_at(regulator_rows.data(i)));
    }
    require(barred.size() == 0 ||
                (node_list.size() == 0 &&
                 static_cast<std::size_t>(barred.size()) == regulators.size() * table_.size()),
            "barred goes with edges, and must have a flag for each regulator and variable");
    Indices nodes;
    for (py::ssize_t i = 0; i < node_list.size(); ++i) nodes.push_back(known(node_list.data()[i]));
    require(std::is_sorted(nodes.begin(), nodes.end()), "nodes must be sorted");
    std::vector<Pair> edges;
    for (py::ssize_t i = 0; i < edge_rows.size(); i += 2) {
      edges.push_back({known(edge_rows.data()[i]), known(edge_rows.data()[i + 1])});
    }
    const Jobs jobs = nodes.empty()
                          ? on_edges(edges, regulators,
                                     barred.size() == 0 ? nullptr : barred.data(), table_.size())
                          : all_pairs_of(nodes, regulators);
    Findings found = compute(
        threads, [&](Workers& workers) { return scan(table_, jobs, {keep, tail}, workers); });
    return py::make_tuple(to_array(std::move(found.stored)), to_array(std::move(found.tail)),
                          found.tested, found.skipped, to_array(std::move(found.obstacles)));
  }

  int obstacle(std::int32_t z, std::int32_t lag) const {
    known(z);
    FrameCache cache;
    return static_cast<int>(
        Frame(table_, Selection(table_, {-1, -1, {z, lag}, {}}), cache).obstacle);
  }

  py::array_t<Outcome> test(const Integers& triples, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    return to_array(compute(threads, [&](Workers& workers) {
      return scan(table_, as_listed(queries), {1, -1, true}, workers).stored;
    }));
  }

  py::array_t<Outcome> test_given(const Integers& triples, int threads) const {
    return each<Outcome>(
        read(triples, 6), threads,
        [](std::size_t, const Query& query, Tester& tester) { return tester.test(query); });
  }

  py::array_t<double> additive(const Integers& triples, int threads) const {
    return each<double>(
        read(triples, 4), threads,
        [](std::size_t, const Query& query, Tester& tester) { return p_additive(query, tester); });
  }

  py::tuple describe_all(const Integers& triples, const Integers& levels, std::uint32_t bins,
                         std::uint32_t splits, int threads) const {
    const std::vector<Query> queries = read(triples, 4);
    require(static_cast<std::size_t>(levels.size()) == queries.size(),
            "give a level for each triple");
    require(bins != 1, "there must be at least two bins");
    std::size_t width = 0;
    for (const Query& query : queries)
      width = std::max<std::size_t>(width, z_of(query).role.levels);
    Values by_level(queries.size() * width, std::nan(""));
    const auto one = [&](std::size_t i, const Query& query, Tester& tester) {
      const Profile profile = describe(query, levels.data()[i], {bins, splits}, false, tester);
      for (std::size_t b = 0; z_of(query).role.levels > 0 && b < profile.r.size(); ++b) {
        const double code = z_of(query).values[profile.z_rows[profile.starts[b]]];
        by_level[i * width + static_cast<std::size_t>(code)] = profile.r[b];
      }
      return profile.description;
    };
    const py::array descriptions = each<Description>(queries, threads, one);
    return py::make_tuple(descriptions,
                          to_array(std::move(by_level)).reshape({queries.size(), width}));
  }

  py::dict profile(const Integers& triples, std::int32_t level, std::uint32_t bins,
                   std::uint32_t splits) const {
    const std::vector<Query> queries = read(triples, 4);
    require(queries.size() == 1 && bins != 1, "give one triple, and at least two bins");
    Profile found = compute(1, [&](Workers&) {
      Tester tester(table_);
      return describe(queries.front(), level, {bins, splits}, true, tester);
    });
    const auto take = [](auto& values) { return to_array(std::move(values)); };
    return py::dict("rows"_a = take(found.rows), "z_rows"_a = take(found.z_rows),
                    "starts"_a = take(found.starts), "r"_a = take(found.r),
                    "low"_a = take(found.low), "high"_a = take(found.high),
                    "bounds"_a = take(found.bounds), "levels"_a = take(found.levels));
  }

 private:
  std::uint32_t known(std::int32_t variable) const {
    require(variable >= 0 && static_cast<std::size_t>(variable) < table_.size(),
            "unknown variable");
    return static_cast<std::uint32_t>(variable);
  }

  const Column& z_of(const Query& query) const {
    return table_[static_cast<std::size_t>(query.regulator.z)];
  }

  Regulator regulator_at(const std::int32_t* cells) const {
    known(cells[0]);
    return {cells[0], cells[1]};
  }

  std::vector<Query> read(const Integers& triples, py::ssize_t columns) const {
    require(triples.ndim() == 2 && triples.shape(1) == columns, "triples have the wrong columns");
    std::vector<Query> queries;
    for (py::ssize_t i = 0; i < triples.shape(0); ++i) {
      const std::int32_t* row = triples.data(i);
      known(row[0]), known(row[1]);
      queries.push_back({row[0], row[1], regulator_at(row + 2),
                         columns == 6 ? regulator_at(row + 4) : Regulator{}});
    }
    return queries;
  }

  template <class T, class Function>
  py::array_t<T> each(const std::vector<Query>& queries, int threads, Function function) const {
    std::vector<T> found(queries.size());
    compute(threads, [&](Workers& workers) {
      for_each_query(table_, queries.size(), workers, [&](std::size_t i, Tester& tester) {
        found[i] = function(i, queries[i], tester);
      });
    });
    return to_array(std::move(found));
  }

  py::tuple owned_;
  Table table_;
};

}  // namespace

void bind_score(py::module_& module) {
  module.def("adjust", run_adjust, "values"_a, "names"_a, "seed"_a, "covariates"_a, "groups"_a,
             "threads"_a);

  PYBIND11_NUMPY_DTYPE(Outcome, x, y, z, lag, n, level, obstacle, r, trend, bend, p);
  PYBIND11_NUMPY_DTYPE(Description, r_low, r_high, s, z_low, z_high, effect);
  module.attr("SCORE_LEAST_SAMPLES") = kLeastSamples;
  module.attr("SCORE_LEAST_GROUPS") = kLeastGroups;
  py::class_<ScoreTest>(module, "ScoreTest")
      .def(py::init<const Array<double>&, const std::vector<std::string>&, std::uint64_t,
                    const Array<double>&, const Integers&, const Integers&, const Array<bool>&,
                    bool, int>(),
           "values"_a, "names"_a, "seed"_a, "covariates"_a, "groups"_a, "levels"_a, "as_given"_a,
           "series"_a, "threads"_a)
      .def("scan", &ScoreTest::scan_all, "regulators"_a, "nodes"_a, "edges"_a, "barred"_a, "keep"_a,
           "tail"_a, "threads"_a)
      .def("obstacle", &ScoreTest::obstacle, "z"_a, "lag"_a)
      .def("test", &ScoreTest::test, "triples"_a, "threads"_a)
      .def("test_given", &ScoreTest::test_given, "triples"_a, "threads"_a)
      .def("additive", &ScoreTest::additive, "triples"_a, "threads"_a)
      .def("describe", &ScoreTest::describe_all, "triples"_a, "levels"_a, "bins"_a, "splits"_a,
           "threads"_a)
      .def("profile", &ScoreTest::profile, "triples"_a, "level"_a, "bins"_a, "splits"_a);
}

}  // namespace trim::bindings

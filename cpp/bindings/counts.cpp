// The score test of counts.
#include <string>

#include "counts/additive.hpp"
#include "counts/describe.hpp"
#include "counts/quantiles.hpp"
#include "counts/scan.hpp"
#include "triple_test.hpp"

namespace trim::bindings {
namespace {

using namespace trim::counts;

using CountTest = TripleTest<Table, Tester>;
using Starts = Array<std::int64_t>;

void check_rows(const Array<double>& values, const Integers& cells, const Starts& starts,
                std::size_t variables, std::int64_t n) {
  require(static_cast<std::size_t>(starts.size()) == variables + 1 && starts.data()[0] == 0 &&
              std::is_sorted(starts.data(), starts.data() + starts.size()) &&
              starts.data()[variables] == values.size() && cells.size() == values.size(),
          "the sparse counts must have one row for each name");
  require(every(cells, [n](std::int32_t cell) { return cell >= 0 && cell < n; }),
          "the sparse counts must have one column for each depth");
}

std::unique_ptr<CountTest> make_test(const Array<double>& values, const Integers& cells,
                                     const Starts& starts, const std::vector<std::string>& names,
                                     std::uint64_t seed, const Array<double>& depths,
                                     const Array<double>& covariates, const Integers& groups,
                                     const Integers& levels, const Array<bool>& as_given) {
  const std::uint32_t n = sample_count(depths.size());
  require(every(depths, [](double depth) { return depth > 0 && std::isfinite(depth); }),
          "depths must be positive");
  check_rows(values, cells, starts, names.size(), n);
  const auto stored = [&](py::ssize_t v) {
    return std::pair(values.data() + starts.data()[v], values.data() + starts.data()[v + 1]);
  };
  const std::vector<score::Role> roles = checked_roles(names.size(), levels, as_given, stored);
  for (py::ssize_t v = 0; v < as_given.size(); ++v) {
    const bool gene = !as_given.data()[v];
    const auto fits = [gene](double value) { return !std::isinf(value) && (value >= 0 || !gene); };
    require(std::all_of(stored(v).first, stored(v).second, fits) && !(gene && levels.data()[v] > 0),
            "a variable that is not as given must hold counts");
  }
  const score::Design design = checked_design(n, covariates, groups);
  const SparseRows rows{values.data(), cells.data(), starts.data()};
  return std::make_unique<CountTest>(
      py::make_tuple(values, cells, starts, covariates, groups), [&] {
        const py::gil_scoped_release released;
        return Table(rows, names, roles, design, depths.data(), seed);
      });
}

py::array varies(const CountTest& test, const Integers& genes, int threads) {
  const std::int32_t* gene = genes.data();
  for (py::ssize_t i = 0; i < genes.size(); ++i) test.known(gene[i]);
  const auto one = [&](std::size_t i, Tester& tester) {
    return test.table().fit(static_cast<std::size_t>(gene[i]), tester.fitter).varies;
  };
  return test.each<std::uint8_t>(static_cast<std::size_t>(genes.size()), threads, one).view("bool");
}

py::array_t<double> shown(const CountTest& test, std::int32_t index, bool scattered) {
  const std::uint32_t known = test.known(index);
  require(!scattered || !test.table().role(known).as_given, "only counts can be scattered");
  return to_array(compute(1, [&](Workers&) {
    Fitter fitter;
    const auto variable = test.table().variable(known, fitter);
    if (!scattered) return variable->values;
    Values scores = variable->scattered;
    for (double& score : scores) score = normal_quantile(score);
    return scores;
  }));
}

}  // namespace

void bind_counts(py::module_& module) {
  CountTest::bind(module, "CountTest")
      .def(py::init(&make_test), "values"_a, "cells"_a, "starts"_a, "names"_a, "seed"_a, "depths"_a,
           "covariates"_a, "groups"_a, "levels"_a, "as_given"_a)
      .def("varies", varies, "genes"_a, "threads"_a)
      .def("shown", shown, "variable"_a, "scattered"_a);
}

}  // namespace trim::bindings

// The score test of counts.
#include <string>

#include "counts/curves.hpp"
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
                                     const Starts& starts, const Array<double>& depths,
                                     const std::vector<std::string>& names,
                                     const HeldRegulators& regulators,
                                     const Array<double>& covariates, const Integers& groups,
                                     std::uint64_t seed) {
  const std::uint32_t n = sample_count(depths.size());
  require(every(depths, [](double depth) { return depth > 0 && std::isfinite(depth); }),
          "depths must be positive");
  check_rows(values, cells, starts, names.size(), n);
  require(every(values, [](double count) { return count >= 0 && std::isfinite(count); }),
          "the values must be counts");
  const score::Regulators& list = regulators.checked(names.size(), n);
  const score::Design design = checked_design(n, covariates, groups);
  const SparseRows rows{values.data(), cells.data(), starts.data()};
  return std::make_unique<CountTest>(
      py::make_tuple(values, cells, starts, regulators.values, covariates, groups), [&] {
        const py::gil_scoped_release released;
        return Table(rows, names, list, design, depths.data(), seed);
      });
}

py::array varies(const CountTest& test, const Integers& genes, int threads) {
  const Table& table = test.table();
  const Indices known = known_variables(table, genes);
  std::vector<std::uint8_t> found(known.size());
  compute(threads, [&](Workers& workers) {
    PerThread<Fitter>(workers).for_each(known.size(), [&](std::size_t i, Fitter& fitter) {
      found[i] = table.fit(known[i], fitter).varies;
    });
  });
  return to_array(std::move(found)).view("bool");
}

std::shared_ptr<const Variable> variable_in(const Table& table, std::size_t column) {
  const py::gil_scoped_release released;
  Fitter fitter;
  return table.variable(column, fitter);
}

py::array_t<double> shown(const CountTest& test, std::int32_t gene) {
  Values scores = variable_in(test.table(), known_variable(test.table(), gene))->scattered;
  for (double& score : scores) score = normal_quantile(score);
  return to_array(std::move(scores));
}

py::array_t<double> shown_regulator(const CountTest& test, std::int32_t z) {
  const std::size_t column = test.table().column_of(known_regulator(test.table(), z, 0).z);
  return to_array(Values(variable_in(test.table(), column)->values));
}

}  // namespace

void bind_counts(py::module_& module) {
  CountTest::bind(module, "CountTest")
      .def(py::init(&make_test), "values"_a, "cells"_a, "starts"_a, "depths"_a, "names"_a,
           "regulators"_a, "covariates"_a, "groups"_a, "seed"_a)
      .def("varies", varies, "genes"_a, "threads"_a)
      .def("shown", shown, "gene"_a)
      .def("shown_regulator", shown_regulator, "z"_a);
}

}  // namespace trim::bindings

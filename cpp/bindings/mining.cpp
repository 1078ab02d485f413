// Mutual information, the scan and the Gaussian surrogates.
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "bindings.hpp"
#include "ksg/ksg.hpp"
#include "resampling/scan.hpp"
#include "resampling/surrogates.hpp"

namespace trim::bindings {
namespace {

using namespace py::literals;

template <class Choice>
Choice choose(const std::string& name, std::initializer_list<const char*> names) {
  const auto found = std::find(names.begin(), names.end(), name);
  require(found != names.end(), "unknown option value");
  return static_cast<Choice>(found - names.begin());
}

Method make_method(const std::string& estimator, const std::string& statistic, std::uint32_t bins,
                   std::uint32_t k) {
  require(k > 0, "k must be positive");
  return {choose<Estimator>(estimator, {"ksg", "copula"}),
          choose<Statistic>(statistic, {"sigma", "t", "range", "mindy"}), bins, k};
}

// A Dataset, with the array that it points into.
struct OwnedDataset {
  Array<double> values;
  Dataset data;
};

OwnedDataset make_dataset(const Array<double>& values, const std::vector<std::string>& names,
                          std::uint64_t seed, int threads,
                          const std::vector<std::uint32_t>& groups) {
  require(values.ndim() == 2 && static_cast<std::size_t>(values.shape(0)) == names.size(),
          "values must have one row for each name");
  const double* first = values.data();
  require(std::none_of(first, first + values.size(), [](double v) { return std::isinf(v); }),
          "values must not be infinite");
  const std::uint32_t samples = sample_count(values.shape(1));
  require(groups.empty() || (groups.size() == samples &&
                             *std::max_element(groups.begin(), groups.end()) < samples),
          "groups must number the group of each sample");
  const auto prepare = [&] {
    const py::gil_scoped_release released;
    Workers workers = interruptible(threads);
    return Dataset(first, names, samples, seed, workers, groups);
  };
  return {values, prepare()};
}

// NaN if a value is not finite: the caller finds out which, off the fast path.
double information(const Array<double>& x, const Array<double>& y, std::uint32_t k,
                   std::uint64_t seed) {
  const std::uint32_t n = sample_count(x.size());
  require(y.size() == x.size() && k > 0 && k < n, "x and y need the same length, above k");
  const auto finite = [n](const double* values) {
    return std::all_of(values, values + n, [](double v) { return std::isfinite(v); });
  };
  if (!finite(x.data()) || !finite(y.data())) return std::nan("");
  const py::gil_scoped_release released;
  Workers workers = interruptible(1);
  return mutual_information(x.data(), y.data(), n, k, seed, workers);
}

std::vector<Triple> read_triples(const Array<std::int32_t>& table, std::size_t variables) {
  require(table.ndim() == 2 && (table.shape(1) == 3 || table.shape(1) == 4),
          "triples must have the columns x, y, z and optionally given");
  const auto known = [=](std::int32_t i) {
    return i >= 0 && static_cast<std::size_t>(i) < variables;
  };
  require(std::all_of(table.data(), table.data() + table.size(), known), "unknown variable");
  const auto rows = table.unchecked<2>();
  std::vector<Triple> triples;
  triples.reserve(static_cast<std::size_t>(rows.shape(0)));
  for (py::ssize_t i = 0; i < rows.shape(0); ++i) {
    const auto at = [&](int column) { return static_cast<std::uint32_t>(rows(i, column)); };
    triples.push_back({at(0), at(1), at(2), rows.shape(1) == 4 ? rows(i, 3) : -1});
  }
  return triples;
}

py::tuple run_scan(const OwnedDataset& dataset, const Array<std::int32_t>& table,
                   const Method& method, const std::string& null, std::uint64_t first_draw,
                   std::uint64_t last_draw, bool stop_early, bool trace, int threads) {
  const std::vector<Triple> triples = read_triples(table, dataset.data.size());
  const ScanOptions options{method, choose<Null>(null, {"permutation", "shift"}), first_draw,
                            last_draw, stop_early};
  std::vector<Outcome> outcomes;
  std::vector<Trace> traces;
  {
    const py::gil_scoped_release released;
    Workers workers = interruptible(threads);
    outcomes = scan(dataset.data, triples, options, workers, trace ? &traces : nullptr);
  }
  py::list details;
  for (Trace& one : traces) {
    std::vector<double> draws;
    for (const Statistics& drawn : one.draws) draws.insert(draws.end(), drawn.begin(), drawn.end());
    details.append(py::dict("rows"_a = to_array(std::move(one.rows)),
                            "profile"_a = to_array(std::move(one.profile)),
                            "draws"_a = to_array(std::move(draws)),
                            "null_profiles"_a = to_array(std::move(one.null_profiles))));
  }
  return py::make_tuple(to_array(std::move(outcomes)), details);
}

Array<double> run_surrogates(const Array<double>& normals, const Array<double>& mixing,
                             const Method& method, int threads) {
  require(normals.ndim() == 3 && normals.shape(1) == 3, "normals must be draws x 3 x n");
  require(mixing.ndim() == 3 && mixing.shape(1) == 2 && mixing.shape(2) == 3,
          "mixing must be triples x 2 x 3");
  require(std::all_of(mixing.data(), mixing.data() + mixing.size(),
                      [](double v) { return std::isfinite(v); }),
          "mixing must be finite");
  const std::uint32_t n = sample_count(normals.shape(2));
  require(method.enough_samples(n), "too few samples");
  const auto draws = static_cast<std::size_t>(normals.shape(0));
  const auto triples = static_cast<std::size_t>(mixing.shape(0));
  Array<double> statistics({triples, draws});
  double* out = statistics.mutable_data();
  {
    const py::gil_scoped_release released;
    Workers workers = interruptible(threads);
    surrogate_statistics(normals.data(), draws, n, mixing.data(), triples, method, workers, out);
  }
  return statistics;
}

}  // namespace

void bind_mining(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(Outcome, n, tested, mi, cmi, observed, null_mean, null_sd, exceedances,
                       draws);
  module.attr("SMALLEST_BIN") = kSmallestBin;
  module.attr("LEAST_DRAWS") = kLeastDraws;
  module.attr("ENOUGH_EXCEEDANCES") = kEnoughExceedances;
  module.attr("TIE_TOLERANCE") = kTieTolerance;

  py::class_<Method>(module, "Method")
      .def(py::init(&make_method), "estimator"_a, "statistic"_a, "bins"_a, "k"_a)
      .def("bin_count", &Method::bin_count, "n"_a)
      .def("enough_samples", &Method::enough_samples, "n"_a);
  py::class_<OwnedDataset>(module, "Dataset")
      .def(py::init(&make_dataset), "values"_a, "names"_a, "seed"_a, "threads"_a,
           "groups"_a = std::vector<std::uint32_t>{});

  module.def("mutual_information", information, "x"_a, "y"_a, "k"_a, "seed"_a);
  module.def("scan", run_scan, "dataset"_a, "triples"_a, "method"_a, "null"_a, "first_draw"_a,
             "last_draw"_a, "stop_early"_a, "trace"_a, "threads"_a);
  module.def("surrogate_statistics", run_surrogates, "normals"_a, "mixing"_a, "method"_a,
             "threads"_a);
}

}  // namespace trim::bindings

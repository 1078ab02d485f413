// Mutual information, the scan and the Gaussian surrogates.

#include "bindings.hpp"
#include "ksg/ksg.hpp"
#include "resampling/scan.hpp"
#include "resampling/surrogates.hpp"

namespace trim::bindings {
namespace {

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
  Numbers values;
  Dataset data;
};

OwnedDataset make_dataset(const Numbers& values, const Names& names, std::uint64_t seed,
                          int threads, const std::vector<std::uint32_t>& groups) {
  const std::uint32_t samples = samples_of(values, names.size());
  require(groups.empty() || (groups.size() == samples &&
                             *std::max_element(groups.begin(), groups.end()) < samples),
          "groups must number the group of each sample");
  const auto prepare = [&](Workers& workers) {
    return Dataset(values.data(), names, samples, seed, workers, groups);
  };
  return {values, compute(threads, prepare)};
}

// NaN if a value is not finite: the caller finds out which, off the fast path.
double information(const Numbers& x, const Numbers& y, std::uint32_t k, std::uint64_t seed) {
  const std::uint32_t n = sample_count(x.size());
  require(y.size() == x.size() && k > 0 && k < n, "x and y need the same length, above k");
  if (!finite(x) || !finite(y)) return std::nan("");
  return compute(1, [&](Workers& workers) {
    return mutual_information(x.data(), y.data(), n, k, seed, workers);
  });
}

std::vector<Triple> read_triples(const Integers& table, std::size_t variables) {
  require(table.ndim() == 2 && (table.shape(1) == 3 || table.shape(1) == 4),
          "triples must have the columns x, y, z and optionally given");
  const std::vector<std::uint32_t> cells = known_variables(table, variables);
  const auto width = static_cast<std::size_t>(table.shape(1));
  std::vector<Triple> triples;
  triples.reserve(cells.size() / width);
  for (std::size_t i = 0; i < cells.size(); i += width) {
    triples.push_back(
        {cells[i], cells[i + 1], cells[i + 2], width == 4 ? table.data()[i + 3] : -1});
  }
  return triples;
}

py::tuple run_scan(const OwnedDataset& dataset, const Integers& table, const Method& method,
                   const std::string& null, std::uint64_t first_draw, std::uint64_t last_draw,
                   bool stop_early, bool trace, int threads) {
  const std::vector<Triple> triples = read_triples(table, dataset.data.size());
  const ScanOptions options{method, choose<Null>(null, {"permutation", "shift"}), first_draw,
                            last_draw, stop_early};
  std::vector<Trace> traces;
  std::vector<Outcome> outcomes = compute(threads, [&](Workers& workers) {
    return scan(dataset.data, triples, options, workers, trace ? &traces : nullptr);
  });
  py::list details;
  for (Trace& one : traces) {
    std::vector<double> draws;
    for (const Statistics& drawn : one.draws) draws.insert(draws.end(), drawn.begin(), drawn.end());
    details.append(py::dict("samples"_a = to_array(std::move(one.samples)),
                            "profile"_a = to_array(std::move(one.profile)),
                            "draws"_a = to_array(std::move(draws)),
                            "null_profiles"_a = to_array(std::move(one.null_profiles))));
  }
  return py::make_tuple(to_array(std::move(outcomes)), details);
}

Numbers run_surrogates(const Numbers& normals, const Numbers& mixing, const Method& method,
                       int threads) {
  require(normals.ndim() == 3 && normals.shape(1) == 3, "normals must be draws x 3 x n");
  require(mixing.ndim() == 3 && mixing.shape(1) == 2 && mixing.shape(2) == 3,
          "mixing must be triples x 2 x 3");
  require(finite(mixing), "mixing must be finite");
  const std::uint32_t n = sample_count(normals.shape(2));
  require(method.enough_samples(n), "too few samples");
  const auto draws = static_cast<std::size_t>(normals.shape(0));
  const auto triples = static_cast<std::size_t>(mixing.shape(0));
  Numbers statistics({triples, draws});
  double* out = statistics.mutable_data();
  compute(threads, [&](Workers& workers) {
    surrogate_statistics(normals.data(), draws, n, mixing.data(), triples, method, workers, out);
  });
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

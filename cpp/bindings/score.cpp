// Adjusting for covariates, and the score test.
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "bindings.hpp"
#include "score/adjust.hpp"

namespace trim::bindings {
namespace {

using namespace py::literals;
using namespace trim::score;

template <class T, class Condition>
bool every(const Array<T>& array, Condition condition) {
  return std::all_of(array.data(), array.data() + array.size(), condition);
}

Design checked_design(const Array<double>& values, const std::vector<std::string>& names,
                      const Array<double>& covariates, const Array<std::int32_t>& groups) {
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
                               const Array<std::int32_t>& groups, int threads) {
  const Design design = checked_design(values, names, covariates, groups);
  py::array_t<double> adjusted({values.shape(0), values.shape(1)});
  double* out = adjusted.mutable_data();
  {
    const py::gil_scoped_release released;
    Workers workers = interruptible(threads);
    adjust(values.data(), names, seed, design, workers, out);
  }
  return adjusted;
}

}  // namespace

void bind_score(py::module_& module) {
  module.def("adjust", run_adjust, "values"_a, "names"_a, "seed"_a, "covariates"_a, "groups"_a,
             "threads"_a);
}

}  // namespace trim::bindings

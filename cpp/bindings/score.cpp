// Adjusting for covariates, and the score test.
#include <string>

#include "score/additive.hpp"
#include "score/adjust.hpp"
#include "triple_test.hpp"

namespace trim::bindings {
namespace {

using namespace trim::score;

using ScoreTest = TripleTest<Table, Tester>;

Design design_of(const Array<double>& values, const std::vector<std::string>& names,
                 const Array<double>& covariates, const Integers& groups) {
  require(values.ndim() == 2 && static_cast<std::size_t>(values.shape(0)) == names.size(),
          "values must have one row for each name");
  require(every(values, [](double v) { return !std::isinf(v); }), "values must not be infinite");
  return checked_design(sample_count(values.shape(1)), covariates, groups);
}

py::array_t<double> run_adjust(const Array<double>& values, const std::vector<std::string>& names,
                               std::uint64_t seed, const Array<double>& covariates,
                               const Integers& groups, int threads) {
  const Design design = design_of(values, names, covariates, groups);
  py::array_t<double> adjusted({values.shape(0), values.shape(1)});
  double* out = adjusted.mutable_data();
  compute(threads,
          [&](Workers& workers) { adjust(values.data(), names, seed, design, workers, out); });
  return adjusted;
}

std::unique_ptr<ScoreTest> make_test(const Array<double>& values,
                                     const std::vector<std::string>& names, std::uint64_t seed,
                                     const Array<double>& covariates, const Integers& groups,
                                     const Integers& levels, const Array<bool>& as_given,
                                     bool series, int threads) {
  const Design design = design_of(values, names, covariates, groups);
  const std::vector<Role> roles = checked_roles(names.size(), levels, as_given, [&](py::ssize_t v) {
    return std::pair(values.data(v), values.data(v) + values.shape(1));
  });
  return std::make_unique<ScoreTest>(py::make_tuple(values, covariates, groups), [&] {
    return compute(threads, [&](Workers& workers) {
      return Table(values.data(), names, roles, design, series, seed, workers);
    });
  });
}

}  // namespace

void bind_score(py::module_& module) {
  module.def("adjust", run_adjust, "values"_a, "names"_a, "seed"_a, "covariates"_a, "groups"_a,
             "threads"_a);

  PYBIND11_NUMPY_DTYPE(Outcome, x, y, z, lag, n, level, obstacle, r, trend, bend, p);
  PYBIND11_NUMPY_DTYPE(Description, r_low, r_high, s, z_low, z_high, effect);
  module.attr("SCORE_LEAST_SAMPLES") = kLeastSamples;
  module.attr("SCORE_LEAST_GROUPS") = kLeastGroups;
  ScoreTest::bind(module, "ScoreTest")
      .def(py::init(&make_test), "values"_a, "names"_a, "seed"_a, "covariates"_a, "groups"_a,
           "levels"_a, "as_given"_a, "series"_a, "threads"_a);
}

}  // namespace trim::bindings

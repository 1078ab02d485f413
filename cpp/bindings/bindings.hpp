// What the topics of the extension module share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/parallel.hpp"

namespace trim::bindings {

namespace py = pybind11;
using namespace py::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Numbers = Array<double>;
using Integers = Array<std::int32_t>;
using Names = std::vector<std::string>;

inline void require(bool condition, const char* message) {
  if (!condition) throw py::value_error(message);
}

inline std::uint32_t sample_count(py::ssize_t n) {
  require(n > 0 && n <= INT32_MAX, "the number of samples is out of range");
  return static_cast<std::uint32_t>(n);
}

template <class T, class Condition>
bool every(const Array<T>& array, Condition condition) {
  return std::all_of(array.data(), array.data() + array.size(), condition);
}

inline bool finite(const Numbers& values) {
  return every(values, [](double v) { return std::isfinite(v); });
}

// Checks a table of variables x samples, and returns the number of samples.
inline std::uint32_t samples_of(const Numbers& values, std::size_t variables) {
  require(values.ndim() == 2 && static_cast<std::size_t>(values.shape(0)) == variables,
          "values must have one row for each name");
  require(every(values, [](double v) { return !std::isinf(v); }), "values must not be infinite");
  return sample_count(values.shape(1));
}

inline std::vector<std::uint32_t> known_variables(const Integers& numbers, std::size_t variables) {
  const auto known = [=](std::int32_t v) {
    return v >= 0 && static_cast<std::size_t>(v) < variables;
  };
  require(every(numbers, known), "unknown variable");
  return {numbers.data(), numbers.data() + numbers.size()};
}

// Hands a vector to NumPy without a copy.
template <class T>
py::array_t<T> to_array(std::vector<T>&& values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  const std::vector<T>* kept = owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

// Calls function(workers) with the GIL released. Ctrl-C cancels the workers.
template <class Function>
auto compute(int threads, Function function) {
  const py::gil_scoped_release released;
  Workers workers(threads, [] {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
  return function(workers);
}

void bind_runtime(py::module_& module);
void bind_mining(py::module_& module);
void bind_score(py::module_& module);
void bind_counts(py::module_& module);
void bind_model(py::module_& module);

}  // namespace trim::bindings

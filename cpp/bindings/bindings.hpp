// What the topics of the extension module share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstdint>
#include <memory>
#include <vector>

#include "base/parallel.hpp"

namespace trim::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

inline void require(bool condition, const char* message) {
  if (!condition) throw py::value_error(message);
}

inline std::uint32_t sample_count(py::ssize_t n) {
  require(n > 0 && n <= INT32_MAX, "the number of samples is out of range");
  return static_cast<std::uint32_t>(n);
}

// Hands a vector to NumPy without a copy.
template <class T>
py::array_t<T> to_array(std::vector<T>&& values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  const std::vector<T>* kept = owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

// Workers that Ctrl-C cancels. Use them with the GIL released.
inline Workers interruptible(int threads) {
  return Workers(threads, [] {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
}

void bind_runtime(py::module_& module);
void bind_mining(py::module_& module);
void bind_score(py::module_& module);
void bind_counts(py::module_& module);
void bind_model(py::module_& module);

}  // namespace trim::bindings

// What the topics of the extension module share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include "base/parallel.hpp"

namespace trim::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

// Workers that Ctrl-C cancels. Use them with the GIL released.
inline Workers interruptible(int threads) {
  return Workers(threads, [] {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
}

void bind_runtime(py::module_& module);
void bind_mining(py::module_& module);
void bind_model(py::module_& module);

}  // namespace trim::bindings

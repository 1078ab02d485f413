#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  module.doc() = "The compiled core of trim_fast. Private.";
  trim::bindings::bind_runtime(module);
  trim::bindings::bind_mining(module);
  trim::bindings::bind_score(module);
  trim::bindings::bind_counts(module);
  trim::bindings::bind_model(module);
}

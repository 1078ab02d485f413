// Threads and instruction sets.
#include "bindings.hpp"
#include "kernels/dispatch.hpp"

namespace trim::bindings {

void bind_runtime(py::module_& module) {
  module.def("has_openmp", has_openmp);
  module.def("default_threads", default_threads);
  module.def("release_threads", release_threads);
  module.def("kernel", [] { return kernels().name; });
  module.def("use_kernel", use_kernels, py::arg("name"));
  module.def("available_kernels", [] {
    Names names;
    for (const Kernels* set : available_kernels()) names.emplace_back(set->name);
    return names;
  });
}

}  // namespace trim::bindings

#include "kernels/dispatch.hpp"

#include <atomic>
#include <cstdlib>
#include <stdexcept>
#include <string>

namespace trim {
namespace {

std::atomic<const Kernels*> chosen{nullptr};

}  // namespace

std::vector<const Kernels*> available_kernels() {
  std::vector<const Kernels*> sets{&kBaselineKernels};
#ifdef TRIM_X86_KERNELS
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    sets.push_back(&kAvx2Kernels);
  }
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) {
    sets.push_back(&kAvx512Kernels);
  }
#endif
  return sets;
}

void use_kernels(std::string_view name) {
  std::string names;
  for (const Kernels* set : available_kernels()) {
    if (name == set->name) {
      chosen = set;
      return;
    }
    names += std::string(names.empty() ? "" : ", ") + set->name;
  }
  throw std::invalid_argument(
      "TRIM_FAST_KERNEL is '" + std::string(name) +
      "', which this machine cannot run. Unset it, or use one of: " + names);
}

const Kernels& kernels() {
  if (chosen.load() == nullptr) {
    const char* forced = std::getenv("TRIM_FAST_KERNEL");
    use_kernels(forced != nullptr && *forced != '\0' ? forced : available_kernels().back()->name);
  }
  return *chosen.load();
}

}  // namespace trim

#include "score/design.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace trim::score {

Design::Design(std::uint32_t samples, const double* covariates, std::size_t count,
               const std::int32_t* groups)
    : covariates_(covariates), count_(count), groups_(groups), sequence_(first_indices(samples)) {
  if (groups == nullptr) return;
  std::unordered_map<std::int32_t, std::uint32_t> first_of_group;
  Indices first(samples);
  for (const std::uint32_t i : sequence_) {
    first[i] = first_of_group.try_emplace(groups[i], i).first->second;
  }
  std::stable_sort(sequence_.begin(), sequence_.end(),
                   [&](std::uint32_t a, std::uint32_t b) { return first[a] < first[b]; });
}

Regressors Design::covariates(const Indices& samples) const {
  Regressors found;
  for (std::size_t k = 0; k < count_; ++k) {
    found.push_back(gather(covariates_ + k * sequence_.size(), samples));
  }
  return found;
}

Indices Design::present(const double* values) const {
  Indices found;
  std::copy_if(sequence_.begin(), sequence_.end(), std::back_inserter(found),
               [&](std::uint32_t sample) { return !std::isnan(values[sample]); });
  return found;
}

Runs Design::runs(const Indices& samples) const {
  const auto size = static_cast<std::uint32_t>(samples.size());
  Runs found{{0, size}};
  for (std::uint32_t i = 1; grouped() && i < size; ++i) {
    if (together(samples[i - 1], samples[i])) continue;
    found.back().end = i;
    found.push_back({i, size});
  }
  return found;
}

}  // namespace trim::score

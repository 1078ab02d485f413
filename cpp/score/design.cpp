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

std::vector<Values> Design::covariates(const Indices& samples) const {
  std::vector<Values> found;
  for (std::size_t k = 0; k < count_; ++k)
    found.push_back(gather(covariates_ + k * sequence_.size(), samples));
  return found;
}

Indices Design::present(const double* values) const {
  Indices found;
  std::copy_if(sequence_.begin(), sequence_.end(), std::back_inserter(found),
               [&](std::uint32_t sample) { return !std::isnan(values[sample]); });
  return found;
}

Indices Design::runs(const Indices& samples) const {
  Indices starts{0};
  for (std::uint32_t i = 1; grouped() && i < samples.size(); ++i) {
    if (!together(samples[i - 1], samples[i])) starts.push_back(i);
  }
  starts.push_back(static_cast<std::uint32_t>(samples.size()));
  return starts;
}

}  // namespace trim::score

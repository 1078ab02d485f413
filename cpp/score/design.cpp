#include "score/design.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace trim::score {

Design::Design(std::uint32_t samples, const double* covariates, std::size_t count,
               const std::int32_t* groups)
    : covariates_(covariates), count_(count), groups_(groups), sequence_(samples) {
  std::iota(sequence_.begin(), sequence_.end(), 0U);
  if (groups == nullptr) return;
  std::unordered_map<std::int32_t, std::uint32_t> first_of_group;
  Indices first(samples);
  for (const std::uint32_t i : sequence_) {
    first[i] = first_of_group.try_emplace(groups[i], i).first->second;
  }
  std::stable_sort(sequence_.begin(), sequence_.end(),
                   [&](std::uint32_t a, std::uint32_t b) { return first[a] < first[b]; });
}

Indices Design::runs(const Indices& rows) const {
  Indices starts{0};
  for (std::uint32_t i = 1; grouped() && i < rows.size(); ++i) {
    if (!together(rows[i - 1], rows[i])) starts.push_back(i);
  }
  starts.push_back(static_cast<std::uint32_t>(rows.size()));
  return starts;
}

}  // namespace trim::score

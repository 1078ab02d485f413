// An edge on the samples that are complete for some of its triples.
#pragma once

#include <cstdint>
#include <vector>

#include "resampling/dataset.hpp"
#include "resampling/profile.hpp"

namespace trim {

class Edge {
 public:
  Edge() = default;
  // Keeps the samples at which x, y and all of `others` are present, numbered from 0 in row order.
  Edge(const Variable& x, const Variable& y, const std::vector<const Variable*>& others,
       const Method& method);

  const Pairs& pairs() const { return pairs_; }
  std::uint32_t size() const { return pairs_.size(); }
  // The same whichever end comes first.
  std::uint64_t key() const { return key_; }
  // The row of the data that a kept sample came from.
  std::uint32_t row(std::uint32_t sample) const { return rows_.empty() ? sample : rows_[sample]; }

  // The kept samples in ascending order of `variable`; `buffer` may be used to hold them.
  const std::uint32_t* order(const Variable& variable, std::vector<std::uint32_t>& buffer) const;

 private:
  Pairs pairs_;
  std::uint64_t key_ = 0;
  std::vector<std::uint32_t> rows_, sample_of_row_;  // both empty if nothing is missing
};

}  // namespace trim

// The variables of a run, each prepared once.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/parallel.hpp"

namespace trim {

struct Variable {
  const double* raw;                 // NaN where missing
  std::vector<double> conditioned;   // centred, and jittered if tied
  std::vector<std::uint32_t> order;  // the samples that are present, ascending, ties at random
  std::uint64_t key;                 // of the seed and the name; all its randomness derives from it
  double jitter;
  double float_collision_rate;
  std::uint32_t gap_pattern;  // equal for variables that miss the same samples
};

class Dataset {
 public:
  // `values` holds one row of `samples` values for each name, and must outlive the Dataset.
  Dataset(const double* values, const std::vector<std::string>& names, std::uint32_t samples,
          std::uint64_t seed, Workers& workers, std::vector<std::uint32_t> groups = {});

  const Variable& operator[](std::size_t index) const { return variables_[index]; }
  std::size_t size() const { return variables_.size(); }
  std::uint32_t samples() const { return samples_; }
  // The group of each sample, or empty. Z is resampled only within a group.
  const std::vector<std::uint32_t>& groups() const { return groups_; }

 private:
  std::vector<Variable> variables_;
  std::uint32_t samples_;
  std::vector<std::uint32_t> groups_;
};

}  // namespace trim

// What is known about the samples: their covariates and their groups.
#pragma once

#include "score/arrays.hpp"

namespace trim::score {

class Design {
 public:
  // `covariates` holds `count` rows of `samples` values, and `groups` is null or has one label for
  // each sample. Both must outlive the Design.
  Design(std::uint32_t samples, const double* covariates, std::size_t count,
         const std::int32_t* groups);

  std::uint32_t samples() const { return static_cast<std::uint32_t>(sequence_.size()); }
  Regressors covariates(const Indices& samples) const;
  bool grouped() const { return groups_ != nullptr; }
  bool plain() const { return count_ == 0 && !grouped(); }

  // All samples, group by group, and within a group in the table's order. The groups are in the
  // order of their first samples, so their labels do not matter.
  const Indices& sequence() const { return sequence_; }

  // The part of the sequence at which a variable is not NaN.
  Indices present(const double* values) const;

  // The groups in a part of the sequence. Without groups, it is one run.
  Runs runs(const Indices& samples) const;

  // The sample `lag` steps before this place in the sequence; -1 if that is outside its group.
  std::int64_t earlier(std::size_t place, std::int32_t lag) const {
    const std::int64_t from = static_cast<std::int64_t>(place) - lag;
    if (from < 0 || from >= samples()) return -1;
    const std::uint32_t sample = sequence_[static_cast<std::size_t>(from)];
    return together(sample, sequence_[place]) ? std::int64_t{sample} : -1;
  }

 private:
  bool together(std::uint32_t a, std::uint32_t b) const {
    return groups_ == nullptr || groups_[a] == groups_[b];
  }

  const double* covariates_;
  std::size_t count_;
  const std::int32_t* groups_;
  Indices sequence_;
};

}  // namespace trim::score

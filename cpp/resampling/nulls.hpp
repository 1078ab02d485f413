// The resampling nulls. Each is a numbered sequence of orderings of an edge's samples.
#pragma once

#include <cstdint>
#include <vector>

#include "resampling/edge.hpp"

namespace trim {

enum class Null { kPermutation, kShift };

class Resampler {
 public:
  Resampler() = default;
  // Shuffles or rotates `z` against the edge; only within `groups`, if there are any, and
  // within quantile strata of `given`, if not null. A shuffle without either is the same for every
  // `z`.
  Resampler(const Edge& edge, Null null, const Variable& z, const Variable* given,
            const std::vector<std::uint32_t>& groups = {});

  // How many distinct draws there are, at most.
  std::uint64_t capacity() const;

  // Whether a draw is the permutation of Stream(subkey(key(), draw)).
  bool shuffles_all() const { return null_ == Null::kPermutation && strata_.empty(); }
  std::uint64_t key() const { return key_; }

  // Writes the samples in the order of the resampled Z. A pure function of `draw`.
  void deal(std::uint64_t draw, std::uint32_t* order, std::vector<std::uint32_t>& scratch) const;

 private:
  void deal_within_strata(std::uint64_t draw, std::uint32_t* order,
                          std::vector<std::uint32_t>& scratch) const;

  Null null_ = Null::kPermutation;
  std::uint32_t size_ = 0;
  std::uint64_t key_ = 0;
  std::vector<std::uint32_t> z_order_;
  std::vector<std::uint32_t> shifts_;               // each rotation once, in random order
  std::vector<std::vector<std::uint32_t>> strata_;  // each in row order
};

}  // namespace trim

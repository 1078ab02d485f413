#include "resampling/nulls.hpp"

#include <algorithm>
#include <numeric>

#include "base/random.hpp"
#include "kernels/dispatch.hpp"

namespace trim {
namespace {

constexpr std::uint32_t kStrata = 20;
constexpr std::uint32_t kSmallestStratum = 5;

}  // namespace

Resampler::Resampler(const Edge& edge, Null null, const Variable& z, const Variable* given,
                     const std::vector<std::uint32_t>& groups)
    : null_(null), size_(edge.size()), key_(edge.key()) {
  const bool whole = given == nullptr && groups.empty();
  if (null == Null::kPermutation && whole) return;
  std::vector<std::uint32_t> buffer;
  const std::uint32_t* by_z = edge.order(z, buffer);
  z_order_.assign(by_z, by_z + size_);
  key_ = subkey(key_, z.key);
  if (whole) {
    shifts_.resize(size_ - 1);
    Stream(key_).permutation(shifts_.data(), size_ - 1);
    return;
  }
  const std::uint32_t* ascending = given == nullptr ? z_order_.data() : edge.order(*given, buffer);
  if (given != nullptr) key_ = subkey(key_, given->key);
  std::vector<std::vector<std::uint32_t>> members(
      groups.empty() ? 1 : *std::max_element(groups.begin(), groups.end()) + std::size_t{1});
  for (std::uint32_t i = 0; i < size_; ++i) {
    members[groups.empty() ? 0 : groups[edge.row(ascending[i])]].push_back(ascending[i]);
  }
  for (const std::vector<std::uint32_t>& group : members) {
    const std::size_t n = group.size();
    const std::size_t count =
        given == nullptr ? 1 : std::clamp<std::size_t>(n / kSmallestStratum, 1, kStrata);
    for (std::size_t s = 0; s < count && n > 0; ++s) {
      strata_.emplace_back(group.data() + s * n / count, group.data() + (s + 1) * n / count);
      std::sort(strata_.back().begin(), strata_.back().end());
    }
  }
}

std::uint64_t Resampler::capacity() const { return shifts_.empty() ? UINT64_MAX : shifts_.size(); }

void Resampler::deal(std::uint64_t draw, std::uint32_t* order,
                     std::vector<std::uint32_t>& scratch) const {
  if (!strata_.empty()) return deal_within_strata(draw, order, scratch);
  if (shuffles_all()) {
    scratch.resize(size_ + std::size_t{16});
    return kernels().shuffle(subkey(key_, draw), size_, scratch.data(), order);
  }
  const std::uint32_t shift = shifts_[draw] + 1, n = size_;
  const std::uint32_t* by_z = z_order_.data();
  for (std::size_t i = 0; i < n; ++i) {
    const std::uint32_t moved = by_z[i] + shift;
    order[i] = moved >= n ? moved - n : moved;
  }
}

void Resampler::deal_within_strata(std::uint64_t draw, std::uint32_t* order,
                                   std::vector<std::uint32_t>& scratch) const {
  Stream stream(subkey(key_, draw));
  scratch.resize(size_);  // where each sample's Z goes; `order` is free until the last loop
  for (const std::vector<std::uint32_t>& stratum : strata_) {
    const auto n = static_cast<std::uint32_t>(stratum.size());
    if (null_ == Null::kPermutation) {
      stream.permutation(order, n);
    } else {
      const std::uint32_t shift = stream.below(n);
      std::iota(order, order + n - shift, shift);
      std::iota(order + n - shift, order + n, 0U);
    }
    for (std::uint32_t i = 0; i < n; ++i) scratch[stratum[i]] = stratum[order[i]];
  }
  for (std::uint32_t i = 0; i < size_; ++i) order[i] = scratch[z_order_[i]];
}

}  // namespace trim

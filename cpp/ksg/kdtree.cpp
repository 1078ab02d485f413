#include "ksg/kdtree.hpp"

#include <algorithm>
#include <limits>

#include "base/memory.hpp"
#include "kernels/dispatch.hpp"

namespace trim {
namespace {

constexpr std::uint32_t kPointsPerCheckpoint = 4096;

}  // namespace

// Moves the first `left` points of `along` to the front of `across`, which keeps its order.
template <std::uint32_t KdTree::Ranks::* Axis>
void KdTree::split(const Ranks* along, Ranks* across, std::uint32_t size, std::uint32_t left) {
  const std::uint32_t pivot = along[left].*Axis;
  Ranks* spill = spill_.data();
  std::size_t kept = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const Ranks point = across[i];
    across[kept] = point;
    spill[i - kept] = point;
    kept += point.*Axis < pivot;
  }
  std::copy_n(spill, size - left, across + left);
}

void KdTree::build(const Ranked* x, const Ranked* y, std::uint32_t begin, std::uint32_t end,
                   Workers& workers) {
  Ranks* along_x = along_x_.data() + begin;
  Ranks* along_y = along_y_.data() + begin;
  const std::uint32_t size = end - begin;
  const TreeNode node{x[along_x[0].x].value,
                      x[along_x[size - 1].x].value,
                      y[along_y[0].y].value,
                      y[along_y[size - 1].y].value,
                      begin,
                      0};
  const std::size_t at = nodes_.size();
  nodes_.push_back(node);
  if (size <= kLeafSize) return;
  if (size > kPointsPerCheckpoint) workers.checkpoint();

  const std::uint32_t leaves = (size + kLeafSize - 1) / kLeafSize;
  const std::uint32_t left = leaves / 2 * kLeafSize;
  if (node.high_x - node.low_x >= node.high_y - node.low_y) {
    split<&Ranks::x>(along_x, along_y, size, left);
  } else {
    split<&Ranks::y>(along_y, along_x, size, left);
  }
  build(x, y, begin, begin + left, workers);
  nodes_[at].right = static_cast<std::uint32_t>(nodes_.size());
  build(x, y, begin + left, end, workers);
}

void KdTree::radii(const std::vector<Ranked>& x, const std::vector<Ranked>& y, std::uint32_t k,
                   Workers& workers, double* by_x, double* by_y) {
  const auto n = static_cast<std::uint32_t>(x.size());
  for (std::vector<Ranks>* ranks : {&along_x_, &along_y_, &spill_}) make_room(*ranks, n);
  for (std::uint32_t rank = 0; rank < n; ++rank) spill_[x[rank].index].x = rank;
  for (std::uint32_t rank = 0; rank < n; ++rank) along_y_[rank] = {spill_[y[rank].index].x, rank};
  for (const Ranks point : along_y_) along_x_[point.x] = point;
  nodes_.clear();
  nodes_.reserve(2 * (n / kLeafSize) + 1);
  build(x.data(), y.data(), 0, n, workers);

  for (std::vector<double>* axis : {&x_, &y_}) {
    make_room(*axis, n + kLeafSize);
    std::fill_n(axis->data() + n, kLeafSize, std::numeric_limits<double>::infinity());
  }
  for (std::uint32_t i = 0; i < n; ++i) {
    x_[i] = x[along_x_[i].x].value;
    y_[i] = y[along_x_[i].y].value;
  }

  const Kernels& set = kernels();
  const TreeView view{nodes_.data(), x_.data(), y_.data(), n};
  double* scratch = scratch_.reserve(std::size_t{k} * set.lanes64);
  for (std::uint32_t begin = 0; begin < n; begin += kLeafSize) {
    if (k > kLeafSize || (begin + kLeafSize) % kPointsPerCheckpoint == 0) workers.checkpoint();
    double leaf[kLeafSize];
    set.leaf_radii(view, begin, k, scratch, leaf);
    for (std::uint32_t i = begin; i < std::min(n, begin + kLeafSize); ++i) {
      by_x[along_x_[i].x] = by_y[along_x_[i].y] = leaf[i - begin];
    }
  }
}

}  // namespace trim

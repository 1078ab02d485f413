// KD-tree search with one query in each lane. The queries come from one leaf, so they need nearly
// the same nodes and can share the walk.
#pragma once

#include "kernels/kernels.hpp"
#include "vector.hpp"

namespace trim {
namespace {

constexpr std::uint32_t kMaxTreeDepth = 32;

inline Doubles box_distance(const TreeNode& node, Doubles x, Doubles y) {
  return greater(greater(node.low_x - x, x - node.high_x),
                 greater(node.low_y - y, y - node.high_y));
}

inline double first_lane(Doubles v) {
  double first;
  memcpy(&first, &v, sizeof first);
  return first;
}

template <std::uint32_t FixedK>
void search_leaf(const TreeView& tree, std::uint32_t begin, std::uint32_t any_k, double* scratch,
                 double* radii) {
  const std::uint32_t k = FixedK != 0 ? FixedK : any_k;
  const double infinity = static_cast<double>(INFINITY);

  // The siblings on the way down cover all other points; the nearest ends on top.
  std::uint32_t siblings[kMaxTreeDepth];
  std::uint32_t depth = 0;
  for (std::uint32_t at = 0; tree.nodes[at].right != 0;) {
    const std::uint32_t right = tree.nodes[at].right;
    const bool go_right = begin >= tree.nodes[right].begin;
    siblings[depth++] = go_right ? at + 1 : right;
    at = go_right ? right : at + 1;
  }

  // A window on this array hides each query from itself.
  double self[2 * kLeafSize] = {};
  self[kLeafSize] = infinity;

  for (std::uint32_t first = 0; first < kLeafSize && begin + first < tree.size;
       first += kLanes<double>) {
    // Lanes past the last point repeat it, as a padded query would never be satisfied.
    double xs[kLanes<double>], ys[kLanes<double>];
    for (std::uint32_t lane = 0; lane < kLanes<double>; ++lane) {
      const std::uint32_t wanted = begin + first + lane;
      const std::uint32_t point = wanted < tree.size ? wanted : tree.size - 1;
      xs[lane] = tree.x[point];
      ys[lane] = tree.y[point];
    }
    const Doubles x = load(xs), y = load(ys);
    const auto distance_to = [&](std::size_t point) {
      return norm(x - tree.x[point], y - tree.y[point]);
    };

    Doubles registers[FixedK != 0 ? FixedK : 1];
    Doubles* best = FixedK != 0 ? registers : reinterpret_cast<Doubles*>(scratch);
    for (std::uint32_t rank = 0; rank < k; ++rank) best[rank] = broadcast(infinity);
    for (std::uint32_t j = 0; j < kLeafSize; ++j) {
      keep_smallest(best, k, distance_to(begin + j) + load(self + kLeafSize + first - j));
    }

    for (std::uint32_t level = depth; level-- > 0;) {
      std::uint32_t stack[kMaxTreeDepth + 1];
      std::uint32_t pending = 0;
      stack[pending++] = siblings[level];
      while (pending > 0) {
        const std::uint32_t at = stack[--pending];
        const TreeNode& node = tree.nodes[at];
        if (!any_less(box_distance(node, x, y), best[k - 1])) continue;
        if (node.right == 0) {
          for (std::size_t j = 0; j < kLeafSize; ++j) {
            keep_smallest(best, k, distance_to(node.begin + j));
          }
          continue;
        }
        const bool left_first = first_lane(box_distance(tree.nodes[at + 1], x, y)) <=
                                first_lane(box_distance(tree.nodes[node.right], x, y));
        stack[pending++] = left_first ? node.right : at + 1;
        stack[pending++] = left_first ? at + 1 : node.right;
      }
    }
    const Doubles radius = best[k - 1];
    memcpy(radii + first, &radius, sizeof radius);
  }
}

inline void leaf_radii(const TreeView& tree, std::uint32_t begin, std::uint32_t k, double* scratch,
                       double* radii) {
  (k == 3 ? search_leaf<3> : search_leaf<0>)(tree, begin, k, scratch, radii);
}

}  // namespace
}  // namespace trim

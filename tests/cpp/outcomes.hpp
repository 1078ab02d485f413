// What the tests of both scans ask of their outcomes.
#pragma once

#include <algorithm>
#include <cstring>
#include <tuple>

#include "check.hpp"
#include "score/candidates.hpp"

namespace trim::test {

inline auto triple_of(const score::Outcome& o) { return std::tie(o.z, o.lag, o.x, o.y); }

inline score::Query query_of(const score::Outcome& o) {
  return {
      static_cast<std::uint32_t>(o.x), static_cast<std::uint32_t>(o.y), {o.z, o.lag}, {}, o.level};
}

inline bool same(const score::Outcome& a, const score::Outcome& b) {
  const double left[] = {a.r, a.trend, a.bend, a.p_score},
               right[] = {b.r, b.trend, b.bend, b.p_score};
  return triple_of(a) == triple_of(b) && a.n == b.n && a.level == b.level &&
         std::memcmp(left, right, sizeof left) == 0;
}

inline bool same(const std::vector<score::Outcome>& a, const std::vector<score::Outcome>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](auto& x, auto& y) { return same(x, y); });
}

inline std::vector<score::Outcome> sorted(std::vector<score::Outcome> outcomes) {
  std::sort(outcomes.begin(), outcomes.end(),
            [](auto& a, auto& b) { return triple_of(a) < triple_of(b); });
  return outcomes;
}

// scan(nodes, leading) pairs each of the leading nodes with all later ones.
template <class Scan>
void blocks_add_up_to_the_whole(const score::Indices& nodes, Scan scan) {
  const score::Findings whole = scan(nodes, nodes.size());
  CHECK(!whole.stored.empty() && whole.skipped > 0 && scan(nodes, 0).tested == 0);
  for (const std::size_t size : {1U, 5U, 16U, 17U}) {
    score::Findings sum;
    for (std::size_t first = 0; first < nodes.size(); first += size) {
      const score::Indices rest(nodes.data() + first, nodes.data() + nodes.size());
      sum.append(scan(rest, std::min(size, rest.size())));
    }
    CHECK(same(sorted(sum.stored), sorted(whole.stored)));
    CHECK(sum.tested == whole.tested && sum.skipped == whole.skipped);
    CHECK(sum.tail.size() == whole.tail.size());
  }
}

}  // namespace trim::test

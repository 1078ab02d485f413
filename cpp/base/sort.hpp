// A stable sort of finite doubles that takes linear time on smooth or clustered data.
#pragma once

#include <cstdint>
#include <vector>

namespace trim {

struct Ranked {
  double value;
  std::uint32_t index;
};

// Sorts `items` by value. `scratch` is working memory.
void sort_ranked(std::vector<Ranked>& items, std::vector<Ranked>& scratch);

// Fills `sorted` with values[0 .. n) and their indices, in ascending order.
void rank_values(const double* values, std::uint32_t n, std::vector<Ranked>& sorted,
                 std::vector<Ranked>& scratch);

}  // namespace trim

// Every Z of a run. Queries and outcomes number them apart from the table's variables.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace trim::score {

// Either a variable of the table, or values of its own, as a condition has.
struct Regulator {
  std::string name;
  std::int32_t variable = -1;      // its number in the table
  const double* values = nullptr;  // or else one for each sample; NaN where missing
  std::uint32_t levels = 0;        // of an unordered category, whose codes are the values; else 0

  // Then it is tested as it is given, and not adjusted for the design.
  bool external() const { return variable < 0; }
};

using Regulators = std::vector<Regulator>;

}  // namespace trim::score

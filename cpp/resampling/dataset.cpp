#include "resampling/dataset.hpp"

#include <cmath>
#include <unordered_map>

#include "base/random.hpp"
#include "base/sort.hpp"
#include "ksg/conditioning.hpp"

namespace trim {
namespace {

Variable prepare(const double* raw, std::uint32_t samples, std::uint64_t key) {
  // A stable sort of shuffled samples breaks ties at random.
  std::vector<std::uint32_t> shuffled(samples);
  Stream(subkey(key, "ties")).permutation(shuffled.data(), samples);
  std::vector<Ranked> sorted, scratch;
  sorted.reserve(samples);
  for (const std::uint32_t sample : shuffled) {
    if (!std::isnan(raw[sample])) sorted.push_back({raw[sample], sample});
  }
  sort_ranked(sorted, scratch);
  centre(sorted);

  const bool tied = needs_jitter(sorted);
  Variable variable{raw, std::vector<double>(samples), {},
                    key, tied ? kJitter : 0,           float_collision_rate(sorted, tied),
                    0};
  variable.order.reserve(sorted.size());
  for (const Ranked& item : sorted) {
    variable.order.push_back(item.index);
    variable.conditioned[item.index] = tied ? jittered(item, key, kJitter) : item.value;
  }
  return variable;
}

}  // namespace

Dataset::Dataset(const double* values, const std::vector<std::string>& names, std::uint32_t samples,
                 std::uint64_t seed, Workers& workers, std::vector<std::uint32_t> groups)
    : variables_(names.size()), samples_(samples), groups_(std::move(groups)) {
  workers.for_each(names.size(), [&](std::size_t i, int) {
    variables_[i] = prepare(values + i * samples, samples, subkey(seed, names[i]));
  });
  std::unordered_map<std::vector<bool>, std::uint32_t> patterns;
  for (Variable& variable : variables_) {
    if (variable.order.size() == samples) continue;
    std::vector<bool> present(samples);
    for (const std::uint32_t sample : variable.order) present[sample] = true;
    const auto unused = static_cast<std::uint32_t>(patterns.size() + 1);
    variable.gap_pattern = patterns.emplace(std::move(present), unused).first->second;
  }
}

}  // namespace trim

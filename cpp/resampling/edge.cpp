#include "resampling/edge.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "ksg/conditioning.hpp"
#include "resampling/copula.hpp"

namespace trim {
namespace {

constexpr std::uint32_t kLeftOut = UINT32_MAX;

}  // namespace

Edge::Edge(const Variable& x, const Variable& y, const std::vector<const Variable*>& others,
           const Method& method)
    : key_(subkey(std::min(x.key, y.key), std::max(x.key, y.key))) {
  std::vector<const Variable*> gapped = others;
  gapped.insert(gapped.end(), {&x, &y});
  const auto complete = [](const Variable* variable) { return variable->gap_pattern == 0; };
  gapped.erase(std::remove_if(gapped.begin(), gapped.end(), complete), gapped.end());

  auto n = static_cast<std::uint32_t>(x.conditioned.size());
  if (!gapped.empty()) {
    sample_of_row_.assign(n, kLeftOut);
    for (std::uint32_t at = 0; at < n; ++at) {
      const auto missing = [at](const Variable* variable) { return std::isnan(variable->raw[at]); };
      if (std::any_of(gapped.begin(), gapped.end(), missing)) continue;
      sample_of_row_[at] = static_cast<std::uint32_t>(rows_.size());
      rows_.push_back(at);
    }
    n = static_cast<std::uint32_t>(rows_.size());
  }

  const bool copula = method.estimator == Estimator::kCopula;
  if (copula) pairs_.quantiles = normal_quantiles(n);
  const auto fill = [&](const Variable& variable, std::vector<double>& values) {
    values.resize(n);
    if (!copula) {
      for (std::uint32_t i = 0; i < n; ++i) values[i] = variable.conditioned[row(i)];
      return;
    }
    std::vector<std::uint32_t> buffer;
    const std::uint32_t* ascending = order(variable, buffer);
    std::vector<Ranked> sorted(n);
    for (std::uint32_t i = 0; i < n; ++i)
      sorted[i] = {variable.raw[row(ascending[i])], ascending[i]};
    normal_scores(sorted, pairs_.quantiles.data(), values.data());
  };
  fill(x, pairs_.x);
  fill(y, pairs_.y);
  pairs_.jitter_x = x.jitter;
  pairs_.jitter_y = y.jitter;

  if (!method.float_suffices(n, std::max(x.float_collision_rate, y.float_collision_rate))) return;
  const auto narrow = [](const Variable& variable, std::uint32_t at) {
    const Ranked item{variable.conditioned[at], at};
    const bool tied = variable.jitter > 0;
    return static_cast<float>(tied ? jittered(item, variable.key, kFloatJitter) : item.value);
  };
  pairs_.narrow.resize(n);
  for (std::uint32_t i = 0; i < n; ++i) pairs_.narrow[i] = {narrow(x, row(i)), narrow(y, row(i))};
}

const std::uint32_t* Edge::order(const Variable& variable,
                                 std::vector<std::uint32_t>& buffer) const {
  if (sample_of_row_.empty()) return variable.order.data();
  buffer.clear();
  for (const std::uint32_t at : variable.order) {
    if (sample_of_row_[at] != kLeftOut) buffer.push_back(sample_of_row_[at]);
  }
  return buffer.data();
}

}  // namespace trim

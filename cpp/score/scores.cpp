#include "score/scores.hpp"

#include <algorithm>
#include <cmath>

#include "base/random.hpp"
#include "resampling/copula.hpp"

namespace trim::score {

void Ranking::sort(const double* values, std::uint32_t n, std::uint64_t key) {
  shuffled_.resize(n);
  Stream(subkey(key, "ties")).permutation(shuffled_.data(), n);
  sorted_.clear();
  for (const std::uint32_t i : shuffled_) {
    if (!std::isnan(values[i])) sorted_.push_back({values[i], i});
  }
  sort_ranked(sorted_, scratch_);
}

Column Ranking::column(const double* values, std::uint32_t n, std::uint64_t key, bool are_scores) {
  Column found;
  found.values = values;
  found.order.reserve(n);
  sort(values, n, key);
  for (const Ranked& item : sorted_) found.order.push_back(item.index);
  found.scores.assign(values, values + n);
  if (!are_scores) write_scores(found.scores.data());
  found.constant = constant();
  return found;
}

void Ranking::write_scores(double* scores) {
  const Values& ascending = quantiles();
  for (std::size_t i = 0; i < sorted_.size(); ++i) scores[sorted_[i].index] = ascending[i];
}

void Ranking::write_scores_with_ties(double* scores) {
  normal_scores(sorted_, quantiles().data(), scores);
}

bool Ranking::tied() const {
  const auto equal = [](const Ranked& a, const Ranked& b) { return a.value == b.value; };
  return std::adjacent_find(sorted_.begin(), sorted_.end(), equal) != sorted_.end();
}

const Values& Ranking::quantiles() {
  constexpr std::size_t kMostKept = 1 << 20;
  if (quantiles_.size() > 1 && quantiles_.size() * sorted_.size() > kMostKept) quantiles_.clear();
  Values& found = quantiles_[sorted_.size()];
  if (found.empty()) found = normal_quantiles(static_cast<std::uint32_t>(sorted_.size()));
  return found;
}

}  // namespace trim::score

#include "score/slices.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "resampling/copula.hpp"
#include "score/span.hpp"

namespace trim::score {
namespace {

constexpr double kFewestSamples = 2000;
// Up to this many values of Z are not cut or joined.
constexpr std::size_t kFewValues = 10;
constexpr std::size_t kFewestAtEnd = 20;
// Among fewer samples, ranks would lower a correlation by more than they mend.
constexpr std::size_t kFewestRanked = 40;
// Where a line in Z explains this share of a slice's scores, their ranks are much those of Z.
constexpr double kSteep = 0.1;

// The borders are the places at which Z's value changes, from 0 to the number of samples.
std::uint32_t nearest(const Indices& borders, std::size_t place) {
  const auto above = std::lower_bound(borders.begin() + 1, borders.end(), place);
  return *above - place <= place - above[-1] ? *above : above[-1];
}

Indices cuts_along(const Indices& borders, std::size_t wanted) {
  const std::size_t n = borders.back(), reach = n / (2 * wanted);
  Indices cuts;
  // Ranks lower a correlation a little, and more in a smaller slice. So that they do so evenly
  // along Z, a value with the samples of several slices is cut too. Its ties are in random order.
  for (std::size_t k = 0; k <= wanted; ++k) {
    const auto even = static_cast<std::uint32_t>(k * n / wanted);
    const std::uint32_t border = nearest(borders, even);
    cuts.push_back(std::max(border, even) - std::min(border, even) <= reach ? border : even);
  }
  // The outermost slices span too much of Z for a line, so they are halved again and again.
  for (std::size_t size = reach; size >= kFewestAtEnd; size /= 2) {
    cuts.push_back(nearest(borders, size));
    cuts.push_back(nearest(borders, n - size));
  }
  std::sort(cuts.begin(), cuts.end());
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
  return cuts;
}

}  // namespace

// A step within a slice does harm in proportion to the slice's size over the root of the samples,
// and ranks in inverse proportion to that size. With the cube root, both fade.
std::size_t slices_for(double samples) {
  if (samples < kFewestSamples) return 0;
  return static_cast<std::size_t>(std::round(samples / (8 * std::cbrt(samples))));
}

Slices::Slices(const Axis& axis, const double* mask, std::size_t wanted) {
  members.reserve(axis.size());
  positions.reserve(axis.size());
  Indices borders{0};
  for (std::size_t value = 0; value < axis.distinct(); ++value) {
    for (std::size_t place = axis.starts[value]; place < axis.starts[value + 1]; ++place) {
      if (mask != nullptr && mask[axis.order[place]] == 0) continue;
      members.push_back(axis.order[place]);
      positions.push_back(axis.scores[value]);
    }
    const auto end = static_cast<std::uint32_t>(members.size());
    if (end > borders.back()) borders.push_back(end);
  }
  if (!axis.categorical && borders.size() - 1 > kFewValues) borders = cuts_along(borders, wanted);
  for (std::size_t k = 1; k < borders.size(); ++k) runs.push_back({borders[k - 1], borders[k]});
}

const Values& SliceScratch::scores(std::uint32_t count) {
  constexpr std::size_t kMostKept = 1 << 20;
  if (const auto found = scores_.find(count); found != scores_.end()) return found->second;
  if (kept_ > kMostKept) {
    scores_.clear();
    kept_ = 0;
  }
  kept_ += count;
  Values& scores = scores_[count] = normal_quantiles(count);
  const double squares = std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0);
  for (double& score : scores) score *= count > 1 ? std::sqrt(count / squares) : 0;
  return scores;
}

SliceFit::SliceFit(Slices slices, const Indices& sources, std::size_t table_samples,
                   SliceScratch& scratch)
    : slices_(std::move(slices)),
      sources_(slices_.members.size()),
      line_(std::move(slices_.positions)),
      slice_of_(table_samples, static_cast<std::uint32_t>(slices_.runs.size())) {
  scores_.reserve(line_.size());
  for (std::uint32_t k = 0; k < slices_.runs.size(); ++k) {
    const Run run = slices_.runs[k];
    double* line = &line_[run.begin];
    const bool sloped = line[0] != line[run.size() - 1];
    regressors_ += sloped ? 2 : 1;
    centre(line, run.size());
    const double squares = std::inner_product(line, line + run.size(), line, 0.0);
    const double scale = sloped ? 1 / std::sqrt(squares) : 0;
    for (std::size_t at = run.begin; at < run.end; ++at) {
      line_[at] *= scale;
      sources_[at] = sources[slices_.members[at]];
      slice_of_[sources_[at]] = k;
    }
    const Values& scores = scratch.scores(run.size());
    scores_.insert(scores_.end(), scores.begin(), scores.end());
  }
}

double SliceFit::crowding(const Values& weights) const {
  double borne = 0, total = 0;
  for (const Run run : slices_.runs) {
    double squares = 0;
    for (std::size_t at = run.begin; at < run.end; ++at) {
      squares += weights[slices_.members[at]] * weights[slices_.members[at]];
    }
    const bool sloped = line_[run.begin] != 0;
    borne += squares * (sloped ? 2 : 1) / run.size();
    total += squares;
  }
  return borne / total * static_cast<double>(line_.size()) / static_cast<double>(regressors_);
}

void SliceFit::residuals(const Column& column, double* out, SliceScratch& scratch) const {
  Indices &next = scratch.next_, &slices = scratch.slices_, &places = scratch.places_;
  next.clear();
  for (const Run run : slices_.runs) next.push_back(run.begin);
  next.push_back(0);
  slices.resize(column.order.size());
  places.resize(slice_of_.size());
  // Two loops, so that no count waits for a look-up.
  for (std::size_t k = 0; k < slices.size(); ++k) slices[k] = slice_of_[column.order[k]];
  for (std::size_t k = 0; k < slices.size(); ++k) places[column.order[k]] = next[slices[k]]++;

  const Indices& members = slices_.members;
  Values& scores = scratch.ranked_scores_;
  scores.resize(members.size());
  for (const Run run : slices_.runs) {
    double slope = 0;
    for (std::size_t at = run.begin; at < run.end; ++at) {
      scores[at] = scores_[places[sources_[at]]];
      slope += scores[at] * line_[at];
    }
    const double explained = slope * slope / run.size();
    if (explained < kSteep && run.size() >= kFewestRanked) {
      const double scale = 1 / std::sqrt(1 - explained);
      for (std::size_t at = run.begin; at < run.end; ++at) {
        out[members[at]] = (scores[at] - slope * line_[at]) * scale;
      }
    } else {
      for (std::size_t at = run.begin; at < run.end; ++at) {
        out[members[at]] = column.scores[sources_[at]];
      }
      sort_slice(run, out, scratch);
    }
  }
}

void SliceFit::residuals(double* values, SliceScratch& scratch) const {
  for (const Run run : slices_.runs) sort_slice(run, values, scratch);
}

// Here the line goes before the ranks are taken, as well as after.
void SliceFit::sort_slice(Run run, double* values, SliceScratch& scratch) const {
  const Indices& members = slices_.members;
  double squares = remove_line(run, values);
  // Of a function of Z, only rounding is left.
  const bool varies = squares > 1e-14 * run.size();
  if (varies && run.size() >= kFewestRanked) {
    std::vector<Ranked>& ranked = scratch.ranked_;
    ranked.clear();
    for (std::size_t at = run.begin; at < run.end; ++at) {
      ranked.push_back({values[members[at]], members[at]});
    }
    sort_ranked(ranked, scratch.spare_);
    for (std::size_t k = 0; k < run.size(); ++k) values[ranked[k].index] = scores_[run.begin + k];
    squares = remove_line(run, values);
  }
  const double scale = varies ? std::sqrt(run.size() / squares) : 0;
  for (std::size_t at = run.begin; at < run.end; ++at) values[members[at]] *= scale;
}

double SliceFit::remove_line(Run run, double* values) const {
  const Indices& members = slices_.members;
  double sum = 0, slope = 0, squares = 0;
  for (std::size_t at = run.begin; at < run.end; ++at) {
    sum += values[members[at]];
    slope += values[members[at]] * line_[at];
  }
  const double mean = sum / run.size();
  for (std::size_t at = run.begin; at < run.end; ++at) {
    double& value = values[members[at]];
    value -= mean + slope * line_[at];
    squares += value * value;
  }
  return squares;
}

}  // namespace trim::score

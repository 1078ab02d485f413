#include "score/describe.hpp"

#include <algorithm>
#include <numeric>

namespace trim::score {
namespace {

// More bins than this make the ends of a profile too noisy to quote.
constexpr std::size_t kMostBins = 20;

// The residuals of X and Y on some of a frame's samples.
class Sample {
 public:
  Sample(const Single& triple, Indices members)
      : frame_(triple.frame),
        members_(std::move(members)),
        x_(standardised(triple.residuals[0])),
        y_(standardised(triple.residuals[1])) {}

  double size() const { return static_cast<double>(members_.size()); }
  double r() const { return std::clamp(dot(x_, y_), -1.0, 1.0); }

  double entropy(const Column& x, const Column& y, std::size_t side) const {
    Indices rows;
    for (const std::uint32_t member : members_) rows.push_back(frame_.rows[member]);
    return grid_entropy(x.values, y.values, rows, side);
  }

  // The standard error of atanh r, where only samples of different clusters are independent.
  double error(const Indices& clusters) const {
    const double correlation = r();
    std::vector<std::pair<std::uint32_t, double>> terms;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const double term = x_[i] * y_[i] - correlation * (x_[i] * x_[i] + y_[i] * y_[i]) / 2;
      terms.emplace_back(clusters[members_[i]], term);
    }
    std::sort(terms.begin(), terms.end());
    double squares = 0, count = 0;
    for (std::size_t i = 0; i < terms.size(); ++count) {
      double sum = 0;
      for (const auto own = terms[i].first; i < terms.size() && terms[i].first == own; ++i) {
        sum += terms[i].second;
      }
      squares += sum * sum;
    }
    if (count < 2 || size() < 4) return HUGE_VAL;
    const double seen =
        std::sqrt(squares * count / (count - 1)) / std::max(1 - correlation * correlation, 1e-12);
    return std::max(seen, 1 / std::sqrt(size() - 3));
  }

 private:
  Values standardised(const double* residuals) const {
    Values values = gather(residuals, members_);
    centre(values.data(), members_.size());
    const double length = std::sqrt(dot(values, values));
    for (double& value : values) value = length > 1e-9 ? value / length : 0;
    return values;
  }

  const Frame& frame_;
  Indices members_;
  Values x_, y_;
};

// Each sample alone, each group, or stretches of a series that outlast its memory.
Indices clusters_of(const Frame& frame, double memory) {
  const auto stretch = static_cast<std::uint32_t>(frame.unit == Unit::kSeries ? 4 * memory : 1);
  Indices clusters(frame.size());
  for (std::size_t g = 0; g + 1 < frame.runs.size(); ++g) {
    for (std::uint32_t i = frame.runs[g]; i < frame.runs[g + 1]; ++i) {
      clusters[i] = frame.unit == Unit::kGroup ? frame.runs[g] : i - (i - frame.runs[g]) % stretch;
    }
  }
  return clusters;
}

Indices between(const Axis& axis, std::uint32_t begin, std::uint32_t end) {
  return {axis.order.begin() + begin, axis.order.begin() + end};
}

// The rest, and then the level.
std::vector<Sample> against_the_rest(const Single& triple, std::int32_t level) {
  const Axis& axis = triple.frame.axis;
  const auto found = std::lower_bound(axis.values.begin(), axis.values.end() - 1, level);
  const auto value = static_cast<std::size_t>(found - axis.values.begin());
  Indices rest = axis.order;
  rest.erase(rest.begin() + axis.starts[value], rest.begin() + axis.starts[value + 1]);
  return {Sample(triple, std::move(rest)),
          Sample(triple, between(axis, axis.starts[value], axis.starts[value + 1]))};
}

void summarise(const std::vector<Sample>& intervals, const Column& x, const Column& y,
               std::size_t side, Description& description) {
  Values levels, sizes;
  description.s = 0;
  for (const Sample& interval : intervals) {
    levels.push_back(interval.r());
    sizes.push_back(interval.size());
    description.s += interval.entropy(x, y, side) / static_cast<double>(intervals.size());
  }
  description.r_low = levels.front(), description.r_high = levels.back();
  description.effect = static_cast<std::int32_t>(effect_of(levels, sizes));
}

}  // namespace

Indices bin_starts(const Axis& axis, std::size_t bins) {
  if (axis.categorical) return axis.starts;
  const std::size_t n = axis.size(), least = std::max<std::size_t>(5, n / bins / 3);
  if (axis.distinct() == 2) return axis.starts;
  Indices starts{0};
  const auto offer = [&](std::uint32_t cut) {
    if (cut >= starts.back() + least && cut + least <= n) starts.push_back(cut);
  };
  if (axis.distinct() <= bins) {
    for (const std::uint32_t cut : axis.starts) offer(cut);
  } else {
    for (std::size_t b = 1; b < bins; ++b) {
      const std::size_t even = b * n / bins;
      const auto above = std::upper_bound(axis.starts.begin(), axis.starts.end(), even);
      offer(even - above[-1] <= *above - even ? above[-1] : *above);
    }
  }
  starts.push_back(static_cast<std::uint32_t>(n));
  return starts;
}

std::size_t grid_side(std::size_t n) {
  return std::max({std::size_t{3}, std::min<std::size_t>(n / 30, 100), n / 100});
}

Profile describe(const Query& query, std::int32_t level, const Binning& binning, bool band,
                 Tester& tester) {
  const double none = std::nan("");
  Profile profile{{none, none, none, none, none, -1}, {}, {}, {}, {}, {}, {}, {}, {}};
  const Single triple = tester.single(query);
  if (triple.obstacle != Obstacle::kNone) return profile;
  const Frame& frame = triple.frame;
  const Axis& axis = frame.axis;
  const auto column = [&](std::int32_t index) -> const Column& {
    return tester.table()[static_cast<std::size_t>(index)];
  };
  const Column &x = column(query.x), &y = column(query.y),
               &z = tester.table().column_of(query.regulator.z);
  const std::size_t side = binning.bins != 0 ? binning.bins : grid_side(frame.size());

  for (const std::uint32_t sample : axis.order) {
    profile.rows.push_back(frame.rows[sample]);
    profile.z_rows.push_back(frame.z_rows[sample]);
  }
  const Indices& starts = profile.starts =
      bin_starts(axis, binning.bins != 0 ? side : std::min(side, kMostBins));
  const Indices clusters = band ? clusters_of(frame, joint_memory(x, y)) : Indices{};
  Values sizes;
  for (std::size_t b = 0; b + 1 < starts.size(); ++b) {
    const Sample bin(triple, between(axis, starts[b], starts[b + 1]));
    profile.r.push_back(bin.r());
    sizes.push_back(bin.size());
    if (!band) continue;
    const double centre = std::atanh(std::clamp(bin.r(), -1 + 1e-12, 1 - 1e-12));
    const double reach = 1.959964 * bin.error(clusters);
    profile.low.push_back(std::tanh(centre - reach));
    profile.high.push_back(std::tanh(centre + reach));
  }

  if (axis.categorical) {
    profile.bounds.resize(starts.size());
    std::iota(profile.bounds.begin(), profile.bounds.end(), 0U);
    profile.levels = profile.r;
    summarise(against_the_rest(triple, level), x, y, side, profile.description);
    return profile;
  }
  const Indices& bounds = profile.bounds = cut_profile(profile.r, sizes, binning.splits);
  std::vector<Sample> intervals;
  for (std::size_t k = 0; k + 1 < bounds.size(); ++k) {
    intervals.emplace_back(triple, between(axis, starts[bounds[k]], starts[bounds[k + 1]]));
    profile.levels.push_back(intervals.back().r());
  }
  summarise(intervals, x, y, side, profile.description);
  const auto cut_at = [&](std::size_t bin) {
    return z.values[profile.z_rows[starts[bin] - 1]] / 2 +
           z.values[profile.z_rows[starts[bin]]] / 2;
  };
  if (intervals.size() > 1) {
    profile.description.z_low = cut_at(bounds[1]);
    profile.description.z_high = cut_at(bounds[bounds.size() - 2]);
  }
  return profile;
}

}  // namespace trim::score

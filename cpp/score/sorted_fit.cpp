#include "score/sorted_fit.hpp"

#include <algorithm>
#include <cmath>

#include "score/p_score.hpp"

namespace trim::score {

bool SortedFit::suits(const Table& table, const ZForMeasurements& prepared) {
  const Dependence& dependence = *prepared.dependence;
  return table.design().plain() && dependence.needs_only_products() && !prepared.sliced &&
         prepared.axis.distinct() == prepared.size() && prepared.contrasts.size() == 2 &&
         prepared.contrasts.back().bend;
}

void SortedFit::Curve::place(const Values& z, std::size_t knots) {
  starts.clear();
  for (std::size_t k = 0; k < knots; ++k) starts.push_back(place_of_knot(k, knots, z.size()));
  starts.push_back(static_cast<std::uint32_t>(z.size()));
  share.resize(z.size());
  Values diagonal(knots + 1), beside(knots);
  for (std::size_t k = 0; k < knots; ++k) {
    const double low = z[starts[k]], scale = k + 1 < knots ? 1 / (z[starts[k + 1]] - low) : 0;
    double sum = 0, squares = 0;
    for (std::size_t i = starts[k], end = starts[k + 1]; i < end; ++i) {
      const double own = share[i] = (z[i] - low) * scale;
      sum += own, squares += own * own;
    }
    diagonal[k] += starts[k + 1] - starts[k] - 2 * sum + squares;
    diagonal[k + 1] += squares;
    beside[k] = sum - squares;
  }
  equations = SplineFit(diagonal, beside);
}

void SortedFit::Curve::fit(const Values& x, const Values& y, bool of_sizes) {
  const std::size_t knots = starts.size() - 1;
  for (Values& own : heights) own.assign(knots + 1, 0);
  for (std::size_t k = 0; k < knots; ++k) {
    double whole[2] = {}, right[2] = {};
    for (std::size_t i = starts[k], end = starts[k + 1]; i < end; ++i) {
      const double a = of_sizes ? std::abs(x[i]) : x[i], b = of_sizes ? std::abs(y[i]) : y[i];
      whole[0] += a, whole[1] += b;
      right[0] += a * share[i], right[1] += b * share[i];
    }
    for (std::size_t v = 0; v < 2; ++v)
      heights[v][k] += whole[v] - right[v], heights[v][k + 1] += right[v];
  }
  for (Values& own : heights) {
    for (std::size_t k = 1; k < knots; ++k) own[k] -= own[k - 1] * equations.lower[k - 1];
    for (std::size_t k = knots; k-- > 0;) {
      own[k] = own[k] * equations.inverse_pivot[k] - own[k + 1] * equations.lower[k];
    }
  }
}

template <class Visit>
void SortedFit::Curve::for_each(Visit visit) const {
  for (std::size_t k = 0; k + 1 < starts.size(); ++k) {
    const double x = heights[0][k], x_rise = heights[0][k + 1] - x;
    const double y = heights[1][k], y_rise = heights[1][k + 1] - y;
    for (std::size_t i = starts[k], end = starts[k + 1]; i < end; ++i) {
      visit(i, x + x_rise * share[i], y + y_rise * share[i]);
    }
  }
}

bool SortedFit::fails(const ZForMeasurements& prepared, const Column& x, const Column& y,
                      double threshold) {
  std::size_t n = 0;
  for (Values* own : {&z_, &x_, &y_}) own->resize(prepared.size());
  for (std::size_t place = 0; place < prepared.size(); ++place) {
    const std::uint32_t sample = prepared.samples[prepared.axis.order[place]];
    const double a = x.scores[sample], b = y.scores[sample];
    z_[n] = prepared.axis.scores[place], x_[n] = a, y_[n] = b;
    n += !std::isnan(a + b);
  }
  for (Values* own : {&z_, &x_, &y_}) own->resize(n);
  x_.resize(padded(n)), y_.resize(padded(n));
  const auto samples = static_cast<double>(n);
  mean_.place(z_, knots_for(samples));
  spread_.place(z_, spread_knots_for(samples));

  const SplineFit::Leverages leverages(mean_.equations);
  inflation_.resize(n);
  for (std::size_t k = 0; k + 1 < mean_.starts.size(); ++k) {
    for (std::size_t i = mean_.starts[k], end = mean_.starts[k + 1]; i < end; ++i) {
      inflation_[i] = leverages.left_at(k, mean_.share[i]);
    }
  }
  for (double& left : inflation_) left = 1 / std::sqrt(static_cast<float>(left));
  mean_.fit(x_, y_, false);
  double sizes[2] = {};
  mean_.for_each([&](std::size_t i, double a, double b) {
    sizes[0] += std::abs(x_[i] = (x_[i] - a) * inflation_[i]);
    sizes[1] += std::abs(y_[i] = (y_[i] - b) * inflation_[i]);
  });
  if (!(std::min(sizes[0], sizes[1]) > 1e-4 * samples)) return false;
  spread_.fit(x_, y_, true);
  const double least[2] = {kLeastSpread * sizes[0] / samples, kLeastSpread * sizes[1] / samples};
  spread_.for_each([&](std::size_t i, double a, double b) {
    x_[i] /= std::max(a, least[0]), y_[i] /= std::max(b, least[1]);
  });

  const double xx = dot(x_, x_), yy = dot(y_, y_), xy = dot(x_, y_);
  if (!(xy * xy < 0.999 * xx * yy)) return false;
  simd().terms(x_.data(), y_.data(), xy / (2 * xx), xy / (2 * yy), nullptr, padded(n), x_.data());
  const auto waves = even_waves(n);
  bounds_.clear();
  products_.resize(padded(n));
  for (const bool bend : {false, true}) {
    for (std::size_t i = 0; i < n; ++i)
      y_[i] = bend ? 2 * (*waves)[i] * (*waves)[i] - 1 : (*waves)[i];
    const Moments moments = simd().weigh(x_.data(), y_.data(), 0, padded(n), products_.data());
    bounds_.push_back(most_nearby_z(products_.data(), n, moments) + 1e-3);
  }
  return p_score(prepared.contrasts, bounds_) > threshold;
}

}  // namespace trim::score

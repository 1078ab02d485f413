#include "counts/tester.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "score/evidence.hpp"
#include "score/sign_flip.hpp"

namespace trim::counts {
namespace {

// Sparse counts have few large terms, and cells that happen to hold none look too steady by their
// own signs. So a z-score is at most this multiple of the one from the variance of all terms. The
// margin leaves room for the saddlepoint, and the tail in question is the thin one.
constexpr double kBeyondPooled = 1.1;

}  // namespace

Rates::Rates(const PairSums& sums)
    : variance_x(std::max(sums.xx, std::sqrt(2 * sums.noise_x)) / sums.weight),
      variance_y(std::max(sums.yy, std::sqrt(2 * sums.noise_y)) / sums.weight),
      r(std::clamp(sums.xy / sums.weight / spread(), -1.0, 1.0)),
      weight(sums.weight) {}

double Rates::spread() const { return std::sqrt(variance_x * variance_y); }

Obstacle Tester::deviations(const Frame& frame, const MeanModel& model, std::size_t gene,
                            const DeviationView& out) {
  Fit start = table_.fit(gene, frame.rows, frame.runs, fitter);
  if (!start.varies) return Obstacle::kOnlyNoise;
  const bool seen = fitter.refit(model, table_.row(gene), std::move(start), out);
  return seen ? Obstacle::kNone : Obstacle::kConstant;
}

void Tester::reserve(const Frame& frame) {
  const std::size_t n = blocked(frame.size());
  weights = storage_.reserve(3 * n), terms = weights + n, products_ = terms + n;
}

double Tester::make_terms(const Frame& frame, const Rates& rates, const DeviationView& x,
                          const DeviationView& y) {
  reserve(frame);
  const double half = rates.r * rates.spread() / 2;
  const double squares = simd().pair_terms(x, y, half / rates.variance_x, half / rates.variance_y,
                                           blocked(frame.size()), weights, terms);
  return squares / rates.weight;
}

std::vector<Values> Tester::contrasts(const Frame& frame, const double* under) {
  fitter.equations.build(frame.tested, under, nullptr, frame.row_of(0));
  std::vector<Values> found(frame.contrasts.size(), Values(blocked(frame.size())));
  for (std::size_t k = 0; k < found.size(); ++k) {
    fitter.equations.remainder(frame.row_of(k), frame.row_of(0), coefficients_);
    simd().combine(frame.tested.view(), coefficients_.data(), found[k].data());
  }
  return found;
}

// Also centres the terms, since the groups' sums must scatter around zero.
void Tester::weigh_groups(const Frame& frame, double precision) {
  masses_.resize(frame.groups());
  double weight = 0, sum = 0;
  for (std::size_t g = 0; g < frame.groups(); ++g) {
    const std::uint32_t begin = frame.runs[g], end = frame.runs[g + 1];
    masses_[g] = group_mass(precision * std::accumulate(weights + begin, weights + end, 0.0));
    for (std::size_t i = begin; i < end; ++i) {
      weight += weights[i] *= masses_[g];
      sum += terms[i] *= masses_[g];
    }
  }
  score::simd().add_scaled(terms, weights, -sum / weight, blocked(frame.size()));
}

Moments Tester::sum_groups(const Frame& frame, double* products) const {
  Moments moments{0, 0};
  for (std::size_t g = 0; g < frame.groups(); ++g) {
    products[g] = std::accumulate(products + frame.runs[g], products + frame.runs[g + 1], 0.0);
    moments.sum += products[g], moments.squares += products[g] * products[g];
  }
  std::fill(products + frame.groups(), products + score::padded(frame.groups()), 0.0);
  return moments;
}

// The variance of the contrast's sum, if each term of weight 1 had a variance of 1.
double Tester::pooled_weight(const Frame& frame, const Basis& tested) {
  simd().combine(tested.view(), coefficients_.data(), products_);
  double sum = 0;
  for (std::size_t g = 0; g < frame.groups(); ++g) {
    for (std::size_t i = frame.runs[g]; i < frame.runs[g + 1]; ++i) {
      sum += products_[i] * products_[i] * weights[i] * masses_[g];
    }
  }
  return sum;
}

Values Tester::z_scores(const Frame& frame, const Basis& tested, double variance, double precision,
                        double level) {
  const std::size_t count = frame.contrasts.size(), first = tested.size() - count;
  const std::size_t units = frame.by_group ? frame.groups() : frame.size();
  const std::size_t used = frame.by_group ? 1 : frame.model.curves;
  const double shrink = std::sqrt(1 - static_cast<double>(used) / static_cast<double>(units));
  if (frame.by_group) weigh_groups(frame, precision);
  Equations& equations = fitter.equations;
  equations.build(tested, weights, nullptr, first + frame.contrasts.back().bend);

  // Leaves the products, and returns their moments and the most that the z-score can be.
  const auto weigh = [&](std::size_t k) -> std::pair<Moments, double> {
    const std::size_t row = first + k;
    double left = equations.remainder(row, frame.contrasts[k].bend ? row : first, coefficients_);
    if (!(left > 1e-9 * equations.squares(row) && variance > 0)) return {{0, 0}, 0};
    if (frame.by_group) left = pooled_weight(frame, tested);
    Moments moments = simd().contrast(tested.view(), coefficients_.data(), terms, products_);
    if (frame.by_group) moments = sum_groups(frame, products_);
    return {moments, kBeyondPooled * std::abs(moments.sum) / std::sqrt(variance * left)};
  };
  bool promising = level >= 1;
  for (std::size_t k = 0; k < count && !promising; ++k) {
    promising = score::two_sided_p(shrink * weigh(k).second) <= level * frame.contrasts[k].share;
  }
  Values z;
  for (std::size_t k = 0; promising && k < count; ++k) {
    const auto [moments, most] = weigh(k);
    z.push_back(shrink * std::clamp(score::flip_z(products_, units, moments), -most, most));
  }
  return z;
}

Outcome Tester::test(const Frame& frame, const Query& query, const DeviationView& x,
                     const DeviationView& y, double level) {
  const Rates rates(simd().pair_sums(x, y, blocked(frame.size())));
  const double variance = make_terms(frame, rates, x, y);
  scores_ = z_scores(frame, frame.tested, variance, rates.variance_x * rates.variance_y,
                     level * (1 + 1e-9));
  Outcome outcome = score::blank_outcome(query, frame.size(), Obstacle::kNone);
  outcome.r = rates.r;
  outcome.p_score = HUGE_VAL;
  if (!scores_.empty()) score::conclude(frame.contrasts, scores_, outcome);
  return outcome;
}

Outcome Tester::test(const Query& query) {
  const Obstacle obstacle = fit_pair(query);
  if (obstacle != Obstacle::kNone) return score::blank_outcome(query, frame_->size(), obstacle);
  return test(*frame_, query, pair[0], pair[1], 1);
}

const Frame& Tester::frame_of(const Query& query) {
  if (!frame_ || frame_->z != query.regulator.z || frame_->given != query.given.z) {
    frame_.emplace(table_, query.regulator.z, query.given.z, fitter);
  }
  return *frame_;
}

Obstacle Tester::fit_pair(const Query& query) {
  const Frame& frame = frame_of(query);
  if (frame.obstacle != Obstacle::kNone) return frame.obstacle;
  pair.reset(2, frame.size());
  return std::max(deviations(frame, frame.model, static_cast<std::size_t>(query.x), pair[0]),
                  deviations(frame, frame.model, static_cast<std::size_t>(query.y), pair[1]));
}

}  // namespace trim::counts

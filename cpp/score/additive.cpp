#include "score/additive.hpp"

#include <algorithm>
#include <array>

namespace trim::score {
namespace {

// A sample's place between a knot and the next.
struct Touch {
  std::size_t knot;
  double share;

  void add(double value, double* sums) const {
    const double right = value * share;
    sums[knot] += value - right, sums[knot + 1] += right;
  }
  double height(const double* heights) const {
    return heights[knot] + share * (heights[knot + 1] - heights[knot]);
  }
};

// Least squares on the sum of several sets of splines. Each sample touches two knots of a set, so
// the normal equations take linear time to build.
template <std::size_t Sets>
class AdditiveFit {
 public:
  explicit AdditiveFit(const std::array<const Splines*, Sets>& sets)
      : touches_(sets[0]->cell.size()) {
    for (std::size_t s = 0; s < Sets; size_ += sets[s++]->knots + 1) {
      for (std::size_t i = 0; i < touches_.size(); ++i) {
        touches_[i][s] = {size_ + sets[s]->cell[i], sets[s]->share[i]};
      }
    }
    factor_.resize(size_ * size_);
    for (const auto& touch : touches_) {
      for (std::size_t s = 0; s < Sets; ++s) {
        double* row = &factor_[touch[s].knot * size_];
        for (std::size_t earlier = 0; earlier <= s; ++earlier) {
          touch[earlier].add(1 - touch[s].share, row);
          touch[earlier].add(touch[s].share, row + size_);
        }
      }
    }
    factorise();
  }

  std::size_t rank() const { return rank_; }

  Values residuals(Values values) const {
    Values heights(size_);
    for (std::size_t i = 0; i < touches_.size(); ++i) {
      for (const Touch& touch : touches_[i]) touch.add(values[i], heights.data());
    }
    solve(heights);
    for (std::size_t i = 0; i < touches_.size(); ++i) {
      double fitted = 0;
      for (const Touch& touch : touches_[i]) fitted += touch.height(heights.data());
      values[i] -= fitted;
    }
    return values;
  }

 private:
  // Cholesky, with the diagonal inverted. A knot that the earlier ones determine gets 0 there.
  void factorise() {
    for (std::size_t j = 0; j < size_; ++j) {
      double* row = &factor_[j * size_];
      double pivot = row[j];
      for (std::size_t k = 0; k < j; ++k) {
        const double* above = &factor_[k * size_];
        for (std::size_t l = 0; l < k; ++l) row[k] -= row[l] * above[l];
        row[k] *= above[k];
        pivot -= row[k] * row[k];
      }
      row[j] = pivot > 1e-9 * row[j] ? 1 / std::sqrt(pivot) : 0;
      rank_ += row[j] != 0;
    }
  }

  void solve(Values& heights) const {
    for (std::size_t j = 0; j < size_; ++j) {
      for (std::size_t k = 0; k < j; ++k) heights[j] -= factor_[j * size_ + k] * heights[k];
      heights[j] *= factor_[j * size_ + j];
    }
    for (std::size_t j = size_; j-- > 0;) {
      heights[j] *= factor_[j * size_ + j];
      for (std::size_t k = 0; k < j; ++k) heights[k] -= factor_[j * size_ + k] * heights[j];
    }
  }

  std::vector<std::array<Touch, Sets>> touches_;
  std::size_t size_ = 0, rank_ = 0;
  Values factor_;
};

// Whether the slope of the effect on the cause changes along Z, beyond a curve in each.
double one_way(const Frame& frame, const AdditiveFit<1>& along_z, std::size_t cause,
               std::size_t effect, Tester& tester) {
  const Table& table = tester.table();
  const auto scores = [&](std::size_t variable) {
    Values values = gather(table[variable].scores.data(), frame.rows);
    if (frame.joint) frame.joint->remove_from(values.data());
    return values;
  };
  const auto samples = static_cast<double>(frame.size());
  const Splines curve(Axis(table[cause], frame.rows), knots_for(samples / table[cause].memory));
  const AdditiveFit<2> both({&frame.level, &curve});
  const Values own = along_z.residuals(scores(cause)), left = both.residuals(scores(effect));
  if (dot(left, left) < 1e-12 * samples) return 1;
  const Values terms = product(own, left);
  const double shrink = shrinkage(table, frame, cause, effect, samples, both.rank());
  Values z;
  for (std::size_t k = 0; k < frame.contrasts.size(); ++k) {
    const Values whole = product(own, frame.contrasts[k].weights), slope = both.residuals(whole);
    const double share = dot(slope, slope) / dot(whole, whole);
    const Values products = product(slope, left);
    z.push_back(share > 1e-12 ? shrink * tester.evidence.z_of_products(frame, k, products.data(),
                                                                       terms.data(), share)
                              : 0);
  }
  Outcome outcome{};
  conclude(frame.contrasts, z, outcome);
  return outcome.p_score;
}

}  // namespace

double p_additive(const Query& query, Tester& tester) {
  const Frame& frame = tester.frame_of(query);
  if (frame.obstacle != Obstacle::kNone) return std::nan("");
  const auto x = static_cast<std::size_t>(query.x), y = static_cast<std::size_t>(query.y);
  const AdditiveFit<1> along_z({&frame.level});
  return std::max(one_way(frame, along_z, x, y, tester), one_way(frame, along_z, y, x, tester));
}

}  // namespace trim::score

#include "score/dependence.hpp"

#include <algorithm>
#include <numeric>

namespace trim::score {
namespace {

// Student's t over the normal distribution, at the ends of a 95% interval.
double widening(double freedom) { return 1 + (1.21 + 1.9 / freedom) / freedom; }

class Independent : public Dependence {
 public:
  using Dependence::Dependence;

  bool screenable() const override { return true; }
};

// Whole groups flip their signs. Large groups count about equally, or one of them could set the
// baseline for all the others.
class InGroups : public Dependence {
 public:
  InGroups(const Design& design, const Indices& samples) : Dependence(design, samples) {
    double total = 0;
    for (const Run group : runs_) {
      shares_.resize(group.end, mass_of(group.size()));
      total += group.size() / (group.size() + kHalfGroup);
    }
    shares_.resize(padded(size()));
    for (double& share : shares_) share /= total;
  }

  std::size_t units() const override { return runs_.size(); }
  Obstacle obstacle() const override {
    return units() < kLeastGroups ? Obstacle::kFewGroups : Obstacle::kNone;
  }
  bool compares_groups() const override { return true; }

  Values masses(const double* weights, double precision) const override {
    Values found;
    for (const Run group : runs_) found.push_back(mass_of(precision * group.sum(weights)));
    return found;
  }

  // The groups' sums must scatter around zero.
  TermsView centre(TermsView terms, Scratch& scratch) const override {
    Values &centred = scratch.centred, &counted = scratch.counted;
    centred.assign(terms.values, terms.values + padded(size()));
    counted = shares_;
    for (std::size_t i = 0; terms.mask != nullptr && i < size(); ++i) counted[i] *= terms.mask[i];
    const double mean =
        dot(centred, counted) / std::accumulate(counted.begin(), counted.end(), 0.0);
    for (std::size_t i = 0; i < size(); ++i) centred[i] -= mean * (terms.mask ? terms.mask[i] : 1);
    return {centred.data(), nullptr};
  }

  Moments sum_units(double* products, const Moments&) const override {
    Moments moments{0, 0};
    double* sums = products;
    for (const Run group : runs_) {
      const double sum = group.sum(products);
      *sums++ = sum;
      moments.sum += sum;
      moments.squares += sum * sum;
    }
    std::fill(sums, products + padded(units()), 0.0);
    return moments;
  }

  double error(const Values& weights, const Values& deviations, Scratch& scratch) const override {
    // Groups with more of the weight pull the fit towards themselves, and give fewer degrees.
    double sum = 0, squares = 0;
    for (const Run group : runs_) {
      const double own = std::pow(group.sum(weights.data()), 2);
      sum += own;
      squares += own * own;
    }
    const double units = sum * sum / squares, freedom = std::max(units - 2, 1.0);
    const double plain = Dependence::error(weights, deviations, scratch);
    return plain * std::sqrt(std::max(units, 3.0) / freedom) * widening(freedom);
  }

  double freedom_left(double, double, const Memories&) const override {
    return 1 - 1 / static_cast<double>(units());
  }

  Indices clusters(const Memories&) const override {
    Indices labels;
    for (const Run group : runs_) labels.resize(group.end, group.begin);
    return labels;
  }

 private:
  // A group of this many samples counts half as much as a large one.
  static constexpr double kHalfGroup = 10;
  static double mass_of(double exact_samples) { return 1 / (exact_samples + kHalfGroup); }
};

// Each group is a series in time. A sum is compared with those under all rotations of Z.
class InSeries : public Dependence {
 public:
  using Dependence::Dependence;

  // 1 + 2 * the sum of the squared autocorrelations. Pairs that straddle two groups are few, and
  // centring each group leaves them uncorrelated.
  double memory(const Design& design, Ranking& ranking) const override {
    constexpr double kForgotten = 0.05;
    // Broken ties would hide how slowly a two-valued variable changes.
    Values scores(design.samples(), kNaN);
    ranking.write_scores_with_ties(scores.data());
    const Indices samples = design.present(scores.data());
    const std::size_t n = samples.size();
    Values series = gather(scores.data(), samples);
    centre_runs(design.runs(samples), series.data());
    series.resize(n + 2 * kPack);
    const auto covariance = [&](std::size_t lag) {
      return simd().dot(series.data(), series.data() + lag, padded(n - lag));
    };
    const double variance = covariance(0);
    double found = 1;
    // The steps grow with the lag, which keeps the cost near n log n.
    for (std::size_t lag = 1, step = 1; lag + step < n; lag += step, step = 1 + lag / 8) {
      const double correlation = covariance(lag + step / 2) / variance;
      if (!(correlation > kForgotten)) break;
      found += 2 * static_cast<double>(step) * correlation * correlation;
    }
    return found;
  }

  void adopt(const std::vector<Contrast>& contrasts, Scratch& scratch) override {
    for (const Contrast& contrast : contrasts) {
      effects_.add(contrast.weights);
      rotations_.push_back(scratch.spectra.rotations(runs_, contrast.weights));
    }
  }

  // Rotating two blocks, or a strict rhythm, only repeats it.
  bool too_steady() const override {
    return std::all_of(rotations_.begin(), rotations_.end(), [&](const Rotations& of_contrast) {
      return of_contrast.freedom < static_cast<double>(effects_.rank()) + 2;
    });
  }

  void measure(const double* terms, Scratch& scratch) const override {
    // Rotations near zero hold the effect itself, which would cap every z-score.
    scratch.centred.assign(terms, terms + padded(size()));
    effects_.remove_from(scratch.centred.data());
    scratch.spectra.measure(runs_, scratch.centred.data(), scratch.power);
  }

  double first_z(std::size_t contrast, const Moments& moments, double share,
                 Scratch& scratch) const override {
    const double variance = dot(scratch.power, rotations_[contrast].weights);
    if (!(variance > 0)) return 0;
    const double sum = moments.sum / std::sqrt(share), freedom = rotations_[contrast].freedom;
    const double left =
        std::max(freedom - static_cast<double>(effects_.rank()) - 0.5, freedom / 10);
    // Student's t as a z-score.
    return std::copysign(std::sqrt(left * std::log1p(sum * sum / (variance * freedom))), sum);
  }

  double error(const Values& weights, const Values& deviations, Scratch& scratch) const override {
    const Rotations rotations = scratch.spectra.rotations(runs_, weights);
    scratch.spectra.measure(runs_, deviations.data(), scratch.power);
    const double left = std::max(rotations.freedom - 2.5, 1.0);
    const double variance = dot(scratch.power, rotations.weights) * (left + 2.5) / left;
    return std::sqrt(variance) * widening(left);
  }

  double tail_z(double first, const double*, const Moments&) const override { return first; }

  double freedom_left(double regressors, double samples, const Memories& of) const override {
    return 1 - regressors / samples * ((joint_memory(of.x, of.z) + joint_memory(of.y, of.z)) / 2);
  }

  // Stretches that outlast the memory of the terms.
  Indices clusters(const Memories& of) const override {
    const auto stretch = static_cast<std::uint32_t>(4 * joint_memory(of.x, of.y));
    Indices labels;
    for (const Run series : runs_) {
      for (std::uint32_t i = 0; i < series.size(); ++i)
        labels.push_back(series.begin + i - i % stretch);
    }
    return labels;
  }

 private:
  Span effects_;                      // the span of the contrasts
  std::vector<Rotations> rotations_;  // of each contrast
};

template <class Kind>
std::unique_ptr<Dependence> make(const Design& design, const Indices& samples) {
  return std::make_unique<Kind>(design, samples);
}

}  // namespace

double Dependence::error(const Values& weights, const Values& deviations, Scratch&) const {
  Values products = product(weights, deviations);
  return std::sqrt(sum_units(products.data(), {0, dot(products, products)}).squares);
}

DependenceKind dependence_named(std::string_view name) {
  if (name == "independent") return make<Independent>;
  if (name == "series") return make<InSeries>;
  return nullptr;
}

DependenceKind dependence_along(const double* z, const Indices& z_samples, const Runs& runs,
                                DependenceKind of_run) {
  for (const Run group : runs) {
    for (std::size_t i = group.begin + 1; i < group.end; ++i) {
      if (z[z_samples[i]] != z[z_samples[i - 1]]) return of_run;
    }
  }
  return make<InGroups>;
}

}  // namespace trim::score

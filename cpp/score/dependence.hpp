// How samples depend on each other, and so how far a sum over them may stray by chance.
#pragma once

#include <memory>
#include <string_view>

#include "score/contrasts.hpp"
#include "score/rotation.hpp"
#include "score/tail.hpp"
#include "score/terms.hpp"

namespace trim::score {

// The Column::memory of a triple's three variables.
struct Memories {
  double x = 1, y = 1, z = 1;
};

// The memory of the product of two series that forget at exponential rates.
inline double joint_memory(double a, double b) { return 2 / (1 / a + 1 / b); }

// Of the samples of one regulator. Under the null hypothesis they fall into units that do not
// depend on each other. Unless a kind says otherwise, each sample is a unit whose sign may flip.
class Dependence {
 public:
  // One for each thread.
  struct Scratch {
    Spectra spectra;
    Values power, centred, counted;
  };

  // The samples are a part of the design's sequence.
  Dependence(const Design& design, const Indices& samples) : runs_(design.runs(samples)) {}
  virtual ~Dependence() = default;

  virtual std::size_t units() const { return size(); }
  virtual Obstacle obstacle() const { return Obstacle::kNone; }
  // Whether the float32 screen, which sums over single samples, can rule a triple out.
  virtual bool screenable() const { return false; }
  // How many samples of the variable last ranked are worth one independent sample.
  virtual double memory(const Design&, Ranking&) const { return 1; }

  // Whether contrasts set groups against each other, so that their means must not be regressed out.
  virtual bool compares_groups() const { return false; }
  // For each group, how much its samples count beside their own weights; empty if all count alike.
  // A sample of weight 1 is worth `precision` exact ones.
  virtual Values masses(const double* /*weights*/, double /*precision*/) const { return {}; }
  // For each sample, its mass if all are exact, scaled to a sum of 1.
  const Values& shares() const { return shares_; }

  // Called once, with the final contrasts.
  virtual void adopt(const std::vector<Contrast>&, Scratch&) {}
  // Whether those contrasts are so like their own rearrangements that no p-value could be small.
  virtual bool too_steady() const { return false; }

  // A sum is judged in five steps. The first two see the terms, once for all contrasts.
  virtual TermsView centre(TermsView terms, Scratch&) const { return terms; }
  virtual void measure(const double* /*terms*/, Scratch&) const {}
  // Turns the products of terms and contrast, and their moments, into those of the units.
  virtual Moments sum_units(double* /*products*/, const Moments& moments) const { return moments; }
  // A z-score that is cheap, and whose envelope bounds the final one. The products hold `share` of
  // the variance that the measured terms would give them.
  virtual double first_z(std::size_t /*contrast*/, const Moments& moments, double /*share*/,
                         Scratch&) const {
    return normal_z(moments);
  }
  virtual double tail_z(double /*first*/, const double* products, const Moments& moments) const {
    return flip_z(products, units(), moments);
  }

  // The share of the degrees of freedom that is left once X and Y are fitted to this many
  // regressors. A z-score shrinks by its root.
  virtual double freedom_left(double regressors, double samples, const Memories&) const {
    return 1 - regressors / samples;
  }
  // The standard error of sum(weights * deviations), where the deviations are residuals. If it
  // rests on few units, it is widened, so that 1.96 of it still make a 95% interval.
  virtual double error(const Values& weights, const Values& deviations, Scratch&) const;
  // For a confidence band: a label for each sample, where different labels are independent.
  virtual Indices clusters(const Memories&) const { return first_indices(size()); }

 protected:
  std::size_t size() const { return runs_.back().end; }

  Runs runs_;  // the groups
  Values shares_;
};

using DependenceKind = std::unique_ptr<Dependence> (*)(const Design&, const Indices& samples);

// "independent" or "series"; null for any other name.
DependenceKind dependence_named(std::string_view name);

// A run's kind holds for each regulator, but for one that is constant within every group: its
// samples are the groups. Sample i has the value z[z_samples[i]].
DependenceKind dependence_along(const double* z, const Indices& z_samples, const Runs& runs,
                                DependenceKind of_run);

}  // namespace trim::score

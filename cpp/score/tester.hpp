// The score test of measurements. Every number that it reports is worked out in float64.
#pragma once

#include "score/candidates.hpp"
#include "score/curves.hpp"
#include "score/intervals.hpp"
#include "score/p_score.hpp"
#include "score/residuals.hpp"
#include "score/sorted_fit.hpp"

namespace trim::score {

// The first z-scores below which a p_score is surely above the threshold.
struct NeededZ {
  NeededZ() = default;
  NeededZ(const std::vector<Contrast>& contrasts, double most_p);

  double threshold = 1;
  Values of_contrast;
  // For any contrast. Where Z has ties, it may be the only one on a triple's own samples.
  double with_gaps = 0;
};

struct Cause;
struct Step;

// One for each thread.
class Tester {
 public:
  explicit Tester(const Table& of) : table(of) {}

  // The variables in two slots. A p_score that is surely above the threshold is given as infinite.
  Outcome test(const ZForMeasurements& prepared, const Residuals& residuals, const Pair& slots,
               const NeededZ& needed);
  // The same for a pool. `slots` has that of each variable of the table, or kNoVariable.
  Outcome test_pool(const ZForMeasurements& prepared, const Residuals& residuals,
                    const Query& query, const Indices& slots, const NeededZ& needed);
  // The triple on exactly its complete samples, with z-scores of at most `cap`.
  Outcome test(const Query& query, double cap = HUGE_VAL, double threshold = 1);
  const Values& scores() const { return z_; }  // of its contrasts, after that test

  // Valid until the next call of any method.
  const ZForMeasurements& prepare(const Query& query);
  // Fills slots 0 and 1 of `fitted` with X and Y, unless there is an obstacle. A pool fills more
  // slots, and the terms.
  Obstacle fit(const Query& query);

  // All these are about the latest fit.
  const ZForMeasurements& latest() const { return *prepared_; }
  const Terms& terms() const { return terms_; }
  // The slots of X and Y, or of a pool's most correlated edge, which stands for the others.
  const Pair& ends() const { return ends_; }
  Memories memories() const { return prepared_->memories(table, fitted.variables(ends_)); }
  void visit_edges(const VisitEdge& visit);

  const Table& table;
  Residuals fitted;
  Residuals passed;  // for a scan: of the pairs that its screen lets through
  Workspace workspace;
  std::shared_ptr<const Cause> cause;  // of the latest curve along the prepared Z, or null
  std::shared_ptr<const Step> step;    // likewise of the latest change

 private:
  // Takes the first z-score of each contrast from the terms, and returns the largest size.
  double approximate(const PreparedZ& prepared);
  // The same for residuals without gaps. Most need no tail, and then their terms are not written.
  double approximate(const PreparedZ& prepared, const double* x, const double* y, bool in_tail);
  // After that: the final z-scores, of at most `cap`, and the outcome.
  Outcome settle(const ZForMeasurements& prepared, const Query& query, const Residuals& residuals,
                 const Pair& slots, double cap, double threshold = 1);

  // Sets the terms to those of a pool, and counts its edges that have any.
  void add_up(const Residuals& residuals, std::uint32_t pool, const Indices& slots, std::size_t n);
  // Sets `edge_`, and returns whether the pair has terms.
  bool edge_terms(const Residuals& residuals, const Pair& slots, std::size_t n);

  std::optional<ZForMeasurements> prepared_;
  bool prepared_for_all_ = false;  // X and Y had no gaps that could take samples from it
  SortedFit sorted_fit_;
  Terms terms_, edge_;
  Pair ends_{};
  std::uint32_t pool_ = kNoVariable;  // of the latest fit
  Indices slots_;                     // likewise
  std::int32_t partners_ = 0;
  std::vector<const double*> rows_;  // of one star
  Values correlations_;              // likewise
  AlignedBuffer<double> storage_;
  double* products_ = nullptr;  // with the terms; a row for each contrast
  std::vector<Moments> moments_;
  Values z_, bounds_;
};

// The outcomes are in the order of the candidates. No number depends on the options, the threads,
// the kernels, or the other triples.
Findings scan(const Table& table, const Candidates& candidates, const ScanOptions& options,
              Workers& workers);
// Whether y is a curve in x plus a curve in Z. Unless it `decides`, only p_additive is set.
Curves curves(const Query& query, bool decides, Tester& tester);
Profile describe(const Query& query, const Binning& binning, Tester& tester);

}  // namespace trim::score

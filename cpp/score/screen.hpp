// Rules out, in float32, the pairs of one regulator that cannot reach the needed z-score. What it
// cannot judge passes, so it changes no result.
#pragma once

#include "score/tester.hpp"

namespace trim::score {

class Screen {
 public:
  // The arguments must outlive their use here.
  void reset(const Table& table, const Triples& triples, const ZForMeasurements& prepared,
             const NeededZ& needed, Workspace& workspace);

  bool applies() const { return applies_; }
  // Whether it can make residuals of its own. That pays where few will be needed in float64.
  bool fits_roughly() const { return rough_; }

  // Each slot must be loaded in one of two ways. Threads may load different panels at once.
  void load(const Residuals& residuals, Run slots);
  // Of variables in one panel of the table. Returns false, and does nothing, if one has gaps.
  bool load_roughly(Run slots, Workspace& workspace);

  // Leaves the pairs that pass, in their order.
  void sift(std::vector<Pair>& pairs, Workspace& workspace) const;
  // After that, leaves those whose tail may reach the threshold, which is cheaper than to fit them.
  void sift_tails(std::vector<Pair>& pairs, double threshold) const;
  // Those that pass among the pairs of one panel's slots with the later slots of another.
  void sift(Run rows, Run columns, std::vector<Pair>& passed, Workspace& workspace) const;

 private:
  enum class Kind : std::uint8_t { kComplete, kWithGaps, kUnsound };
  struct Panel {
    PanelView view;
    AlignedBuffer<float> values;
    Indices missing[kPanel];
  };

  void set_contrasts(const NeededZ& needed);
  void rank_samples();
  void set_series(Spectra& spectra);
  void set_fits();
  void load_panel(const Residuals& residuals, Run slots);
  float* row(std::size_t slot) const { return rows_ + slot * length_; }

  const Table* table_ = nullptr;
  const Triples* triples_ = nullptr;
  const ZForMeasurements* prepared_ = nullptr;
  bool applies_ = false, rough_ = false;
  ScreenView view_{};
  std::size_t length_ = 0, scratch_size_ = 0;
  std::vector<Kind> kinds_;
  std::vector<std::array<float, 2>> weighted_;  // of each slot, as in PanelView
  std::vector<Weighty> ranked_;
  AlignedBuffer<float> row_storage_, contrasts_;
  float* rows_ = nullptr;      // null if the panels suffice
  std::vector<Panel> panels_;  // for all pairs of independent samples
  double scales_[2] = {};      // of the contrasts
  Indices ends_, frequencies_;
  std::vector<float> roots_, weights_;
  RoughFits fits_{};
  std::vector<RoughFits::Place> places_;
  std::vector<RoughFits::Piece> pieces_;
};

}  // namespace trim::score

#include "score/screen.hpp"

#include <algorithm>
#include <utility>

namespace trim::score {
namespace {

constexpr double kMargin = 0.02;  // of a z-score; the rounding of float32 stays well within it
// With a smaller mean square, as of near copies, the products show the rounding of their residuals.
constexpr double kLeastSquares = 0.01;
// About one pair in a hundred passes. With more pairs than this, most variables are in one.
constexpr std::size_t kFewPairsOfVariable = 30;
// A tile sums a variable's gaps in one stretch. With more samples, the rows round less.
constexpr std::size_t kLongestWithGaps = 1 << 16;

}  // namespace

void Screen::reset(const Table& table, const Triples& triples, const ZForMeasurements& prepared,
                   const NeededZ& needed, Workspace& workspace) {
  table_ = &table;
  triples_ = &triples;
  prepared_ = &prepared;
  const Dependence& dependence = *prepared.dependence;
  const std::vector<Contrast>& contrasts = prepared.contrasts;
  const bool orthogonal = contrasts.size() == 1 || contrasts.back().bend;
  const bool series = dependence.spectrum(0) != nullptr && orthogonal;
  applies_ = !triples.pooled && needed.with_gaps > 0 && contrasts.size() <= 2 &&
             (series || dependence.sums_samples());
  const std::size_t slots = triples.variables.size();
  rough_ = applies_ && !triples.all_pairs() && triples.size() < kFewPairsOfVariable * slots &&
           !prepared.sliced && !prepared.joint && dependence.cells().runs.empty();
  if (!applies_) return;

  view_ = {};
  view_.samples = prepared.size();
  view_.least_samples = kLeastSamples;
  length_ = row_length(prepared.size());
  // Six units in the last place, for each stretch and for the random walk of the stretches.
  const auto n = static_cast<float>(prepared.size());
  view_.rounding = 4e-7f * n * (16 + std::sqrt(n) / 8);
  set_contrasts(needed);
  scratch_size_ = 0;
  if (series) set_series(workspace.sums.spectra);
  if (rough_) set_fits();

  const auto complete = [&](std::uint32_t variable) { return table[variable].complete(); };
  const bool whole = std::all_of(triples.variables.begin(), triples.variables.end(), complete);
  const bool tiled = triples.all_pairs() && !series && (whole || view_.samples <= kLongestWithGaps);
  panels_.resize(tiled ? parts(slots, kPanel) : 0);
  rows_ = tiled && whole ? nullptr : row_storage_.reserve(slots * length_);
  kinds_.resize(slots);
  weighted_.assign(slots, {});
  if (tiled) rank_samples();
}

void Screen::set_contrasts(const NeededZ& needed) {
  const std::size_t n = view_.samples;
  float* const rows = contrasts_.reserve(2 * length_);
  std::fill_n(rows, 2 * length_, 0.0f);
  view_.contrasts[0] = rows;
  view_.contrasts[1] = rows + length_;
  view_.contrast_count = prepared_->contrasts.size();
  for (std::size_t k = 0; k < view_.contrast_count; ++k) {
    const auto limit = [&](double z) {
      const double ratio = prepared_->dependence->ratio_at(std::max(0.0, z - kMargin), k);
      return static_cast<float>(std::min(ratio, 1e10));
    };
    view_.limits[0][k] = limit(needed.of_contrast[k]);
    view_.limits[1][k] = limit(needed.with_gaps);
    const Values& weights = prepared_->contrasts[k].weights;
    scales_[k] = std::sqrt(static_cast<double>(n) / dot(weights, weights));
    for (std::size_t i = 0; i < n; ++i)
      rows[k * length_ + i] = static_cast<float>(weights[i] * scales_[k]);
  }
}

// By counting, into a few classes of size.
void Screen::rank_samples() {
  constexpr std::size_t kClasses = 8;
  ranked_.assign(2 * length_, {});
  for (std::size_t k = 0; k < view_.contrast_count; ++k) {
    const float* weights = view_.contrasts[k];
    const auto class_of = [weights](std::size_t i) {
      return static_cast<std::size_t>(std::min(3 * weights[i] * weights[i], kClasses - 1.0f));
    };
    std::size_t next[kClasses] = {}, start = k * length_;
    for (std::size_t i = 0; i < view_.samples; ++i) ++next[class_of(i)];
    for (std::size_t c = kClasses; c-- > 0;) start += std::exchange(next[c], start);
    for (std::uint32_t i = 0; i < view_.samples; ++i) {
      ranked_[next[class_of(i)]++] = {i, std::sqrt(std::abs(weights[i]))};
    }
    view_.ranked[k] = &ranked_[k * length_];
  }
}

void Screen::set_series(Spectra& spectra) {
  ends_.clear();
  frequencies_.clear();
  for (const Run series : prepared_->dependence->runs()) {
    ends_.push_back(series.end);
    frequencies_.push_back(static_cast<std::uint32_t>(frequencies_for(series.size())));
  }
  const std::size_t most = *std::max_element(frequencies_.begin(), frequencies_.end());
  const double* roots = spectra.plan(most).roots;
  roots_.resize(2 * most);
  for (std::size_t i = 0; i < roots_.size(); ++i) roots_[i] = static_cast<float>(roots[i]);
  weights_.assign(2 * prepared_->dependence->spectrum(0)->size(), 0);
  view_.series = {ends_.size(),  ends_.data(),    frequencies_.data(),
                  roots_.data(), weights_.data(), {}};
  for (std::size_t k = 0; k < view_.contrast_count; ++k) {
    const Values& own = *prepared_->dependence->spectrum(k);
    for (std::size_t f = 0; f < own.size(); ++f) {
      weights_[2 * f + k] = static_cast<float>(own[place_of_leaf(f)] * scales_[k] * scales_[k]);
      view_.series.flat[k] += weights_[2 * f + k] / static_cast<float>(ends_.size());
    }
  }
  scratch_size_ = kPanel * (length_ + kPanel + 2 * most);
}

void Screen::set_fits() {
  const ZForMeasurements& z = *prepared_;
  places_.clear();
  pieces_.clear();
  for (const std::uint32_t i : z.axis.order) {
    const std::uint32_t mean = z.mean.knot[i], spread = z.spread.knot[i];
    if (pieces_.empty() || pieces_.back().mean != mean || pieces_.back().spread != spread) {
      pieces_.push_back({static_cast<std::uint32_t>(places_.size()), mean, spread});
    }
    ++pieces_.back().end;
    places_.push_back({z.samples[i],
                       i,
                       static_cast<float>(z.mean.share[i]),
                       static_cast<float>(z.spread.share[i]),
                       static_cast<float>(z.fits.inflation[i]),
                       {view_.contrasts[0][i], view_.contrasts[1][i]}});
  }
  const FitsView exact = z.fits.view(z);
  fits_ = {places_.data(), pieces_.data(), pieces_.size(), exact.mean, exact.spread};
}

void Screen::load(const Residuals& residuals, Run slots) {
  if (!applies_) return;
  const std::size_t n = view_.samples;
  for (std::size_t slot = slots.begin; slot < slots.end; ++slot) {
    kinds_[slot] = residuals.complete(slot) ? Kind::kComplete : Kind::kWithGaps;
    if (residuals.obstacle(slot) != Obstacle::kNone) kinds_[slot] = Kind::kUnsound;
    const double *values = residuals[slot], *mask = residuals.mask(slot);
    for (std::size_t k = 0; k < view_.contrast_count && view_.series.count == 0; ++k) {
      const double* weights = prepared_->contrasts[k].weights.data();
      weighted_[slot][k] =
          static_cast<float>(simd().weighted_squares(values, weights, padded(n)) * scales_[k]);
    }
    if (rows_ == nullptr) continue;
    float* out = row(slot);
    for (std::size_t i = 0; i < n; ++i) out[i] = static_cast<float>(values[i] + kNotZero * mask[i]);
    std::fill(out + n, out + length_, 0.0f);
  }
  if (!panels_.empty()) load_panel(residuals, slots);
}

// Lanes beyond the last slot repeat it.
void Screen::load_panel(const Residuals& residuals, Run slots) {
  const std::size_t n = view_.samples;
  Panel& panel = panels_[slots.begin / kPanel];
  PanelView& view = panel.view = {};
  const auto slot_of = [&](std::size_t v) {
    return std::min<std::size_t>(slots.begin + v, slots.end - 1);
  };
  for (std::size_t v = 0; v < kPanel; ++v) {
    for (std::size_t k = 0; k < 2; ++k) view.weighted[k][v] = weighted_[slot_of(v)][k];
  }
  float* out = panel.values.reserve(n * kPanel);
  view.values = out;
  const auto interleave = [&](auto row_of) {
    decltype(row_of(0)) lanes[kPanel];
    for (std::size_t v = 0; v < kPanel; ++v) lanes[v] = row_of(slot_of(v));
    for (std::size_t i = 0; i < n; ++i) {
      for (const auto* own : lanes) *out++ = static_cast<float>(own[i]);
    }
  };
  if (rows_ == nullptr) return interleave([&](std::size_t slot) { return residuals[slot]; });
  interleave([&](std::size_t slot) { return row(slot); });
  for (std::size_t v = 0; v < kPanel; ++v) {
    const double *values = residuals[slot_of(v)], *mask = residuals.mask(slot_of(v));
    Indices& missing = panel.missing[v];
    missing.resize(n);
    std::uint32_t count = 0;
    for (std::uint32_t i = 0; i < n; ++i) missing[count] = i, count += mask[i] == 0;
    view.missing[v] = missing.data(), view.missing_count[v] = count;
    view.has_gaps |= count > 0;
    view.square_length[v] = static_cast<float>(std::sqrt(simd().fourth_powers(values, padded(n))));
    for (std::size_t k = 0; k < view_.contrast_count; ++k) {
      view.contrasts[k][v] =
          static_cast<float>(dot(mask, prepared_->contrasts[k].weights) * scales_[k]);
    }
  }
}

bool Screen::load_roughly(Run slots, Workspace& workspace) {
  const Indices& variables = triples_->variables;
  for (std::size_t slot = slots.begin; slot < slots.end; ++slot) {
    if (!(*table_)[variables[slot]].complete()) return false;
  }
  const std::size_t knots = fits_.mean.knots + fits_.spread.knots + 2;
  float* const unused = workspace.floats.reserve(length_ + (length_ + knots) * kPanel);
  float* rows[kPanel];
  std::fill_n(rows, kPanel, unused);
  for (std::size_t slot = slots.begin; slot < slots.end; ++slot) {
    rows[variables[slot] % kPanel] = row(slot);
  }
  const auto panel_of = [&](std::size_t slot) {
    return table_->panel(variables[slot] / kPanel * kPanel);
  };
  float weighted[2 * kPanel];
  const unsigned sound =
      kernels().screen.residuals(fits_, panel_of(slots.begin),
                                 panel_of(std::min<std::size_t>(slots.end, variables.size() - 1)),
                                 unused + length_, rows, weighted);
  for (std::size_t slot = slots.begin; slot < slots.end; ++slot) {
    const std::size_t lane = variables[slot] % kPanel;
    weighted_[slot] = {weighted[lane], weighted[kPanel + lane]};
    const bool varies = (sound >> lane & 1) != 0;
    const bool constant = (*table_)[variables[slot]].constant;
    kinds_[slot] = varies && !constant ? Kind::kComplete : Kind::kUnsound;
  }
  return true;
}

void Screen::sift(std::vector<Pair>& pairs, Workspace& workspace) const {
  if (!applies_) return;
  constexpr std::size_t kBatch = kPanel * kPanel;
  float* const scratch = workspace.floats.reserve(scratch_size_);
  std::size_t kept = 0;
  for (std::size_t first = 0; first < pairs.size(); first += kBatch) {
    const std::size_t count = std::min(kBatch, pairs.size() - first);
    const auto worse = [&](std::size_t i) {
      return std::max(kinds_[pairs[first + i][0]], kinds_[pairs[first + i][1]]);
    };
    RowPair rows[kBatch];
    std::uint8_t passed[kBatch];
    for (std::size_t i = 0; i < count; ++i) {
      const auto [a, b] = pairs[first + i];
      rows[i] = {row(a),
                 row(b),
                 worse(i) == Kind::kWithGaps,
                 {weighted_[a][0] + weighted_[b][0], weighted_[a][1] + weighted_[b][1]}};
    }
    kernels().screen.pairs(view_, rows, count, scratch, passed);
    for (std::size_t i = 0; i < count; ++i) {
      if (passed[i] != 0 || worse(i) == Kind::kUnsound) pairs[kept++] = pairs[first + i];
    }
  }
  pairs.resize(kept);
}

void Screen::sift_tails(std::vector<Pair>& pairs, double threshold) const {
  if (!rough_ || !prepared_->dependence->needs_only_products()) return;
  const std::size_t n = view_.samples;
  const std::vector<Contrast>& contrasts = prepared_->contrasts;
  Values x = zeros(n), y = x, products = x, bounds(contrasts.size());
  Terms terms;
  const auto fails = [&](const Pair& pair) {
    if (std::max(kinds_[pair[0]], kinds_[pair[1]]) != Kind::kComplete) return false;
    std::copy_n(row(pair[0]), n, x.begin());
    std::copy_n(row(pair[1]), n, y.begin());
    terms.compute(x.data(), y.data(), n);
    for (std::size_t k = 0; k < contrasts.size(); ++k) {
      const Moments moments = simd().weigh(terms.view.values, contrasts[k].weights.data(), 0,
                                           x.size(), products.data());
      if (!(moments.squares * scales_[k] * scales_[k] > kLeastSquares * static_cast<double>(n)))
        return false;
      bounds[k] = most_nearby_z(products.data(), n, moments) + kMargin;
    }
    return p_score(contrasts, bounds) > threshold;
  };
  pairs.erase(std::remove_if(pairs.begin(), pairs.end(), fails), pairs.end());
}

void Screen::sift(Run rows, Run columns, std::vector<Pair>& passed, Workspace& workspace) const {
  passed.clear();
  const bool tiled = applies_ && !panels_.empty();
  std::uint8_t flags[kPanel * kPanel];
  if (tiled) {
    kernels().screen.tile(view_, panels_[rows.begin / kPanel].view,
                          panels_[columns.begin / kPanel].view, flags);
  }
  for (std::uint32_t a = rows.begin; a < rows.end; ++a) {
    for (std::uint32_t b = std::max(columns.begin, a + 1); b < columns.end; ++b) {
      const bool sound = tiled && std::max(kinds_[a], kinds_[b]) != Kind::kUnsound;
      if (!sound || flags[a % kPanel * kPanel + b % kPanel] != 0) passed.push_back({a, b});
    }
  }
  if (rows_ != nullptr) sift(passed, workspace);
}

}  // namespace trim::score

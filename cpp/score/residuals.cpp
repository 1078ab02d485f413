#include "score/residuals.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace trim::score {
namespace {

template <std::size_t Lanes>
void interleave(const double* const* rows, std::size_t n, double* __restrict block) {
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t lane = 0; lane < Lanes; ++lane) block[i * Lanes + lane] = rows[lane][i];
  }
}

}  // namespace

void Residuals::reset(const Table& table, const ZForMeasurements& prepared,
                      const Indices& variables, bool selected) {
  table_ = &table;
  selected_ = selected;
  prepared_ = &prepared;
  variables_ = variables;
  stride_ = padded(prepared.size());
  if (samples_ != prepared.size()) {
    samples_ = prepared.size();
    ones_.assign(samples_, 1);
    ones_.resize(stride_);
  }
  masks_.resize(variables.size());
  obstacles_.resize(variables.size());
  in_slices_.assign(variables.size(), 0);
  values_ = storage_.reserve(variables.size() * stride_);
}

void Residuals::compute(std::size_t begin, std::size_t end, Workspace& workspace) {
  struct Waiting {
    std::size_t slots[kPack], count = 0;
  } without_gaps, with_gaps;
  for (std::size_t slot = begin; slot < end; ++slot) {
    find_gaps(slot);
    if (slice(slot, workspace)) continue;
    Waiting& own = complete(slot) ? without_gaps : with_gaps;
    own.slots[own.count++] = slot;
    if (own.count == kPack) fit(own.slots, std::exchange(own.count, 0), workspace);
  }
  for (const Waiting* rest : {&without_gaps, &with_gaps}) {
    if (rest->count > 0) fit(rest->slots, rest->count, workspace);
  }
  for (std::size_t slot = begin; slot < end; ++slot) centre_cells(slot);
}

void Residuals::centre_cells(std::size_t slot) {
  const auto& [members, cells] = prepared_->dependence->cells();
  if (cells.empty()) return;
  double* values = values_ + slot * stride_;
  const double* has = mask(slot);
  for (const Run cell : cells) {
    double count = 0, sum = 0, squares = 0;
    for (std::size_t at = cell.begin; at < cell.end; ++at) {
      count += has[members[at]];
      sum += values[members[at]];
      squares += values[members[at]] * values[members[at]];
    }
    // A small cell gets back what its mean takes of the squares.
    const double mean = sum / std::max(count, 1.0);
    const double left = count >= kLeastOwnSpread ? squares - sum * mean : count - 1;
    const double scale = left > 1e-9 ? std::sqrt(count / left) : 0;
    for (std::size_t at = cell.begin; at < cell.end; ++at) {
      values[members[at]] = (values[members[at]] - mean) * scale * has[members[at]];
    }
  }
  const double mean_square = simd().dot(values, values, stride_) / simd().dot(has, has, stride_);
  const double scale = mean_square > 1e-14 ? 1 / std::sqrt(mean_square) : 0;
  for (std::size_t i = 0; i < stride_; ++i) values[i] *= scale;
}

void Residuals::find_gaps(std::size_t slot) {
  Values& mask = masks_[slot];
  mask.clear();
  const Column& column = (*table_)[variables_[slot]];
  if (selected_ || column.complete()) return;
  const Indices& samples = prepared_->samples;
  mask = ones_;
  for (std::size_t i = 0; i < samples.size(); ++i) mask[i] = !std::isnan(column.values[samples[i]]);
  if (mask == ones_) mask.clear();
}

double Residuals::regressors(const Pair& slots, double crowding) const {
  const auto of = [&](std::size_t slot) {
    if (in_slices_[slot] == 0) return static_cast<double>(prepared_->mean.knots);
    return static_cast<double>(in_slices_[slot]) * crowding;
  };
  return (of(slots[0]) + of(slots[1])) / 2;
}

// As a power of two, so that the ends of an edge mostly have the same slices.
double Residuals::memory(std::uint32_t variable) const {
  const double own = (*table_)[variable].memory, of_z = prepared_->memory;
  return std::exp2(std::round(std::log2(joint_memory(own, of_z))));
}

bool Residuals::slice(std::size_t slot, Workspace& workspace) {
  const ZForMeasurements& prepared = *prepared_;
  if (!prepared.sliced) return false;
  const Column& column = (*table_)[variables_[slot]];
  const double present = simd().dot(mask(slot), mask(slot), stride_);
  const double independent = present / memory(variables_[slot]);
  std::optional<SliceFit> own;
  if (independent < static_cast<double>(prepared.size())) {
    const std::size_t slices = slices_for(independent);
    if (slices == 0) return false;
    own.emplace(Slices(prepared.axis, mask(slot), slices), prepared.samples,
                table_->design().samples(), workspace.slices);
  }
  const SliceFit& fit = own ? *own : *prepared.sliced;
  in_slices_[slot] = fit.regressors();
  obstacles_[slot] = column.constant ? Obstacle::kConstant : Obstacle::kNone;
  double* out = values_ + slot * stride_;
  std::fill_n(out, stride_, 0.0);
  if (column.constant) return true;
  if (prepared.joint) {
    load(slot, out);
    fit.residuals(out, workspace.slices);
  } else {
    fit.residuals(column, out, workspace.slices);
  }
  // The other slices make up for those in which nothing is left.
  const double squares = simd().dot(out, out, stride_);
  if (squares > 0 && squares < present - 0.5) {
    const double scale = std::sqrt(present / squares);
    for (std::size_t i = 0; i < prepared.size(); ++i) out[i] *= scale;
  }
  return true;
}

void Residuals::load(std::size_t slot, double* out) const {
  const double* scores = (*table_)[variables_[slot]].scores.data();
  const std::uint32_t* samples = prepared_->samples.data();
  const std::size_t n = prepared_->size();
  for (std::size_t i = 0; i < n; ++i) out[i] = scores[samples[i]];
  std::fill(out + n, out + stride_, 0.0);
  const auto clear_gaps = [&, has = mask(slot)] {
    for (std::size_t i = 0; i < n; ++i) out[i] = has[i] != 0 ? out[i] : 0;
  };
  if (!complete(slot)) clear_gaps();
  if (!prepared_->joint) return;
  prepared_->joint->remove_from(out);
  clear_gaps();
}

void Residuals::fit(const std::size_t* slots, std::size_t count, Workspace& workspace) {
  const ZForMeasurements& prepared = *prepared_;
  const std::size_t n = prepared.size();
  const bool gaps = !complete(slots[0]);
  Fits own;
  const std::size_t lanes = gaps || count > 2 ? kPack : std::max<std::size_t>(2, kernels().lanes64);
  double* rows[kPack];  // lanes to spare repeat the last
  for (std::size_t lane = 0; lane < kPack; ++lane) {
    rows[lane] = values_ + slots[std::min(lane, count - 1)] * stride_;
    if (lane < count) load(slots[lane], rows[lane]);
    if (lane < count && gaps) own.set_lane(lane, Fits(prepared, mask(slots[lane])));
  }
  double* block = workspace.block.reserve(n * lanes);
  (lanes == 2 ? interleave<2> : lanes == 4 ? interleave<4> : interleave<kPack>)(rows, n, block);
  const Fits& fits = gaps ? own : prepared.fits;
  double sizes[kPack], squares[kPack];
  double* knots =
      workspace.knots.reserve((prepared.mean.knots + prepared.spread.knots + 2) * kPack);
  simd().residuals({block, lanes, n, fits.view(prepared), knots}, sizes, squares);
  for (std::size_t lane = 0; lane < count; ++lane) {
    const std::size_t slot = slots[lane];
    const double present = fits.present[gaps ? lane : 0];
    Obstacle obstacle = Obstacle::kNone;
    if ((*table_)[variables_[slot]].constant) obstacle = Obstacle::kConstant;
    if (present < kLeastSamples) obstacle = Obstacle::kFewSamples;
    obstacles_[slot] = obstacle;
    // Of a function of Z, only rounding is left.
    const bool varies = obstacle == Obstacle::kNone && sizes[lane] > 1e-7;
    const double scale = varies ? std::sqrt(present / squares[lane]) : 0;
    for (std::size_t i = 0; i < n; ++i) rows[lane][i] = block[i * lanes + lane] * scale;
  }
}

}  // namespace trim::score

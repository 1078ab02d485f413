#include "score/residuals.hpp"

#include <algorithm>
#include <cmath>

namespace trim::score {

Residuals::Fits::Fits(const Frame& frame, const double* mask)
    : level(frame.level, mask),
      spread(frame.spread, mask),
      inflation(level.inflation(frame.level, mask)),
      present(mask == nullptr ? static_cast<double>(frame.size())
                              : simd().dot(mask, mask, padded(frame.size()))) {}

void Residuals::reset(const Table& table, const Frame& frame, const Indices& variables) {
  table_ = &table, frame_ = &frame, variables_ = variables;
  complete_ = Fits(frame, nullptr);
  stride_ = padded(frame.size());
  ones_.assign(frame.size(), 1);
  ones_.resize(stride_);
  masks_.resize(variables.size());
  obstacles_.resize(variables.size());
  values_ = storage_.reserve(variables.size() * stride_);
}

void Residuals::compute(std::size_t begin, std::size_t end, Scratch& scratch) {
  std::size_t waiting[kPack], count = 0;
  for (std::size_t slot = begin; slot < end; ++slot) {
    find_gaps(slot);
    if (complete(slot)) {
      waiting[count++] = slot;
    } else {
      fit(&slot, 1, Fits(*frame_, mask(slot)), scratch);
    }
    if (count == kPack || (count > 0 && slot + 1 == end)) {
      fit(waiting, count, complete_, scratch);
      count = 0;
    }
  }
}

void Residuals::find_gaps(std::size_t slot) {
  Values& mask = masks_[slot];
  mask.clear();
  if (!table_->has_gaps(variables_[slot])) return;
  const double* values = (*table_)[variables_[slot]].values;
  mask = ones_;
  for (std::size_t i = 0; i < frame_->size(); ++i) mask[i] = !std::isnan(values[frame_->rows[i]]);
  if (mask == ones_) mask.clear();
}

void Residuals::load(std::size_t slot, double* lane, Values& row) const {
  const double* scores = (*table_)[variables_[slot]].scores.data();
  const std::uint32_t* rows = frame_->rows.data();
  const std::size_t n = frame_->size();
  if (complete(slot) && !frame_->joint) {
    for (std::size_t i = 0; i < n; ++i) lane[i * kPack] = scores[rows[i]];
    return;
  }
  const double* has = mask(slot);
  row.assign(stride_, 0);
  for (std::size_t i = 0; i < n; ++i) row[i] = has[i] != 0 ? scores[rows[i]] : 0;
  if (frame_->joint) frame_->joint->remove_from(row.data());
  for (std::size_t i = 0; i < n; ++i) lane[i * kPack] = row[i] * has[i];
}

void Residuals::fit(const std::size_t* slots, std::size_t count, const Fits& fits,
                    Scratch& scratch) {
  const Frame& frame = *frame_;
  const std::size_t n = frame.size();
  double* block = scratch.block.reserve(n * kPack);
  if (count < kPack) std::fill_n(block, n * kPack, 0.0);
  for (std::size_t lane = 0; lane < count; ++lane) load(slots[lane], block + lane, scratch.row);
  double sizes[kPack], squares[kPack];
  simd().residuals({block, n, std::max(fits.present, 1.0), fits.level.view(frame.level),
                    fits.spread.view(frame.spread), fits.inflation.data(),
                    scratch.knots.reserve((frame.level.knots + frame.spread.knots + 2) * kPack)},
                   sizes, squares);
  for (std::size_t lane = 0; lane < count; ++lane) {
    const std::size_t slot = slots[lane];
    Obstacle& obstacle = obstacles_[slot] = Obstacle::kNone;
    if ((*table_)[variables_[slot]].constant) obstacle = Obstacle::kConstant;
    if (fits.present < kLeastSamples) obstacle = Obstacle::kFewSamples;
    // Of a function of Z, only rounding is left.
    const bool varies = obstacle == Obstacle::kNone && sizes[lane] > 1e-7;
    const double scale = varies ? std::sqrt(fits.present / squares[lane]) : 0;
    double* out = values_ + slot * stride_;
    for (std::size_t i = 0; i < n; ++i) out[i] = block[i * kPack + lane] * scale;
    std::fill(out + n, out + stride_, 0.0);
  }
}

}  // namespace trim::score

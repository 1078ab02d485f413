#include "score/residuals.hpp"

#include <algorithm>
#include <cmath>

namespace trim::score {

Residuals::Fits::Fits(const ZForMeasurements& prepared, const double* mask)
    : mean(prepared.mean, mask),
      spread(prepared.spread, mask),
      inflation(mean.inflation(prepared.mean, mask)),
      present(mask == nullptr ? static_cast<double>(prepared.size())
                              : simd().dot(mask, mask, padded(prepared.size()))) {}

void Residuals::reset(const Table& table, const ZForMeasurements& prepared,
                      const Indices& variables) {
  table_ = &table;
  prepared_ = &prepared;
  variables_ = variables;
  complete_ = Fits(prepared, nullptr);
  stride_ = padded(prepared.size());
  ones_.assign(prepared.size(), 1);
  ones_.resize(stride_);
  masks_.resize(variables.size());
  obstacles_.resize(variables.size());
  values_ = storage_.reserve(variables.size() * stride_);
}

void Residuals::compute(std::size_t begin, std::size_t end, Workspace& workspace) {
  std::size_t waiting[kPack], count = 0;
  for (std::size_t slot = begin; slot < end; ++slot) {
    find_gaps(slot);
    if (complete(slot)) {
      waiting[count++] = slot;
    } else {
      fit(&slot, 1, Fits(*prepared_, mask(slot)), workspace);
    }
    if (count == kPack || (count > 0 && slot + 1 == end)) {
      fit(waiting, count, complete_, workspace);
      count = 0;
    }
  }
}

void Residuals::find_gaps(std::size_t slot) {
  Values& mask = masks_[slot];
  mask.clear();
  const Column& column = (*table_)[variables_[slot]];
  if (column.order.size() == column.scores.size()) return;
  const Indices& samples = prepared_->samples;
  mask = ones_;
  for (std::size_t i = 0; i < samples.size(); ++i) mask[i] = !std::isnan(column.values[samples[i]]);
  if (mask == ones_) mask.clear();
}

void Residuals::load(std::size_t slot, double* lane, Values& buffer) const {
  const double* scores = (*table_)[variables_[slot]].scores.data();
  const std::uint32_t* samples = prepared_->samples.data();
  const std::size_t n = prepared_->size();
  if (complete(slot) && !prepared_->joint) {
    for (std::size_t i = 0; i < n; ++i) lane[i * kPack] = scores[samples[i]];
    return;
  }
  const double* has = mask(slot);
  buffer.assign(stride_, 0);
  for (std::size_t i = 0; i < n; ++i) buffer[i] = has[i] != 0 ? scores[samples[i]] : 0;
  if (prepared_->joint) prepared_->joint->remove_from(buffer.data());
  for (std::size_t i = 0; i < n; ++i) lane[i * kPack] = buffer[i] * has[i];
}

void Residuals::fit(const std::size_t* slots, std::size_t count, const Fits& fits,
                    Workspace& workspace) {
  const ZForMeasurements& prepared = *prepared_;
  const std::size_t n = prepared.size();
  double* block = workspace.block.reserve(n * kPack);
  if (count < kPack) std::fill_n(block, n * kPack, 0.0);
  for (std::size_t lane = 0; lane < count; ++lane)
    load(slots[lane], block + lane, workspace.buffer);
  double sizes[kPack], squares[kPack];
  simd().residuals(
      {block, n, std::max(fits.present, 1.0), fits.mean.view(prepared.mean),
       fits.spread.view(prepared.spread), fits.inflation.data(),
       workspace.knots.reserve((prepared.mean.knots + prepared.spread.knots + 2) * kPack)},
      sizes, squares);
  for (std::size_t lane = 0; lane < count; ++lane) {
    const std::size_t slot = slots[lane];
    Obstacle obstacle = Obstacle::kNone;
    if ((*table_)[variables_[slot]].constant) obstacle = Obstacle::kConstant;
    if (fits.present < kLeastSamples) obstacle = Obstacle::kFewSamples;
    obstacles_[slot] = obstacle;
    // Of a function of Z, only rounding is left.
    const bool varies = obstacle == Obstacle::kNone && sizes[lane] > 1e-7;
    const double scale = varies ? std::sqrt(fits.present / squares[lane]) : 0;
    double* out = values_ + slot * stride_;
    for (std::size_t i = 0; i < n; ++i) out[i] = block[i * kPack + lane] * scale;
    std::fill(out + n, out + stride_, 0.0);
  }
}

}  // namespace trim::score

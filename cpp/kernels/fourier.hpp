// The power spectrum of a real series of 2 m values, at the odd multiples of half its lowest
// frequency. Its two halves are the real and imaginary parts of a polynomial modulo x^m - i, and
// each step splits a modulus x^2h - w^2 into x^h - w and x^h + w.
#pragma once

#include "pack.hpp"

namespace trim {
namespace {

template <class V>
void butterfly(V& a_re, V& a_im, V& b_re, V& b_im, const V& w_re, const V& w_im) {
  const V re = b_re * w_re - b_im * w_im, im = b_re * w_im + b_im * w_re;
  b_re = a_re - re, b_im = a_im - im;
  a_re = a_re + re, a_im = a_im + im;
}

inline void split_in_two(double* re, double* im, std::size_t half, const double* root) {
  const Doubles w_re = broadcast(root[0]), w_im = broadcast(root[1]);
  for (std::size_t i = 0; i < half; i += kLanes<double>) {
    Doubles r[2] = {load(re + i), load(re + half + i)}, m[2] = {load(im + i), load(im + half + i)};
    butterfly(r[0], m[0], r[1], m[1], w_re, w_im);
    for (std::size_t k = 0; k < 2; ++k) {
      memcpy(re + k * half + i, &r[k], sizeof r[k]);
      memcpy(im + k * half + i, &m[k], sizeof m[k]);
    }
  }
}

// Depth first, so that most steps run in the fastest cache.
inline void split_to_packs(double* re, double* im, std::size_t size, const double* roots,
                           std::size_t node) {
  const std::size_t half = size / 2;
  split_in_two(re, im, half, roots + 2 * node);
  if (half == kPack) return;
  if (half == 2 * kPack) {
    split_in_two(re, im, kPack, roots + 4 * node);
    split_in_two(re + half, im + half, kPack, roots + 4 * node + 2);
    return;
  }
  split_to_packs(re, im, half, roots, 2 * node);
  split_to_packs(re + half, im + half, half, roots, 2 * node + 1);
}

// The last three steps lie within a pack, so here each lane takes a whole pack.
inline void finish_packs(const double* re, const double* im, const double* roots, double* power) {
  for (std::size_t lane = 0; lane < kPack; lane += kLanes<double>) {
    Doubles r[kPack], m[kPack];
    for (std::size_t k = 0; k < kPack; ++k) {
      double of_re[kLanes<double>], of_im[kLanes<double>];
      for (std::size_t l = 0; l < kLanes<double>; ++l) {
        of_re[l] = re[(lane + l) * kPack + k], of_im[l] = im[(lane + l) * kPack + k];
      }
      r[k] = load(of_re), m[k] = load(of_im);
    }
    const auto split = [&](std::size_t node, std::size_t first, std::size_t half) {
      const double* root = roots + 2 * kPack * node + lane;
      const Doubles w_re = load(root), w_im = load(root + kPack);
      for (std::size_t k = first; k < first + half; ++k) {
        butterfly(r[k], m[k], r[k + half], m[k + half], w_re, w_im);
      }
    };
    split(0, 0, 4);
    split(1, 0, 2), split(2, 4, 2);
    split(3, 0, 1), split(4, 2, 1), split(5, 4, 1), split(6, 6, 1);
    for (std::size_t k = 0; k < kPack; ++k) {
      const Doubles square = r[k] * r[k] + m[k] * m[k];
      memcpy(power + k * kPack + lane, &square, sizeof square);
    }
  }
}

inline void power_spectrum(const FourierView& plan, double* series, double* power) {
  double *re = series, *im = series + plan.frequencies;
  split_to_packs(re, im, plan.frequencies, plan.roots, 1);
  for (std::size_t at = 0, block = 0; at < plan.frequencies; at += kPack * kPack, ++block) {
    finish_packs(re + at, im + at, plan.last_roots + block * 14 * kPack, power + at);
  }
}

}  // namespace
}  // namespace trim

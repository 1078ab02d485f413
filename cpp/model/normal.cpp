#include "model/normal.hpp"

#include <array>
#include <cmath>
#include <cstdint>

namespace trim {
namespace {

constexpr std::size_t kLayers = 256;
constexpr double kTailStart = 3.6541528853610088;
constexpr double kLayerArea = 4.928673233974655e-3;

double density(double x) { return std::exp(-0.5 * x * x); }

// Layers of equal area that cover the half density. Layer i is width[i] wide and lies between
// height[i] and height[i + 1]; the part of layer 0 beyond kTailStart stands for the tail.
struct Ziggurat {
  std::array<double, kLayers + 1> width{}, height{};

  Ziggurat() {
    width[1] = kTailStart;
    height[1] = density(kTailStart);
    width[0] = kLayerArea / height[1];
    for (std::size_t i = 2; i < kLayers; ++i) {
      height[i] = height[i - 1] + kLayerArea / width[i - 1];
      width[i] = std::sqrt(-2 * std::log(height[i]));
    }
    height[kLayers] = 1;
  }

  double draw(Stream& stream) const {
    for (;;) {
      // The low bits choose the layer and the top 53 a signed position in it.
      const std::uint64_t bits = stream.next();
      const auto layer = static_cast<std::size_t>(bits % kLayers);
      const auto position = static_cast<std::int64_t>(bits >> 11) - (std::int64_t{1} << 52);
      const double x = static_cast<double>(position) * 0x1p-52 * width[layer];
      if (std::abs(x) < width[layer + 1]) return x;
      if (layer == 0) return std::copysign(tail(stream), x);
      const double y = height[layer] + stream.uniform() * (height[layer + 1] - height[layer]);
      if (y < density(x)) return x;
    }
  }

  static double tail(Stream& stream) {
    for (;;) {
      const double excess = -std::log(1 - stream.uniform()) / kTailStart;
      if (-2 * std::log(1 - stream.uniform()) > excess * excess) return kTailStart + excess;
    }
  }
};

}  // namespace

void draw_normals(Stream& stream, double sd, double* out, std::size_t count) {
  static const Ziggurat ziggurat;
  Stream local = stream;  // A copy can stay in a register.
  for (std::size_t i = 0; i < count; ++i) out[i] = sd * ziggurat.draw(local);
  stream = local;
}

}  // namespace trim

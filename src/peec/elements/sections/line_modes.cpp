#include "peec/elements/sections/line_modes.h"

#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

/// Relative to a section's larger side. Chosen: below it, rounding would spoil the slowest modes.
constexpr double thinnest_cell = 2e-6;

/// No skin depth is resolved above this frequency, where the classical skin effect no longer holds.
constexpr double highest_frequency = 1e12;

/// How much larger each cell is than the one before. The error goes with its square.
double growth(const Resolution& resolution) {
  return std::clamp(3 * std::sqrt(resolution.accuracy), 0.08, 0.5);
}

double skin_depth(const Bar& bar, double frequency) {
  return 1 / std::sqrt(pi * frequency * mu0 * bar.conductivity);
}

/// `weights` are the areas of the borders, and `own` adds to each cell's diagonal.
LineModes modes_of(const Vector& borders, const Vector& weights, const Vector& own) {
  const Eigen::Index n = borders.size() - 1;
  LineModes line{borders, borders.tail(n) - borders.head(n)};
  const Vector volumes = line.sizes.cwiseProduct(weights.head(n) + weights.tail(n)) / 2;
  Matrix stiffness = own.asDiagonal();
  for (Eigen::Index k = 0; k <= n; ++k) {
    const double conductance =
        2 * weights[k] / ((k > 0 ? line.sizes[k - 1] : 0) + (k < n ? line.sizes[k] : 0));
    if (k > 0) stiffness(k - 1, k - 1) += conductance;
    if (k < n) stiffness(k, k) += conductance;
    if (k > 0 && k < n) stiffness(k, k - 1) = stiffness(k - 1, k) = -conductance;
  }
  const Vector scale = volumes.cwiseSqrt().cwiseInverse();
  const Eigenpairs pairs =
      symmetric_eigenpairs(scale.asDiagonal() * stiffness * scale.asDiagonal());
  line.eigenvalues = pairs.values;
  line.shapes = scale.asDiagonal() * pairs.vectors;
  line.integrals = line.shapes.transpose() * volumes;
  return line;
}

}  // namespace

double section_error(const Resolution& resolution) {
  return 0.1 * std::pow(growth(resolution), 2);
}

double highest_resolved_frequency(const Bar& bar) {
  const double side =
      bar.profile == Profile::slab ? 2 * bar.shape.half[2] : bar.shape.section_size();
  return std::min(highest_frequency, std::pow(skin_depth(bar, 1) / (4 * thinnest_cell * side), 2));
}

Vector graded_borders(const Bar& bar, double half, const Resolution& resolution, int ribbons) {
  const double step = growth(resolution);
  const double depth =
      skin_depth(bar, std::min(resolution.top_frequency, highest_resolved_frequency(bar)));
  // Every result includes the limit of perfect metal, so some cells are thin at any frequency.
  const double thickness =
      bar.profile == Profile::slab ? half : std::min(bar.shape.half[1], bar.shape.half[2]);
  const double first = std::max(std::min(0.6 * step * depth, 0.2 * resolution.accuracy * thickness),
                                thinnest_cell * half);
  const double largest = half * std::min(0.5 * step, 2.0 / ribbons);
  std::vector<double> inward{0};
  for (double size = first; inward.back() < half; size = std::min(size * (1 + step), largest))
    inward.push_back(inward.back() + size);
  const int n = static_cast<int>(inward.size()) - 1;
  Vector borders(2 * n + 1);
  for (int k = 0; k <= n; ++k) {
    borders[2 * n - k] = half * (1 - inward[k] / inward.back());
    borders[k] = -borders[2 * n - k];
  }
  return borders;
}

LineModes line_modes(const Vector& borders) {
  const Eigen::Index n = borders.size() / 2;
  LineModes line{borders, borders.tail(2 * n) - borders.head(2 * n), Vector(2 * n),
                 Vector::Zero(2 * n), Matrix(2 * n, 2 * n)};
  for (const int odd : {0, 1}) {
    // Nothing flows through the middle of an even mode.
    Vector own = Vector::Zero(n);
    own[0] = odd == 1 ? 0 : -2 / line.sizes[n];
    const LineModes half = modes_of(borders.tail(n + 1), Vector::Ones(n + 1), own);
    line.eigenvalues.segment(odd * n, n) = half.eigenvalues;
    line.shapes.block(n, odd * n, n, n) = half.shapes / std::sqrt(2.0);
    line.shapes.block(0, odd * n, n, n) =
        (1 - 2 * odd) * half.shapes.colwise().reverse() / std::sqrt(2.0);
    if (odd == 0) line.integrals.head(n) = std::sqrt(2.0) * half.integrals;
  }
  return line;
}

LineModes radial_modes(const Vector& borders, int m) {
  const Eigen::Index n = borders.size() - 1;
  const Vector radii = borders.cwiseAbs();
  return modes_of(
      radii, radii,
      2.0 * m * m * (radii.tail(n) - radii.head(n)).cwiseQuotient(radii.tail(n) + radii.head(n)));
}

}  // namespace stray::peec

#include "surface/shell/residuals.h"

#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/tall.h"
#include "problem/constants.h"

namespace stray::surface {
namespace {

/// A sawtooth density of period a has the energy ∫ f² × this × a. Derived: ζ(3) / 4πζ(2).
constexpr double sawtooth_depth = 0.058;

/// Twice the volume of each body of metal over its free surface.
Vector body_thicknesses(const Shell& shell) {
  const std::vector<double>& volumes = shell.topology.mesh.body_volumes;
  Vector areas = Vector::Zero(std::ssize(volumes));
  for (int t = 0; t < shell.metal_size(); ++t) areas[shell.body(t)] += shell.areas[t];
  return 2 * Eigen::Map<const Vector>(volumes.data(), areas.size()).cwiseQuotient(areas);
}

}  // namespace

LeakedFlux::LeakedFlux(const Shell& shell, const Block& means, const Block& slopes)
    : shell_(shell), leaked_(zeros(shell.topology.edge_count(), means.cols() / 3)) {
  const Eigen::Index cases = leaked_.cols();
  Block of_corners(3, means.cols());
  for (int t = 0; t < shell.metal_size(); ++t) {
    // Row i is the mean of λᵢ A. The bubble λᵢλⱼ has the current (λᵢ sideⱼ + λⱼ sideᵢ) / 2 area.
    of_corners.row(0) = -slopes.row(2 * t) - slopes.row(2 * t + 1);
    of_corners.bottomRows<2>() = slopes.middleRows<2>(2 * t);
    of_corners.rowwise() += means.row(t) / 3;
    for (int k = 0; k < 3; ++k) {
      const int i = (k + 1) % 3, j = (k + 2) % 3;
      const Vector3 side_i = shell.side_vector(t, i) / 2, side_j = shell.side_vector(t, j) / 2;
      for (int c = 0; c < 3; ++c)
        leaked_.row(shell.edges[t][k]) += side_j[c] * of_corners.row(i).segment(c * cases, cases) +
                                          side_i[c] * of_corners.row(j).segment(c * cases, cases);
    }
  }
}

/// The mean normal field is 12 × flux / area. For each pair of triangles, two edges cross a
/// sawtooth of that slope, whose energy is slope² × width × area / (12 × sawtooth_depth).
ErrorForm LeakedFlux::weighted(const Vector& by_triangle, const Matrix& mix) const {
  Vector areas = Vector::Zero(leaked_.rows()), widths = areas;
  for (int t = 0; t < shell_.metal_size(); ++t) {
    for (const int edge : shell_.edges[t]) {
      areas[edge] += shell_.areas[t];
      widths[edge] += shell_.areas[t] * shell_.width(t) * by_triangle[t];
    }
  }
  const Vector roots =
      (6 / sawtooth_depth * widths).cwiseSqrt().cwiseQuotient(areas.cwiseMax(1e-300));
  const Block rows = scale_rows(roots, product({&leaked_}, mix));
  return {transposed_product({&rows}, rows), rows.cwiseAbs2()};
}

ErrorForm LeakedFlux::in_inductance(const Matrix& mix) const {
  return weighted(Vector::Constant(shell_.metal_size(), mu0), mix);
}

ErrorForm LeakedFlux::in_loss(const Matrix& mix, const Vector& resistances) const {
  const Vector thicknesses = body_thicknesses(shell_);
  Vector weights = resistances;
  for (int t = 0; t < weights.size(); ++t) weights[t] /= thicknesses[shell_.body(t)];
  return weighted(weights, mix);
}

/// A linear potential is 12 × its moment at each corner. Its variance is the sum of its squared
/// steps along the sides, over 36.
ErrorForm uneven_potential(const Shell& shell, const Block& slopes) {
  Block steps(3 * shell.size(), slopes.cols());
  for (int t = 0; t < shell.size(); ++t) {
    const double scale = 2 * std::sqrt(shell.areas[t] / (sawtooth_depth * shell.width(t)));
    const auto first = slopes.row(2 * t), second = slopes.row(2 * t + 1);
    steps.row(3 * t) = scale * (first - second);
    steps.row(3 * t + 1) = scale * (first + 2 * second);
    steps.row(3 * t + 2) = scale * (2 * first + second);
  }
  ErrorForm form{transposed_product({&steps}, steps),
                 zeros(shell.topology.edge_count(), steps.cols())};
  for (int row = 0; row < steps.rows(); ++row)
    form.by_element.row(shell.edges[row / 3][row % 3]) += steps.row(row).cwiseAbs2();
  return form;
}

/// That current is (x − centre) I / 2 area, and the mean of (x − centre)² is Σ side² / 36.
void add_spreading_error(const Shell& shell, const Block& feeds, ErrorForm& form) {
  // Measured on a cube: its coupling to the other currents has twice its own energy.
  constexpr double with_coupling = 3;
  for (int t = 0; t < feeds.rows(); ++t) {
    if (feeds.row(t).isZero(0)) continue;
    for (int k = 0; k < 3; ++k) {
      const double energy = with_coupling * mu0 * sawtooth_depth * shell.width(t) *
                            shell.side_vector(t, k).squaredNorm() / (144 * shell.areas[t]);
      form.total += energy * feeds.row(t).transpose() * feeds.row(t);
      form.by_element.row(shell.edges[t][k]) += energy * feeds.row(t).cwiseAbs2();
    }
  }
}

void add_gap_error(const Shell& shell, const Block& sources, ErrorForm& form) {
  if (shell.topology.mesh.curved_edges.empty()) return;
  const int each = static_cast<int>(sources.rows()) / shell.metal_size();
  const auto bulge = [&](int edge) { return shell.topology.bulges[edge].norm(); };
  Vector weights(sources.rows());
  Block by_edge = zeros(form.by_element.rows(), sources.cols());
  for (int row = 0; row < sources.rows(); ++row) {
    const int t = row / each;
    weights[row] = shell.gaps[t] / shell.areas[t];
    by_edge.row(std::ranges::max(shell.edges[t], {}, bulge)) +=
        std::abs(weights[row]) * sources.row(row).cwiseAbs2();
  }
  // Gaps of either sign cancel in the total.
  const Matrix total =
      map_eigenvalues(symmetric_part(transposed_product({&sources}, scale_rows(weights, sources))),
                      Matrix::Identity(sources.cols(), sources.cols()),
                      [](double value) { return std::abs(value); });
  form.total += total;
  const Vector sums = by_edge.colwise().sum().cwiseMax(1e-300);
  form.by_element += by_edge * total.diagonal().cwiseQuotient(sums).asDiagonal();
}

}  // namespace stray::surface

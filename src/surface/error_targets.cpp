#include "surface/error_targets.h"

#include "fem/domain/materials.h"
#include "fem/spaces/face_jumps.h"
#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "problem/constants.h"

namespace stray::surface {
namespace {

/// A sawtooth density of period a has the energy ∫ f² × this × a. Derived: ζ(3) / 4πζ(2).
constexpr double sawtooth_depth = 0.058;

/// The true error over what one more order of the elements would gain.
constexpr double saturation = 1;
constexpr double loss_saturation = 1;

/// Each row's squares belong to the edge of the same number.
ErrorForm form_of_rows(const Block& rows) {
  return {transposed_product({&rows}, rows), rows.cwiseAbs2()};
}

/// The cases of a form have a value of 1 each. The worst ones dominate.
Vector case_weights(const Matrix& total) {
  return total.diagonal().cwiseAbs2();
}

EdgeTarget target_of(const char* name, double ErrorEstimate::*quantity, const Matrix& total, Vector by_edge) {
  const double error = symmetric_eigenvalues(total).maxCoeff();
  if (by_edge.sum() > 0) by_edge *= error / by_edge.sum();
  return {quantity, error, std::move(by_edge), name};
}

/// Shares each tetrahedron's error among its edges, by how much the fields change along them.
Vector on_edges(const Space& space, const Vector& by_element, const Block& fields) {
  const Topology& topology = space.topology();
  const EdgeChanges along_edges(space);
  // Elements with less error than this are never marked.
  const double least = 0.01 * by_element.mean();
  std::vector<std::array<double, 6>> shares(topology.tet_count());
#pragma omp parallel for schedule(dynamic, 256)
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    if (by_element[tet] > least) shares[tet] = along_edges.in(tet, fields);
  }
  Vector by_edge = Vector::Zero(topology.edge_count());
  for (int tet = 0; tet < topology.tet_count(); ++tet) {
    const Eigen::Array<double, 6, 1> own = Eigen::Array<double, 6, 1>(shares[tet].data()).square();
    if (own.sum() == 0) continue;
    for (int e = 0; e < 6; ++e)
      by_edge[topology.tet_edges[tet][e]] += by_element[tet] * own[e] / own.sum();
  }
  return by_edge;
}

/// Edges × cases: the flux through the quadratic bubble of each edge, over μ₀. Perfect metal lets
/// no flux through its surface, but the solution is held to that only for the vertices' functions.
Block leaked_flux(const SurfacePass& pass, const Block& moments) {
  const Shell& shell = pass.shell;
  const Eigen::Index cases = moments.cols() / 3;
  const Block means = pass.single_layer.potentials(moments),
              slopes = pass.single_layer.first_moments(moments);
  Block leaked = zeros(shell.topology.edge_count(), cases);
  Block weighted(3, moments.cols());
  for (int t = 0; t < shell.metal_size(); ++t) {
    // Row i is the mean of λᵢ A. The bubble λᵢλⱼ has the current (λᵢ sideⱼ + λⱼ sideᵢ) / 2 area.
    weighted.row(0) = -slopes.row(2 * t) - slopes.row(2 * t + 1);
    weighted.bottomRows<2>() = slopes.middleRows<2>(2 * t);
    weighted.rowwise() += means.row(t) / 3;
    for (int k = 0; k < 3; ++k) {
      const int i = (k + 1) % 3, j = (k + 2) % 3;
      const Vector3 side_i = shell.side_vector(t, i) / 2, side_j = shell.side_vector(t, j) / 2;
      for (int c = 0; c < 3; ++c)
        leaked.row(shell.edges[t][k]) += side_j[c] * weighted.row(i).segment(c * cases, cases) +
                                         side_i[c] * weighted.row(j).segment(c * cases, cases);
    }
  }
  return leaked;
}

/// The current that enters a triangle spreads as (x − centre) I / 2 area, which the circuit leaves
/// out. Each side has its square over 36 of the mean of (x − centre)².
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

/// Where a curved face still lies off its panel, the energy of the field between the two is
/// missing or extra. `densities` has a row of that field, or three, for each triangle of the metal.
void add_gap_error(const Shell& shell, const Block& densities, ErrorForm& form) {
  if (shell.topology.mesh.curved_edges.empty()) return;
  const int each = static_cast<int>(densities.rows()) / shell.metal_size();
  Vector volumes(densities.rows());
  Block by_edge = zeros(form.by_element.rows(), densities.cols());
  for (int row = 0; row < densities.rows(); ++row) {
    const int t = row / each;
    volumes[row] = shell.gaps[t] * shell.areas[t];
    const auto bulge = [&](int edge) { return shell.topology.bulges[edge].norm(); };
    by_edge.row(std::ranges::max(shell.edges[t], {}, bulge)) +=
        std::abs(volumes[row]) * densities.row(row).cwiseAbs2();
  }
  const Matrix total = map_eigenvalues(
      symmetric_part(transposed_product({&densities}, scale_rows(volumes, densities))),
      Matrix::Identity(densities.cols(), densities.cols()), [](double value) { return std::abs(value); });
  form.total += total;
  const Vector sums = by_edge.colwise().sum().cwiseMax(1e-300);
  form.by_element += by_edge * total.diagonal().cwiseQuotient(sums).asDiagonal();
}

/// 1 / area for each triangle of the metal.
Vector inverse_areas(const Shell& shell) {
  return Eigen::Map<const Vector>(shell.areas.data(), shell.metal_size()).cwiseInverse();
}

/// Twice the volume of each body of metal over its free surface.
Vector body_thicknesses(const Shell& shell) {
  const std::vector<double>& volumes = shell.topology.mesh.body_volumes;
  Vector areas = Vector::Zero(std::ssize(volumes));
  for (int t = 0; t < shell.metal_size(); ++t)
    areas[shell.topology.region(shell.sides[t].tet)] += shell.areas[t];
  return 2 * Eigen::Map<const Vector>(volumes.data(), areas.size()).cwiseQuotient(areas);
}

void add_current_targets(const SurfacePass& pass, std::vector<EdgeTarget>& targets) {
  const Shell& shell = pass.shell;
  const Block currents = pass.multiport->currents_at(HUGE_VAL);
  const Block moments = pass.multiport->sheet_moments(currents), leaked = leaked_flux(pass, moments);
  Vector areas = Vector::Zero(leaked.rows()), widths = areas, resistances = areas;
  Vector sheet(currents.rows());
  const Vector thicknesses = body_thicknesses(shell);
  for (int t = 0; t < shell.metal_size(); ++t) {
    const double resistance = 1 / std::sqrt(shell.material(t).conductivity);
    sheet.segment<2>(2 * t).setConstant(resistance);
    for (const int edge : shell.edges[t]) {
      areas[edge] += shell.areas[t];
      widths[edge] += shell.areas[t] * shell.width(t);
      resistances[edge] += shell.areas[t] * resistance / thicknesses[shell.topology.region(shell.sides[t].tet)];
    }
  }
  // The mean normal field is 12 × flux / area. Two edges for each pair of triangles cross a
  // sawtooth of that slope, whose energy is slope² × width × area / (12 × sawtooth_depth).
  Vector energies = Vector::Zero(areas.size()), losses = energies;
  for (int edge = 0; edge < areas.size(); ++edge) {
    if (areas[edge] == 0) continue;
    const double width = widths[edge] / areas[edge];
    energies[edge] = 6 / sawtooth_depth * width / areas[edge];
    losses[edge] = energies[edge] * resistances[edge] / areas[edge];
  }
  const Block feeds = shell.branch_feeds(std::span(pass.topology.branches).first(leaked.cols()));
  const auto add = [&](const char* name, double ErrorEstimate::*quantity, const Vector& weights, const Matrix& value) {
    const Matrix mix = gram_orthonormalisation(value, 1e-7);
    const Block rows = scale_rows(weights.cwiseSqrt(), leaked);
    ErrorForm form = form_of_rows(product({&rows}, mix));
    if (quantity == &ErrorEstimate::l) {
      add_spreading_error(shell, feeds * mix, form);
      add_gap_error(shell, with_rows_split(scale_rows(std::sqrt(mu0) * inverse_areas(shell), mixed_components(moments, mix)), 3), form);
    }
    targets.push_back(target_of(name, quantity, form.total, form.by_element * case_weights(form.total)));
  };
  add("Lpec", &ErrorEstimate::l, saturation * mu0 * energies, pass.multiport->l_pec());
  if (pass.direct)
    add("Rhf", &ErrorEstimate::r, loss_saturation * losses,
        transposed_product({&currents}, scale_rows(sheet, currents)));
}

/// Returns the error in L as a matrix.
Matrix add_direct_targets(const SurfacePass& pass, std::vector<EdgeTarget>& targets) {
  // The flux through the surface has an error too. Fitted to the cross-sections of
  // `./dev validate surface_sections`.
  constexpr double with_outer_field = 1.5;
  const Space& space = pass.interior->space();
  const DirectCurrents& direct = *pass.direct;
  const Coefficient sigma = conductivity(pass.problem);
  const Block potentials =
      product({&direct.potentials}, gram_orthonormalisation(direct.resistance, 1e-9));
  const ErrorForm in_r =
      flux_jump_error(space, Interior::order, sigma.factor, potentials, Walls::insulated);
  targets.push_back(target_of("Rdc", &ErrorEstimate::r, in_r.total,
                              on_edges(space, in_r.by_element * case_weights(in_r.total), potentials)));

  const Matrix inductance = pass.multiport->l_pec() + direct.inner_inductance,
               mix = gram_orthonormalisation(inductance, 1e-7);
  const Block inner = mixed_components(direct.inner, std::sqrt(with_outer_field * mu0) * mix);
  const ErrorForm in_l = flux_jump_error(
      space, Interior::order, [&](int region) { return sigma.factor(region) > 0; }, inner,
      Walls::fixed);
  const Eigen::Index n = inner.cols() / 3;
  Matrix total = Matrix::Zero(n, n);
  for (int c = 0; c < 3; ++c) total += in_l.total.block(c * n, c * n, n, n);
  targets.push_back(
      target_of("Ldc", &ErrorEstimate::l, total,
                on_edges(space, in_l.by_element * case_weights(total).replicate(3, 1), inner)));
  return inductance * mix * total * mix.transpose() * inductance;
}

/// The single layer's potential should be constant on the metal, and ψ on a dielectric.
void add_charge_target(const SurfacePass& pass, std::vector<EdgeTarget>& targets) {
  const Shell& shell = pass.shell;
  const Matrix mix = std::sqrt(eps0) * gram_orthonormalisation(pass.maxwell);
  Block slopes = pass.single_layer.first_moments(pass.of_conductors.sources * mix);
  const bool has_dielectrics = pass.capacitance->has_dielectrics();
  const Block psi = pass.of_conductors.potentials * mix;
  if (has_dielectrics) slopes -= multiply(pass.interior->moments_off_metal(), psi);
  // A linear potential has 12 × moment at each corner, and the variance Σ (steps along sides)² / 36.
  Block steps(3 * shell.size(), mix.cols());
  for (int t = 0; t < shell.size(); ++t) {
    const double scale = 2 * std::sqrt(saturation * shell.areas[t] / (sawtooth_depth * shell.width(t)));
    const auto first = slopes.row(2 * t), second = slopes.row(2 * t + 1);
    steps.row(3 * t) = scale * (first - second);
    steps.row(3 * t + 1) = scale * (first + 2 * second);
    steps.row(3 * t + 2) = scale * (2 * first + second);
  }
  ErrorForm outside{transposed_product({&steps}, steps), zeros(shell.topology.edge_count(), mix.cols())};
  for (int row = 0; row < steps.rows(); ++row)
    outside.by_element.row(shell.edges[row / 3][row % 3]) += steps.row(row).cwiseAbs2();
  add_gap_error(shell, scale_rows(inverse_areas(shell), pass.of_conductors.sources.topRows(shell.metal_size()) * mix), outside);
  ErrorForm inside{Matrix::Zero(mix.cols(), mix.cols())};
  if (has_dielectrics)
    inside = flux_jump_error(
        pass.interior->space(), Interior::order,
        [&](int region) { return pass.capacitance->susceptibility(region); }, psi, Walls::fixed);
  const Matrix total = outside.total + inside.total;
  const Vector weights = case_weights(total);
  Vector by_edge = outside.by_element * weights;
  if (has_dielectrics) by_edge += on_edges(pass.interior->space(), inside.by_element * weights, psi);
  if (getenv("DBG")) fprintf(stderr, "  Cout %.3g Cin %.3g", symmetric_eigenvalues(outside.total).maxCoeff(), symmetric_eigenvalues(inside.total).maxCoeff());
  targets.push_back(target_of("C", &ErrorEstimate::c, total, std::move(by_edge)));
}

}  // namespace

ErrorEstimate MeshErrors::worst() const {
  ErrorEstimate estimate;
  for (const EdgeTarget& target : targets)
    estimate.*target.quantity = std::max(estimate.*target.quantity, target.error);
  return estimate;
}

Matrix inner_inductance_error(const SurfacePass& pass) {
  std::vector<EdgeTarget> unused;
  return pass.direct ? add_direct_targets(pass, unused) : Matrix();
}

MeshErrors mesh_errors(const SurfacePass& pass) {
  MeshErrors errors;
  if (pass.topology.conducting_branches > 0) add_current_targets(pass, errors.targets);
  if (pass.direct) errors.inner_inductance = add_direct_targets(pass, errors.targets);
  if (pass.capacitance) add_charge_target(pass, errors.targets);
  return errors;
}

}  // namespace stray::surface

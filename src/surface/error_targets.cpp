#include "surface/error_targets.h"

#include "fem/domain/materials.h"
#include "linalg/kernels/dense.h"
#include "problem/constants.h"
#include "surface/currents/wheeler.h"
#include "surface/shell/residuals.h"

namespace stray::surface {
namespace {

/// Combinations of the cases that have a value of 1 each. Chosen: weaker ones are lost in the
/// single precision of the products.
Matrix unit_cases(const Matrix& value) {
  return gram_orthonormalisation(value, 1e-7);
}

/// The cases are weighted by their errors, so that the worst ones dominate.
Vector weighted_errors(const ErrorForm& form, const Matrix& total) {
  return form.by_element * total.diagonal();
}

EdgeTarget target_of(double ErrorEstimate::*quantity, const Matrix& total, Vector by_edge) {
  const double error = symmetric_eigenvalues(total).maxCoeff();
  if (by_edge.sum() > 0) by_edge *= error / by_edge.sum();
  return {quantity, error, std::move(by_edge)};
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

void add_current_targets(const SurfacePass& pass, const Block& moments, const Block& slopes,
                         std::vector<EdgeTarget>& targets) {
  const Shell& shell = pass.shell;
  const LeakedFlux leaked(shell, pass.single_layer.potentials(moments), slopes);
  const Matrix mix = unit_cases(pass.multiport->l_pec());
  ErrorForm form = leaked.in_inductance(mix);
  add_spreading_error(shell, pass.feeds * mix, form);
  add_gap_error(shell, with_rows_split(mixed_components(moments, std::sqrt(mu0) * mix)), form);
  targets.push_back(target_of(&ErrorEstimate::l, form.total, weighted_errors(form, form.total)));
  if (!pass.direct) return;
  form = leaked.in_loss(unit_cases(squared_currents(shell, moments)), surface_resistances(shell));
  targets.push_back(target_of(&ErrorEstimate::r, form.total, weighted_errors(form, form.total)));
}

EdgeTarget conduction_target(const SurfacePass& pass) {
  const Space& space = pass.interior->space();
  const Block potentials = product({&pass.direct->potentials}, unit_cases(pass.direct->resistance));
  const ErrorForm form = flux_jump_error(space, Interior::order, conductivity(pass.problem).factor,
                                         potentials, Walls::insulated);
  return target_of(&ErrorEstimate::r, form.total,
                   on_edges(space, weighted_errors(form, form.total), potentials));
}

/// The error of L at DC, for the fields w of unit cases.
struct InnerError {
  explicit InnerError(const SurfacePass& pass) {
    // The flux through the surface has an error too. Fitted to the cross-sections of
    // `./dev validate surface_sections`.
    constexpr double with_outer_field = 1.5;
    const Matrix rough = pass.multiport->l_pec() + pass.direct->inner_inductance,
                 mix = unit_cases(rough);
    fields = mixed_components(pass.direct->inner, std::sqrt(with_outer_field * mu0) * mix);
    const auto in_metal = [&](int body) { return material_of(pass.problem, body).is_metal(); };
    form =
        flux_jump_error(pass.interior->space(), Interior::order, in_metal, fields, Walls::fixed, 3);
    inductance = rough * mix * form.total * mix.transpose() * rough;
  }

  Block fields;
  ErrorForm form;
  Matrix inductance;  ///< on the branches
};

/// The single layer's potential should be constant on the metal, and ψ on a dielectric. The
/// triangles leave C too low and the tetrahedra too high, and both errors are counted.
EdgeTarget charge_target(const SurfacePass& pass, const Block& of_conductors) {
  const Shell& shell = pass.shell;
  const std::optional<Interior>& dielectrics = pass.capacitance->interior();
  const Matrix mix = std::sqrt(eps0) * unit_cases(pass.maxwell);
  const Block psi = pass.of_conductors.potentials * mix;
  Block slopes = of_conductors * mix;
  if (dielectrics) slopes -= multiply(dielectrics->moments_off_metal(), psi);
  ErrorForm outside = uneven_potential(shell, slopes);
  add_gap_error(shell, pass.of_conductors.sources.topRows(shell.metal_size()) * mix, outside);
  if (!dielectrics)
    return target_of(&ErrorEstimate::c, outside.total, weighted_errors(outside, outside.total));
  const ErrorForm inside = flux_jump_error(
      dielectrics->space(), Interior::order,
      [&](int body) { return pass.capacitance->susceptibility(body); }, psi, Walls::fixed);
  const Matrix total = outside.total + inside.total;
  return target_of(&ErrorEstimate::c, total,
                   weighted_errors(outside, total) +
                       on_edges(dielectrics->space(), weighted_errors(inside, total), psi));
}

}  // namespace

ErrorEstimate MeshErrors::worst() const {
  ErrorEstimate estimate;
  for (const EdgeTarget& target : targets)
    estimate.*target.quantity = std::max(estimate.*target.quantity, target.error);
  return estimate;
}

Matrix inner_inductance_error(const SurfacePass& pass) {
  return pass.direct ? InnerError(pass).inductance : Matrix();
}

MeshErrors mesh_errors(const SurfacePass& pass) {
  const Block moments = pass.multiport->perfect_moments();
  // One reading serves the currents and the charges.
  Block sources = zeros(pass.shell.size(), moments.cols());
  sources.topRows(moments.rows()) = moments;
  if (pass.capacitance) sources = side_by_side(sources, pass.of_conductors.sources);
  const Block slopes = pass.single_layer.first_moments(sources);
  MeshErrors errors;
  if (moments.cols() > 0)
    add_current_targets(pass, moments, slopes.leftCols(moments.cols()), errors.targets);
  if (pass.capacitance)
    errors.targets.push_back(charge_target(pass, slopes.rightCols(pass.maxwell.cols())));
  if (!pass.direct) return errors;
  errors.targets.push_back(conduction_target(pass));
  const InnerError inner(pass);
  errors.targets.push_back(
      target_of(&ErrorEstimate::l, inner.form.total,
                on_edges(pass.interior->space(), weighted_errors(inner.form, inner.form.total),
                         inner.fields)));
  errors.inner_inductance = inner.inductance;
  return errors;
}

}  // namespace stray::surface

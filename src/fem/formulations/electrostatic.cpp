#include "fem/formulations/electrostatic.h"

#include "fem/domain/materials.h"
#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "problem/constants.h"

namespace stray {

Sparse dielectric_stiffness(const MeshedProblem& d, const Material& material) {
  return assemble(d.scalars, grad_grad(indicator_of(d.problem, material)));
}

Electrostatics::Electrostatics(const MeshedProblem& d)
    : d_(&d),
      stiffness_(assemble(d.scalars, grad_grad(permittivity(d.problem))),
                 d.free_scalars_off_metal()),
      indicators_(d.conductor_indicators()) {
  const Block unit_voltages = extension(indicators_);
  const Matrix capacitance = totals(charges(unit_voltages));
  elastance_ = inverse(symmetric_part(capacitance));
  unit_charge_potentials_ = unit_voltages * elastance_;
  if (d.problem.boundary.kind == BoundaryKind::open)
    beyond_boundary_ = 1 / (4 * pi * d.topology.mesh.outer_radius);
}

Matrix Electrostatics::maxwell_capacitance() const {
  Matrix capacitance = eps0 * inverse(Matrix(elastance_.array() + beyond_boundary_));
  if (d_->boundary == OuterBoundary::magnetic) {
    // No flux leaves through the boundary, so the point of it that was grounded must float.
    const Vector to_boundary = capacitance.rowwise().sum();
    capacitance -= to_boundary * to_boundary.transpose() / to_boundary.sum();
  }
  return symmetric_part(capacitance);
}

Matrix Electrostatics::totals(const Block& charges) const {
  return indicators_.transpose() * charges;
}

Block Electrostatics::charges(const Block& potentials) const {
  return d_->on_metal(multiply(stiffness(), potentials));
}

Matrix Electrostatics::energies(const Block& potentials) const {
  return potentials.transpose() * multiply(stiffness(), potentials);
}

Block Electrostatics::orthonormalised(const Block& potentials, double negligible) const {
  return potentials * gram_orthonormalisation(energies(potentials), negligible);
}

Block Electrostatics::dielectric_responses(const Block& potentials) const {
  Block loads(potentials.rows(), 0);
  for (const Material& material : lossy_dielectrics(d_->problem))
    loads = side_by_side(loads, multiply(dielectric_stiffness(*d_, material), potentials));
  return loads.cols() == 0 ? loads : Cholesky(stiffness(), d_->free_scalars()).solve(loads);
}

Block Electrostatics::extension(const Block& potentials) const {
  const Block on_metal = d_->on_metal(potentials);
  return on_metal - stiffness_.solve(multiply(stiffness(), on_metal));
}

Block Electrostatics::neutral_extension(const Block& potentials) const {
  const Block harmonic = extension(potentials);
  return harmonic - unit_charge_potentials_ * totals(charges(harmonic));
}

Elastance::Elastance(const MeshedProblem& d, const Electrostatics& statics, const Block& modes) {
  const Eigen::Index conductors = statics.elastance().rows(), size = conductors + modes.cols();
  nominal_ = Matrix::Identity(size, size);
  nominal_.topLeftCorner(conductors, conductors) = statics.elastance();
  beyond_boundary_ = Matrix::Zero(size, size);
  beyond_boundary_.topLeftCorner(conductors, conductors).setConstant(statics.beyond_boundary());

  const std::vector<Material> materials = lossy_dielectrics(d.problem);
  if (materials.empty()) return;
  const Block potentials = side_by_side(statics.unit_charge_potentials(), modes);
  std::vector<Sparse> stiffnesses;
  Block corrections;
  for (const Material& material : materials) {
    stiffnesses.push_back(dielectric_stiffness(d, material));
    Block step = potentials;
    // Conduction changes the permittivity many times over, but a loss tangent only by a few
    // percent, which needs fewer Krylov vectors.
    for (int order = 0; order < (material.is_semiconducting ? 5 : 2); ++order) {
      step = statics.grounded_potentials(multiply(stiffnesses.back(), step));
      corrections = side_by_side(corrections, step);
    }
  }
  const Block basis = side_by_side(potentials, statics.orthonormalised(corrections, 1e-10));
  projected_ = statics.energies(basis);
  for (size_t m = 0; m < materials.size(); ++m) {
    dielectrics_.emplace_back(materials[m], basis.transpose() * multiply(stiffnesses[m], basis));
  }
}

ComplexMatrix Elastance::at(double frequency) const {
  if (dielectrics_.empty()) return ((nominal_ + beyond_boundary_) / eps0).cast<Complex>();
  ComplexMatrix stiffness = projected_.cast<Complex>();
  for (const auto& [material, own] : dielectrics_) {
    stiffness += (permittivity_at(material, frequency) - nominal_permittivity(material)) * own;
  }
  ComplexMatrix charges = ComplexMatrix::Zero(stiffness.rows(), nominal_.cols());
  charges.topRows(nominal_.rows()) = nominal_.cast<Complex>();
  return (charges.transpose() * solve_dense(stiffness, charges) + beyond_boundary_) / eps0;
}

}  // namespace stray

#include "surface/charges/surface_charges.h"

#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/tall.h"
#include "problem/constants.h"
#include "reduction/block_cg.h"

namespace stray::surface {

SurfaceCharges::SurfaceCharges(const Shell& shell, const SingleLayer& single_layer)
    : shell_(shell),
      single_layer_(single_layer),
      inverse_(single_layer.inverse(Vector::Zero(shell.size()), 1)) {
  // It fixes the potential of a dielectric that touches no metal. Chosen, well above rounding.
  constexpr double leakage = 1e-10;
  if (std::ssize(shell.metal.tets) == shell.topology.tet_count()) return;
  const Subdomain inside(shell.topology, [&](int region) { return susceptibility(region) > 0; });
  const Space& space = interior_.emplace(shell, inside.entities).space();
  const Sparse stiffness =
      assemble(space, grad_grad({[&](int region) { return susceptibility(region); }}));
  Sparse leaky = stiffness;
  leaky.diagonal() *= 1 + leakage;
  const Sparse means = interior_->means_off_metal();
  dielectrics_ = {stiffness, means, Sparse(means.transpose()),
                  factor_where(std::move(leaky), space,
                               [&](int entity) { return !shell.metal.entities[entity]; })};
}

double SurfaceCharges::susceptibility(int region) const {
  const Material& material = shell_.problem.bodies[region].material;
  return material.is_metal() ? 0 : nominal_permittivity(material) - 1;
}

Block SurfaceCharges::insulated(const Block& potentials) const {
  Block psi = multiply(interior_->from_metal(), potentials);
  psi -= dielectrics_->factor.solve(multiply(dielectrics_->stiffness, psi));
  return psi;
}

SurfaceCharges::Field SurfaceCharges::solve(const Block& potentials,
                                            double energy_tolerance) const {
  const Eigen::Index metal = potentials.rows();
  Field field{{}, Block(0, potentials.cols())};
  Block given = zeros(shell_.size(), potentials.cols());
  if (dielectrics_) given = multiply(dielectrics_->means, field.potentials = insulated(potentials));
  given.topRows(metal) = potentials;
  const auto polarised = [&](const Block& q) {
    return dielectrics_->factor.solve(multiply(dielectrics_->means_transposed, q));
  };
  const auto apply = [&](const Block& q) {
    Block made = single_layer_.potentials(q);
    if (shell_.size() > metal) made += multiply(dielectrics_->means, polarised(q));
    return made;
  };
  // The tolerance is for right-hand sides of unit energy, whose combinations then count alike.
  const Matrix gram = symmetric_part(transposed_product({&given}, inverse_.solve(given)));
  const Matrix mix = gram_orthonormalisation(gram, 1e-13);
  const Block solved = block_conjugate_gradients(
                           apply, [&](Block& residual) { return inverse_.solve(residual); },
                           product({&given}, mix), energy_tolerance, false)
                           .solution;
  field.sources = product({&solved}, mix.transpose() * gram);
  field.charges = field.sources.topRows(metal);
  if (dielectrics_) {
    field.potentials -= polarised(field.sources);
    field.charges += multiply_transposed(
        interior_->from_metal(), multiply(dielectrics_->stiffness, field.potentials) +
                                     multiply(dielectrics_->means_transposed, field.sources));
  }
  field.charges *= eps0;
  return field;
}

SurfaceCharges::Response SurfaceCharges::respond(const Block& potentials,
                                                 double energy_tolerance) const {
  Block charges = solve(potentials, energy_tolerance).charges;
  Matrix energies = symmetric_part(transposed_product({&potentials}, charges));
  return {std::move(charges), std::move(energies), potentials};
}

Block SurfaceCharges::rough_charges(const Block& potentials, double /*energy_tolerance*/) const {
  // The leading rows of the factor are those of the metal alone.
  Block all = zeros(shell_.size(), potentials.cols());
  all.topRows(potentials.rows()) = potentials;
  Block weighted = multiply(inverse_.u, all);
  weighted.bottomRows(all.rows() - potentials.rows()).setZero();
  Block charges = multiply(inverse_.transposed, weighted).topRows(potentials.rows());
  if (dielectrics_)
    charges += multiply_transposed(interior_->from_metal(),
                                   multiply(dielectrics_->stiffness, insulated(potentials)));
  return eps0 * charges;
}

Matrix SurfaceCharges::worth_solving(const Block& potentials) const {
  const auto [energies, mixes] =
      symmetric_eigenpairs(transposed_product({&potentials}, rough_charges(potentials, 1)));
  return mixes.rightCols((energies.array() > 0.3).count());
}

Material SurfaceCharges::lossiest() const {
  Material worst;
  for (int body = 0; body < shell_.problem.bodies.size(); ++body) {
    const Material& material = shell_.problem.bodies[body].material;
    if (susceptibility(body) > 0 && material.loss_tangent > worst.loss_tangent) worst = material;
  }
  return worst;
}

Matrix SurfaceCharges::lossy_energies(const Block& potentials) const {
  // Chosen: the loss needs to be no more accurate than R.
  constexpr double tolerance = 2e-3;
  const double most = lossiest().loss_tangent;
  const auto weight = [&](int region) {
    const double chi = susceptibility(region);
    return chi > 0 ? (1 + chi) * shell_.problem.bodies[region].material.loss_tangent / most : 0;
  };
  const Block psi = solve(potentials, tolerance).potentials;
  return eps0 * symmetric_part(transposed_product(
                    {&psi}, multiply(assemble(interior_->space(), grad_grad({weight})), psi)));
}

}  // namespace stray::surface

#include "surface/charges/surface_charges.h"

#include <map>
#include <set>

#include "linalg/kernels/dense.h"
#include "linalg/kernels/symmetric.h"
#include "linalg/kernels/tall.h"
#include "problem/constants.h"
#include "reduction/block_cg.h"

namespace stray::surface {
namespace {

double susceptibility_of(const Material& material) {
  return material.is_metal() ? 0 : nominal_permittivity(material) - 1;
}

/// About the diagonal of T K⁻¹ Tᵀ, which outweighs the single layer's in a weak dielectric.
Vector own_polarisations(const Shell& shell) {
  // Chosen: the potential of a triangle's unit flux into a half-space is about this over √area.
  constexpr double spreading = 0.3;
  Vector own = Vector::Zero(shell.size());
  for (int t = shell.metal_size(); t < shell.size(); ++t)
    own[t] = spreading / (susceptibility_of(shell.material(t)) * std::sqrt(shell.areas[t]));
  return own;
}

/// Triangles × the dielectrics that touch no metal: 1 on each one's faces.
Block floating_pieces(const Shell& shell, DisjointSets pieces) {
  std::set<int> held;
  for (int t = 0; t < shell.metal_size(); ++t) {
    for (const int vertex : shell.triangles[t]) held.insert(pieces.find(vertex));
  }
  std::map<int, Indices> floating;
  for (int t = shell.metal_size(); t < shell.size(); ++t) {
    if (const int piece = pieces.find(shell.triangles[t][0]); !held.contains(piece))
      floating[piece].push_back(t);
  }
  Block members = zeros(shell.size(), std::ssize(floating));
  for (int k = 0; const auto& piece : floating) members(piece.second, k++).setOnes();
  return members;
}

}  // namespace

SurfaceCharges::SurfaceCharges(const Shell& shell, const SingleLayer& single_layer)
    : shell_(shell),
      single_layer_(single_layer),
      inverse_(single_layer.inverse(own_polarisations(shell), 1)),
      floating_(shell.size(), 0),
      neutralising_(floating_) {
  // It fixes the potential of a dielectric that touches no metal. Chosen, well above rounding.
  constexpr double leakage = 1e-10;
  if (std::ssize(shell.metal.tets) == shell.topology.tet_count()) return;
  const Subdomain inside(shell.topology, [&](int region) { return susceptibility(region) > 0; });
  floating_ = floating_pieces(shell, inside.pieces);
  neutralising_ = inverse_.solve(floating_);
  neutralising_ *= inverse(floating_.transpose() * neutralising_);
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
  return susceptibility_of(shell_.problem.bodies[region].material);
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
  // A floating dielectric stays neutral, and its potential takes up the mean of the residual.
  const auto precondition = [&](Block& residual) {
    if (floating_.cols() > 0) residual -= floating_ * (neutralising_.transpose() * residual);
    return inverse_.solve(residual);
  };
  // The tolerance is for right-hand sides of unit energy, whose combinations then count alike.
  const Block rough = precondition(given);
  const Matrix gram = symmetric_part(transposed_product({&given}, rough));
  const Matrix mix = gram_orthonormalisation(gram, 1e-13);
  const Block solved = block_conjugate_gradients(apply, precondition, product({&given}, mix),
                                                 energy_tolerance, false)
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

/// The leading rows of the factor are those of the metal alone.
Block SurfaceCharges::rough_in_vacuum(const Block& potentials) const {
  Block all = zeros(shell_.size(), potentials.cols());
  all.topRows(potentials.rows()) = potentials;
  Block weighted = multiply(inverse_.u, all);
  weighted.bottomRows(all.rows() - potentials.rows()).setZero();
  return eps0 * multiply(inverse_.transposed, weighted).topRows(potentials.rows());
}

Block SurfaceCharges::rough_charges(const Block& potentials, double /*energy_tolerance*/) const {
  // Chosen: the fields in the dielectrics have many more rows than the charges.
  constexpr Eigen::Index batch = 16;
  Block charges = rough_in_vacuum(potentials);
  for (Eigen::Index first = 0; dielectrics_ && first < charges.cols(); first += batch) {
    const Eigen::Index count = std::min(batch, charges.cols() - first);
    const Block psi = insulated(potentials.middleCols(first, count));
    charges.middleCols(first, count) +=
        eps0 * multiply_transposed(interior_->from_metal(), multiply(dielectrics_->stiffness, psi));
  }
  return charges;
}

/// No field has more energy than in a vacuum times the largest permittivity, which rules out most
/// combinations without a solve in the dielectrics.
Matrix SurfaceCharges::worth_solving(const Block& potentials) const {
  // Chosen, for the error of the rough charges.
  constexpr double least_energy = 0.3;
  const auto strong = [](const Block& fields, const Block& charges, double least) -> Matrix {
    const auto [energies, mixes] = symmetric_eigenpairs(transposed_product({&fields}, charges));
    return mixes.rightCols((energies.array() > least).count());
  };
  double most = 1;
  for (int body = 0; body < shell_.problem.bodies.size(); ++body)
    most = std::max(most, 1 + susceptibility(body));
  Matrix mixes = strong(potentials, rough_in_vacuum(potentials), least_energy / most);
  if (!dielectrics_ || mixes.cols() == 0) return mixes;
  const Block left = product({&potentials}, mixes);
  return mixes * strong(left, rough_charges(left, 1), least_energy);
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

#include "fem/direct/direct.h"

#include <algorithm>

#include "fem/direct/field_system.h"
#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {
namespace {

/// Whether w = ε at all frequencies, which lets one scalar field do the work of two.
bool gauge_follows_permittivity(const Problem& problem) {
  const auto in_vacuum = [](const Body& body) { return body.material.permittivity == 1; };
  return lossy_dielectrics(problem).empty() &&
         (problem.gauge == Gauge::permittivity || std::ranges::all_of(problem.bodies, in_vacuum));
}

}  // namespace

/// The three steps: S_w g = b;  A x = M_w G g, where E = −sμ₀x;  S_w φ = sμ₀ (Gᵀ M_w x + M₀ g).
ComplexMatrix direct_mqs(const Quasistatic& q, double frequency) {
  const Block &ports = q.fields.ports, &g = q.fields.source;
  FieldSystem fields(q, frequency);
  const ComplexMatrix x = fields.system.solve({fields.feed + multiply(fields.coupling(), g)})[0];
  const Block potential = q.source.compensated_potential(
      real_and_imaginary(x), side_by_side(g, Block::Zero(g.rows(), g.cols())),
      fields.coupling_shares);
  const ComplexMatrix voltages = from_real_and_imaginary(ports.transpose() * potential) +
                                 fields.feed.transpose() * x + fields.lead_energy;
  return fields.s * (mu0 * voltages + q.multiport->beyond_boundary());
}

/// With φ = sμ₀ψ and κ = s²/c², the displacement current changes the source potential to g − κh:
///
///     A x + κ N h = N g                             N = M_w G, on V ⊕ W ⊕ U
///     Nᵀx − κ M₀ h − S_w ψ + S_w X α = −M₀ g        X α: the space beyond the boundary
///     S_w h = S_ε ψ                                 so h = ψ in the paper's gauge, w = ε
ComplexMatrix direct_darwin(const Quasistatic& q, double frequency) {
  const MeshedProblem& d = q.d;
  const Sparse &stiffness = q.source.stiffness(), &mass_matrix = q.source.scalar_mass();
  const Block branches = d.branch_vectors(q.terminals.branches), g = q.source.potential(branches);
  const Sparse gradients = insulator_gradients(d);

  FieldSystem fields(q, frequency);
  BlockSystem& system = fields.system;
  const Complex kappa = fields.kappa;
  const Sparse coupling = fields.coupling();
  const int x = fields.vector_field, u = fields.add_insulator_field(),
            h = fields.add_scalar_field();
  const int alpha = fields.add_border(3, 1 / std::sqrt(mu0));
  system.add(x, h, coupling, kappa);
  system.add(h, u, stiffness * gradients, kappa);
  system.add(h, h, mass_matrix, -kappa * kappa);
  system.add(h, alpha, multiply(stiffness, q.source.beyond_boundary()).sparseView(), kappa);
  system.add(alpha, alpha, Block::Identity(3, 3).sparseView(), mu0);
  if (d.boundary == OuterBoundary::magnetic) {
    // Takes the mean out of h, as it is out of g.
    const int mean = fields.add_border(1, 1 / std::abs(kappa));
    system.add(h, mean, multiply(mass_matrix, q.source.constant()).sparseView(), kappa * kappa);
    system.add(mean, mean, Block::Identity(1, 1).sparseView(), -kappa * kappa);
  }
  int psi = h;
  if (gauge_follows_permittivity(d.problem)) {
    system.add(h, h, stiffness, -kappa);
  } else {
    psi = fields.add_scalar_field();
    system.add(h, psi, stiffness, -kappa);
    system.add(psi, psi, q.darwin->statics().stiffness(), kappa);
    for (const Material& material : lossy_dielectrics(d.problem)) {
      system.add(psi, psi, dielectric_stiffness(d, material),
                 kappa * (permittivity_at(material, frequency) - nominal_permittivity(material)));
    }
  }
  const auto solution = system.solve(
      {fields.feed + multiply(coupling, g), branches_on_insulators(d, gradients, branches),
       -kappa * multiply(mass_matrix, g),
       Matrix(q.source.beyond_boundary().transpose() * branches).cast<Complex>()});

  ComplexMatrix z =
      fields.s * mu0 *
      (from_real_and_imaginary(branches.transpose() * real_and_imaginary(solution[psi])) +
       fields.feed.transpose() * solution[x] + fields.lead_energy);
  // A charged conductor's potential is so high at low frequency that differences along it are
  // lost; reciprocity gives them from the solutions that leave it neutral.
  const int conducting = q.terminals.conducting_branches, others = q.branch_count() - conducting;
  z.topRightCorner(conducting, others) = z.bottomLeftCorner(others, conducting).transpose().eval();
  const Vector net = q.darwin->net_charges().colwise().sum();
  return z + Matrix(net * net.transpose()) *
                 (q.darwin->statics().beyond_boundary() / (eps0 * fields.s));
}

}  // namespace stray

#include "fem/direct/full_wave.h"

#include "fem/direct/field_system.h"
#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {
namespace {

/// A complex matrix, as a sum of real ones.
using Sum = std::vector<std::pair<Sparse, Complex>>;

ComplexMatrix times(const Sum& sum, const ComplexMatrix& x) {
  ComplexMatrix y = ComplexMatrix::Zero(sum.front().first.rows(), x.cols());
  for (const auto& [matrix, weight] : sum) y += weight * multiply_complex(matrix, x);
  return y;
}

ComplexMatrix dipole_moments(const MeshedProblem& d, const Block& currents) {
  return Matrix(coordinate_fields(d.scalars).transpose() * currents).cast<Complex>();
}

}  // namespace

/// The matrices that the PML or a lossy dielectric makes depend on frequency.
struct FullWave::Medium {
  Sum gauge_stiffness, gauge_coupling, scalar_mass;  ///< S_w, and changes to M_w G; M₀
  Sum stiffness, coupling, mass;                     ///< S_ε, M_ε G, M_ε
  Sum curl_curl;                                     ///< changes to K

  void add_dielectric(const MeshedProblem& d, const Coefficient& coefficient, Complex weight) {
    stiffness.emplace_back(assemble(d.scalars, grad_grad(coefficient)), weight);
    coupling.emplace_back(assemble(d.vectors, d.scalars, value_grad(coefficient)), weight);
    mass.emplace_back(assemble(d.vectors, stray::mass(coefficient)), weight);
  }
};

FullWave::FullWave(const Quasistatic& q)
    : q_(&q),
      branches_(q.d.branch_vectors(q.terminals.branches)),
      gradients_(insulator_gradients(q.d)) {}

FullWave::Medium FullWave::medium_at(double frequency) const {
  const MeshedProblem& d = q_->d;
  Medium medium;
  medium.gauge_stiffness = {{q_->source.stiffness(), 1}};
  medium.scalar_mass = {{q_->source.scalar_mass(), 1}};
  const std::vector<double> shares = d.skin.volume_shares(frequency);
  const auto solid_permittivity = [&](int region) {
    return share_of(d.skin.group_of(region), shares) *
           nominal_permittivity(material_of(d.problem, region));
  };
  medium.add_dielectric(d, {solid_permittivity}, 1);
  for (const Material& material : lossy_dielectrics(d.problem)) {
    medium.add_dielectric(d, indicator_of(d.problem, material),
                          permittivity_at(material, frequency) - nominal_permittivity(material));
  }
  if (d.topology.mesh.outer_radius <= d.topology.mesh.air_radius) return medium;
  const Pml pml(d.topology.mesh, frequency);
  for (const bool imaginary : {false, true}) {
    using enum Pml::Tensor;
    const Complex weight = imaginary ? Complex(0, 1) : 1;
    medium.add_dielectric(d, pml.change(permittivity, imaginary), weight);
    medium.gauge_stiffness.push_back(medium.stiffness.back());
    medium.gauge_coupling.push_back(medium.coupling.back());
    medium.scalar_mass.emplace_back(assemble(d.scalars, mass(pml.change(volume, imaginary))),
                                    weight);
    medium.curl_curl.emplace_back(
        assemble(d.vectors, curl_curl(pml.change(reluctivity, imaginary))), weight);
  }
  return medium;
}

ComplexMatrix FullWave::source_potential(const Medium& medium, Complex kappa) const {
  const MeshedProblem& d = q_->d;
  BlockSystem system;
  const int g = system.add_field(elimination_ranks(d, d.scalars, d.free_scalars()),
                                 Vector::Ones(d.scalars.size()));
  for (const auto& [matrix, weight] : medium.gauge_stiffness) system.add(g, g, matrix, weight);
  for (const auto& [matrix, weight] : medium.scalar_mass) system.add(g, g, matrix, kappa * weight);
  if (d.boundary == OuterBoundary::electric) return system.solve({branches_.cast<Complex>()})[g];
  // The constant, on which S_w is zero, gets an unknown of its own.
  const Block& constant = q_->source.constant();
  const int mean = system.add_field({std::numeric_limits<int>::max()},
                                    Vector::Constant(1, 1 / std::sqrt(std::abs(kappa))));
  system.add(g, mean, multiply(q_->source.scalar_mass(), constant).sparseView(), kappa);
  system.add(mean, mean, Block::Identity(1, 1).sparseView(), kappa);
  const auto solution = system.solve({branches_.cast<Complex>()});
  return solution[g] + ComplexMatrix(constant.cast<Complex>()) * solution[mean];
}

ComplexMatrix FullWave::impedance(double frequency) const {
  if (frequency == 0) return q_->impedance(0);
  const Medium medium = medium_at(frequency);
  FieldSystem fields(*q_, frequency);
  const Complex kappa = fields.kappa;
  const ComplexMatrix g = source_potential(medium, kappa), mass_g = times(medium.scalar_mass, g);

  const int x = fields.vector_field, u = fields.add_insulator_field();
  const Sparse transposed = gradients_.transpose();
  for (const auto& [matrix, weight] : medium.curl_curl) fields.system.add(x, x, matrix, weight);
  for (const auto& [matrix, weight] : medium.mass) fields.system.add(x, x, matrix, kappa * weight);
  for (const auto& [matrix, weight] : medium.coupling)
    fields.system.add(x, u, matrix * gradients_, kappa * weight);
  for (const auto& [matrix, weight] : medium.stiffness)
    fields.system.add(u, u, transposed * Sparse(matrix * gradients_), kappa * weight);

  Sum coupling = medium.gauge_coupling;
  coupling.emplace_back(fields.coupling(), 1);
  // On U the source is S_w g, which its own equation gives without rounding.
  const std::vector<ComplexMatrix> sources{times(coupling, g) + fields.feed,
                                           branches_on_insulators(q_->d, gradients_, branches_) -
                                               kappa * multiply_complex(transposed, mass_g)};
  const auto solution = fields.system.solve(sources);
  const ComplexMatrix energy = sources[x].transpose() * solution[x] +
                               sources[u].transpose() * solution[u] + g.transpose() * mass_g +
                               fields.lead_energy;
  return fields.s * mu0 * energy +
         beyond_boundary(frequency, Pml(q_->d.topology.mesh, frequency).remainder());
}

/// The dipole moments are those of Darwin's currents. Where these are far from the true currents,
/// the PML absorbs well and the correction is small. The currents are damped, because Darwin's
/// resonances do not radiate and their peaks would exaggerate that correction.
ComplexMatrix FullWave::beyond_boundary(double frequency, const Pml::Remainder& remainder) const {
  const int count = q_->branch_count();
  if (q_->d.problem.boundary.kind != BoundaryKind::open) return ComplexMatrix::Zero(count, count);
  constexpr double damping = 0.2;
  ComplexMatrix multiport = q_->multiport->impedance(frequency);
  multiport.real() += damping * multiport.imag();
  const ComplexMatrix current =
      dipole_moments(q_->d, q_->fields.ports) * q_->darwin->currents(frequency, multiport);
  const ComplexMatrix charge = dipole_moments(q_->d, branches_) - current;
  const ComplexMatrix net = q_->darwin->net_charges().colwise().sum().cast<Complex>();
  return remainder.charge * net.transpose() * net +
         remainder.current_dipole * current.transpose() * current +
         remainder.charge_dipole * charge.transpose() * charge;
}

ComplexMatrix FullWave::long_wave_limit(double frequency) const {
  if (frequency == 0) return q_->impedance(0);
  return q_->impedance(frequency) +
         beyond_boundary(frequency, Pml(q_->d.topology.mesh, frequency).radiation());
}

}  // namespace stray

#include "fem/formulations/source_current.h"

#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {

SourceCurrent::SourceCurrent(const MeshedProblem& d) : d_(&d), constant_(d.scalars.size(), 0) {
  if (d.boundary == OuterBoundary::magnetic) {
    constant_ = vertex_indicator(d.scalars, [](int) { return true; });
    constant_ /= std::sqrt(constant_.cwiseProduct(multiply(scalar_mass(), constant_)).sum());
  }
}

/// From far away a port is a current dipole. The 0.9 is derived: it is that dipole's energy outside
/// an electric boundary.
double SourceCurrent::beyond_boundary_factor() const {
  if (d_->problem.boundary.kind != BoundaryKind::open) return 0;
  return std::sqrt(0.9 * mu0 / (4 * pi * d_->topology.mesh.outer_radius));
}

Block SourceCurrent::beyond_boundary() const {
  return beyond_boundary_factor() * d_->on_metal(coordinate_fields(d_->scalars));
}

const SolvableMatrix& SourceCurrent::solvable_stiffness() const {
  if (!stiffness_)
    stiffness_.emplace(assemble(d_->scalars, grad_grad(gauge_weight(d_->problem))),
                       d_->free_scalars());
  return *stiffness_;
}

const Sparse& SourceCurrent::scalar_mass() const {
  if (!mass_) mass_ = assemble(d_->scalars, mass(unity()));
  return *mass_;
}

const std::vector<Sparse>& SourceCurrent::couplings() const {
  if (!couplings_.empty()) return couplings_;
  const MeshedProblem& d = *d_;
  for (int group = -1; group < d.lossy_groups(); ++group) {
    const auto inside = [&](int region) { return d.skin.group_of(region) == group; };
    couplings_.push_back(
        assemble(d.vectors, d.scalars, value_grad(restricted(gauge_weight(d.problem), inside))));
  }
  return couplings_;
}

Block SourceCurrent::potential(const Block& ports) const {
  Block g = solvable_stiffness().solve(ports);
  if (constant_.cols() > 0) g -= constant_ * (constant_.transpose() * multiply(scalar_mass(), g));
  return g;
}

Block SourceCurrent::compensated_potential(const Block& x, const Block& g,
                                           const std::vector<double>& shares) const {
  Block divergence = multiply(scalar_mass(), g);
  for (size_t k = 0; k < shares.size(); ++k) {
    if (shares[k] != 0) divergence += shares[k] * multiply_transposed(couplings()[k], x);
  }
  return solvable_stiffness().solve(divergence);
}

Matrix SourceCurrent::compensation(const Block& g) const {
  return mu0 * g.transpose() * multiply(scalar_mass(), g);
}

}  // namespace stray

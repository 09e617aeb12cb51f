#include "fem/formulations/source_current.h"

#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {

SourceCurrent::SourceCurrent(const MeshedProblem& d)
    : d_(&d),
      constant_(d.scalars.size(), 0),
      beyond_boundary_(d.on_metal(coordinate_fields(d.scalars))) {
  if (d.boundary == OuterBoundary::magnetic) {
    constant_ = vertex_indicator(d.scalars, [](int) { return true; });
    constant_ /= std::sqrt(constant_.cwiseProduct(multiply(scalar_mass(), constant_)).sum());
  }
  // From afar a port is a current dipole. The 0.9 is derived: its energy outside an electric
  // boundary.
  if (d.problem.boundary.kind == BoundaryKind::open)
    beyond_boundary_factor_ = std::sqrt(0.9 * mu0 / (4 * pi * d.topology.mesh.outer_radius));
  beyond_boundary_ *= beyond_boundary_factor_;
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
  const int groups = d.problem.conductors == Conductors::lossy ? d.skin.group_count() : 0;
  for (int group = -1; group < groups; ++group) {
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
  for (size_t part = 0; part < shares.size(); ++part) {
    if (shares[part] != 0) divergence += shares[part] * multiply_transposed(couplings()[part], x);
  }
  return solvable_stiffness().solve(divergence);
}

Matrix SourceCurrent::compensation(const Block& g) const {
  return mu0 * g.transpose() * multiply(scalar_mass(), g);
}

}  // namespace stray

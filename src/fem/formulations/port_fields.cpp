#include "fem/formulations/port_fields.h"

#include "fem/domain/materials.h"
#include "fem/formulations/eddy_current.h"
#include "problem/constants.h"

namespace stray {

void PortFields::append(const PortFields& more) {
  ports = side_by_side(ports, more.ports);
  source = side_by_side(source, more.source);
  conduction = side_by_side(conduction, more.conduction);
  pec = side_by_side(pec, more.pec);
}

StaticSolver::StaticSolver(const MeshedProblem& d, const SourceCurrent& source,
                           const LeadTerms& leads, const Sparse& insulators)
    : d_(&d),
      source_(&source),
      leads_(&leads),
      insulators_(&insulators),
      dipoles_(source.beyond_boundary()),
      pec_(insulators, d.vectors_off_metal()) {
  if (d.problem.conductors == Conductors::lossy) {
    conduction_.emplace(assemble(d.scalars, grad_grad(conductivity(d.problem))),
                        d.conducting_scalars());
  }
}

PortFields StaticSolver::solve_pec(Block ports, Ports kind) const {
  PortFields fields;
  fields.source = source_->potential(ports);
  Block driven = multiply(source_->couplings()[0], fields.source);
  if (kind == Ports::branches && leads_->paths.has_cores())
    driven += leads_->source(0, std::vector(d_->skin.group_count(), 0.0)).real();
  fields.pec = pec_.solve(driven);
  fields.ports = std::move(ports);
  return fields;
}

PortFields StaticSolver::solve(Block ports, Ports kind) const {
  PortFields fields = solve_pec(std::move(ports), kind);
  fields.conduction = conduction_ ? conduction_->solve(fields.ports)
                                  : Block::Zero(fields.ports.rows(), fields.count());
  return fields;
}

Block StaticSolver::inductive_potential(const Block& ports) const {
  return inductive_potential(solve_pec(ports, Ports::charges));
}

Block StaticSolver::inductive_potential(const PortFields& fields) const {
  return mu0 * source_->compensated_potential(fields.pec, fields.source, {1.0}) +
         dipoles_ * (dipoles_.transpose() * fields.ports);
}

/// The field p of perfect metal leaves the surface current r = f − K p. With the surface admittance
/// Y, the tangential field becomes Y⁻¹ r instead of zero, and that continues into the insulators.
Block StaticSolver::skin_potential(const Block& ports, double frequency) const {
  SurfaceImpedance surface(*d_, d_->lossy_groups() > 0 ? frequency : 0);
  if (surface.faces().empty()) return Block(ports.rows(), 0);
  std::vector<Term> terms;
  std::vector<Complex> weights;
  surface.assemble(terms);
  surface.add_weights(2 * pi * frequency, std::vector(d_->skin.group_count(), 0.0), weights);
  const PortFields fields = solve_pec(ports, Ports::charges);
  Block x = Cholesky(real_sum(*d_, terms, weights) + *insulators_, d_->vectors_on_metal_surface())
                .solve(multiply(source_->couplings()[0], fields.source) -
                       multiply(*insulators_, fields.pec));
  x -= pec_.solve(multiply(*insulators_, x));
  return source_->compensated_potential(x, zeros(ports.rows(), ports.cols()), {1.0});
}

}  // namespace stray

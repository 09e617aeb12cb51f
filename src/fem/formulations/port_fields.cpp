#include "fem/formulations/port_fields.h"

#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {

void PortFields::append(const PortFields& more) {
  ports = side_by_side(ports, more.ports);
  source = side_by_side(source, more.source);
  conduction = side_by_side(conduction, more.conduction);
  pec = side_by_side(pec, more.pec);
}

StaticSolver::StaticSolver(const MeshedProblem& d, const SourceCurrent& source, const Cores& cores,
                           const Sparse& insulators)
    : source_(&source), cores_(&cores), pec_(insulators, d.vectors_off_metal()) {
  if (d.problem.conductors == Conductors::lossy) {
    conduction_.emplace(assemble(d.scalars, grad_grad(conductivity(d.problem))),
                        d.conducting_scalars());
  }
}

PortFields StaticSolver::solve_pec(Block ports, Ports kind) const {
  PortFields fields;
  fields.source = source_->potential(ports);
  Block driven = multiply(source_->couplings()[0], fields.source);
  if (kind == Ports::branches && cores_->leads.has_cores()) driven += cores_->source(0).real();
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
  const Block& dipoles = source_->beyond_boundary();
  return mu0 * source_->compensated_potential(fields.pec, fields.source, {1.0}) +
         dipoles * (dipoles.transpose() * fields.ports);
}

}  // namespace stray

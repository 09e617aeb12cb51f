#include "fem/direct/field_system.h"

#include <limits>

#include "problem/constants.h"

namespace stray {
namespace {

constexpr int last_rank = std::numeric_limits<int>::max();

}  // namespace

std::vector<int> elimination_ranks(const MeshedProblem& d, const Space& space,
                                   const Indices& kept) {
  const std::vector<int>& order = d.entity_order;
  std::vector<int> of_entity(order.size()), ranks(space.size(), -1);
  for (int i = 0; i < order.size(); ++i) of_entity[order[i]] = i;
  for (const int i : kept) ranks[i] = of_entity[space.unknown(i).entity];
  return ranks;
}

FieldSystem::FieldSystem(const Quasistatic& q, double frequency)
    : s(laplace(frequency)),
      kappa(s * s / (light_speed * light_speed)),
      coupling_shares(q.eddy->coupling_shares(frequency)),
      q_(&q) {
  const MeshedProblem& d = q.d;
  const Indices kept = d.vectors_at(frequency);
  // Real scales leave the real and imaginary parts apart, so that neither drowns the other.
  Vector scales = Vector::Ones(d.vectors.size());
  const double conduction = std::abs(s) * mu0 * d.skin.groups.front().conductivity;
  double in_cores = 0;
  for (const CoreTerm& core : q.eddy->core_terms()) {
    if (core.kind == CoreTerm::Kind::currents)
      in_cores = std::max(in_cores, std::abs(core.weight(s)));
  }
  for (const int i : kept) {
    const ShapeFunction::Kind kind = d.vectors.unknown(i).shape.kind;
    if (kind == ShapeFunction::Kind::rotational) continue;
    scales[i] = 1 / (std::sqrt(kind == ShapeFunction::Kind::gradient ? conduction : in_cores) *
                     d.skin.groups.front().thickness);
  }
  vector_field = system.add_field(elimination_ranks(d, d.vectors, kept), scales);
  std::vector<double> real, imaginary;
  for (const Complex weight : q.eddy->weights_at(frequency))
    real.push_back(weight.real()), imaginary.push_back(weight.imag());
  system.add(vector_field, vector_field, weighted_sum(q.eddy->terms(), real, d.vectors.size()), 1);
  system.add(vector_field, vector_field, weighted_sum(q.eddy->terms(), imaginary, d.vectors.size()),
             {0, 1});
}

Sparse FieldSystem::coupling() const {
  Sparse sum = q_->source.couplings()[0];
  for (size_t part = 1; part < coupling_shares.size(); ++part) {
    if (coupling_shares[part] != 0) sum += coupling_shares[part] * q_->source.couplings()[part];
  }
  return sum;
}

ComplexMatrix FieldSystem::feed() const {
  Matrix sum = Matrix::Zero(q_->d.vectors.size(), q_->branch_count());
  for (int group = 0; const Block& source : q_->multiport->feed().sources) {
    sum += q_->d.skin.groups[group++].feed_share(s.imag() / (2 * pi)) * source.leftCols(sum.cols());
  }
  for (const MetalLeads::Part& part : q_->multiport->metal_leads().parts)
    sum += part.contrast() * part.source(q_->d.volume_shares(s.imag() / (2 * pi)));
  return sum + q_->cores.source(s);
}

ComplexMatrix FieldSystem::lead_energy() const {
  ComplexMatrix sum = q_->cores.energy(s);
  for (const MetalLeads::Part& part : q_->multiport->metal_leads().parts)
    sum += part.contrast() * part.energy(q_->d.volume_shares(s.imag() / (2 * pi)));
  return sum;
}

int FieldSystem::add_scalar_field() {
  const MeshedProblem& d = q_->d;
  const double scale = 1 / (std::sqrt(std::abs(kappa)) * d.topology.mesh.model_radius);
  return system.add_field(elimination_ranks(d, d.scalars, d.free_scalars()),
                          Vector::Constant(d.scalars.size(), scale));
}

int FieldSystem::add_insulator_field() {
  const MeshedProblem& d = q_->d;
  std::vector<int> ranks = elimination_ranks(d, d.scalars, d.free_scalars_off_metal());
  std::erase(ranks, -1);
  ranks.resize(ranks.size() + d.metal.count(), last_rank);
  const double scale = 1 / (std::sqrt(std::abs(kappa)) * d.topology.mesh.model_radius);
  return system.add_field(ranks, Vector::Constant(static_cast<Eigen::Index>(ranks.size()), scale));
}

int FieldSystem::add_border(int size, double scale) {
  return system.add_field(std::vector<int>(size, last_rank), Vector::Constant(size, scale));
}

Sparse insulator_gradients(const MeshedProblem& d) {
  const Indices free = d.free_scalars_off_metal();
  const int count = static_cast<int>(free.size());
  Sparse gradients(d.scalars.size(), count + d.metal.count());
  for (int i = 0, next = 0; i < d.scalars.size(); ++i) {
    gradients.startVec(i);
    const auto& [entity, shape] = d.scalars.unknown(i);
    if (next < count && free[next] == i) {
      gradients.insertBack(i, next++) = 1;
    } else if (shape.degree == 1 && d.metal.of_vertex[entity] >= 0) {
      gradients.insertBack(i, count + d.metal.of_vertex[entity]) = 1;
    }
  }
  gradients.finalize();
  return gradients;
}

ComplexMatrix branches_on_insulators(const MeshedProblem& d, const Sparse& gradients,
                                     const Block& branches) {
  Matrix sums = Matrix::Zero(gradients.cols(), branches.cols());
  sums.bottomRows(d.metal.count()) =
      multiply_transposed(gradients, branches).bottomRows(d.metal.count()).array().round();
  return sums.cast<Complex>();
}

}  // namespace stray

#include "fem/direct/field_system.h"

#include <limits>

#include "fem/domain/materials.h"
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
      feed(q.leads.source(s, q.d.volume_shares(frequency))),
      lead_energy(q.leads.energy(s, q.d.volume_shares(frequency))),
      q_(&q) {
  const MeshedProblem& d = q.d;
  for (int group = 0; const Block& source : q.multiport->feed().sources)
    feed += d.skin.groups[group++].feed_share(frequency) * source.leftCols(feed.cols());
  const Indices kept = d.vectors_at(frequency);
  // Real scales keep the real and imaginary parts separate, so that neither is lost in the other's
  // rounding.
  Vector scales = Vector::Ones(d.vectors.size());
  const double conduction = std::abs(s) * mu0 * d.skin.groups.front().conductivity;
  double in_cores = 0;
  for (const CoreTerm& core : q.eddy->core_terms()) {
    if (core.kind == CoreTerm::Kind::currents)
      in_cores = std::max(in_cores, std::abs(admittivity(core.material, s)));
  }
  for (const int i : kept) {
    const ShapeFunction::Kind kind = d.vectors.unknown(i).shape.kind;
    if (kind == ShapeFunction::Kind::rotational) continue;
    scales[i] = 1 / (std::sqrt(kind == ShapeFunction::Kind::gradient ? conduction : in_cores) *
                     d.skin.groups.front().thickness);
  }
  vector_field = system.add_field(elimination_ranks(d, d.vectors, kept), scales);
  for (const Complex unit : {Complex(1), Complex(0, 1)}) {
    std::vector<Complex> weights = q.eddy->weights_at(frequency);
    for (Complex& weight : weights) weight /= unit;
    system.add(vector_field, vector_field, real_sum(d, q.eddy->terms(), weights), unit);
  }
}

Sparse FieldSystem::coupling() const {
  Sparse sum = q_->source.couplings()[0];
  for (size_t k = 1; k < coupling_shares.size(); ++k) {
    if (coupling_shares[k] != 0) sum += coupling_shares[k] * q_->source.couplings()[k];
  }
  return sum;
}

int FieldSystem::add_gradient_field(const std::vector<int>& ranks) {
  const double scale = 1 / (std::sqrt(std::abs(kappa)) * q_->d.topology.mesh.model_radius);
  return system.add_field(ranks, Vector::Constant(std::ssize(ranks), scale));
}

int FieldSystem::add_scalar_field() {
  return add_gradient_field(elimination_ranks(q_->d, q_->d.scalars, q_->d.free_scalars()));
}

int FieldSystem::add_insulator_field() {
  const MeshedProblem& d = q_->d;
  std::vector<int> ranks = elimination_ranks(d, d.scalars, d.free_scalars_off_metal());
  std::erase(ranks, -1);
  ranks.resize(ranks.size() + d.metal.count(), last_rank);
  return add_gradient_field(ranks);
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

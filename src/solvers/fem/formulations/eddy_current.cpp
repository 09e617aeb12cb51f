#include "solvers/fem/formulations/eddy_current.h"

#include "model/constants.h"
#include "solvers/fem/domain/materials.h"

namespace stray {
namespace {

Coefficient in_group(const Discretisation& d, Coefficient coefficient, int group) {
  return restricted(std::move(coefficient),
                    [&d, group](int region) { return d.skin.group_of(region) == group; });
}

}  // namespace

Sparse insulator_stiffness(const Discretisation& d) {
  return assemble(d.vectors, curl_curl(in_group(d, reluctivity(d.model), -1)));
}

EddyCurrent::EddyCurrent(const Discretisation& d, Sparse insulators, double top_frequency)
    : d_(&d), surface_(d, top_frequency) {
  terms_.push_back(Term::of(std::move(insulators)));
  if (d.model.conductors == Conductors::pec) return;
  for (int group = 0; group < d.skin.group_count(); ++group) {
    terms_.push_back(
        Term::of(assemble(d.vectors, curl_curl(in_group(d, reluctivity(d.model), group)))));
    terms_.push_back(
        Term::of(assemble(d.vectors, mass(in_group(d, conductivity(d.model), group)))));
  }
  surface_.assemble(terms_);
}

Weights EddyCurrent::weights(Complex s, const std::vector<double>& volume_shares) const {
  Weights weights{{1.0}, {1.0}};
  if (d_->model.conductors == Conductors::pec) return weights;
  for (const double share : volume_shares) {
    weights.matrix.insert(weights.matrix.end(), {share, share * s * mu0});
    weights.source.push_back(share);
  }
  surface_.add_weights(s, volume_shares, weights.matrix);
  return weights;
}

Weights EddyCurrent::weights_at(double frequency) const {
  return weights(laplace(frequency), d_->skin.volume_shares(frequency));
}

Sparse EddyCurrent::real_matrix(double s, const std::vector<double>& shares) const {
  std::vector<double> real_weights;
  for (const Complex weight : weights(s, shares).matrix) real_weights.push_back(weight.real());
  return weighted_sum(terms_, real_weights, d_->vectors.size());
}

Vector EddyCurrent::diagonal(double s) const {
  const Weights solid = weights(s, std::vector<double>(d_->skin.group_count(), 1.0));
  Vector sum = Vector::Zero(d_->vectors.size());
  for (size_t q = 0; q < terms_.size(); ++q) {
    sum(terms_[q].rows) += solid.matrix[q].real() * Vector(terms_[q].matrix.diagonal());
  }
  return sum;
}

}  // namespace stray

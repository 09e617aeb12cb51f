#include "fem/formulations/eddy_current.h"

#include "fem/domain/materials.h"
#include "problem/constants.h"

namespace stray {
namespace {

Coefficient in_group(const MeshedProblem& d, Coefficient coefficient, int group) {
  return restricted(std::move(coefficient),
                    [&d, group](int region) { return d.skin.group_of(region) == group; });
}

}  // namespace

Sparse insulator_stiffness(const MeshedProblem& d) {
  return assemble(d.vectors, curl_curl(in_group(d, reluctivity(d.problem), -1)));
}

EddyCurrent::EddyCurrent(const MeshedProblem& d, Sparse insulators, double top_frequency)
    : d_(&d), surface_(d, top_frequency) {
  terms_.push_back(Term::of(std::move(insulators)));
  const int groups = d.problem.conductors == Conductors::lossy ? d.skin.group_count() : 0;
  for (int group = 0; group < groups; ++group) {
    terms_.push_back(
        Term::of(assemble(d.vectors, curl_curl(in_group(d, reluctivity(d.problem), group)))));
    terms_.push_back(
        Term::of(assemble(d.vectors, mass(in_group(d, conductivity(d.problem), group)))));
  }
  surface_.assemble(terms_);
  core_terms_ = add_core_terms(d, terms_);
}

std::vector<Complex> EddyCurrent::weights(Complex s,
                                          const std::vector<double>& volume_shares) const {
  std::vector<Complex> weights{1.0};
  if (d_->problem.conductors == Conductors::lossy) {
    for (const double share : volume_shares)
      weights.insert(weights.end(), {share, share * s * mu0});
    surface_.add_weights(s, volume_shares, weights);
  }
  for (const CoreTerm& term : core_terms_) weights.push_back(term.weight(s));
  return weights;
}

std::vector<Complex> EddyCurrent::weights_at(double frequency) const {
  return weights(laplace(frequency), d_->volume_shares(frequency));
}

std::vector<double> EddyCurrent::coupling_shares(double frequency) const {
  std::vector<double> shares;
  if (d_->problem.conductors == Conductors::lossy) shares = d_->volume_shares(frequency);
  shares.insert(shares.begin(), 1);
  return shares;
}

Matrix EddyCurrent::metal_loss(double frequency, const Block& fields) const {
  const std::vector<Complex> all = weights_at(frequency);
  Matrix sum = Matrix::Zero(fields.cols(), fields.cols());
  for (size_t q = 0; q < terms_.size() - core_terms_.size(); ++q) {
    if (all[q].imag() == 0) continue;
    const Block own = gather_rows(fields, terms_[q].rows);
    sum += all[q].imag() * own.transpose() * multiply(terms_[q].matrix, own);
  }
  const Eigen::Index cases = fields.cols() / 2;
  return 2 * pi * frequency * mu0 *
         (sum.topLeftCorner(cases, cases) + sum.bottomRightCorner(cases, cases));
}

Sparse EddyCurrent::real_matrix(double s, const std::vector<double>& shares) const {
  std::vector<double> real_weights;
  for (const Complex weight : weights(s, shares)) real_weights.push_back(weight.real());
  return weighted_sum(terms_, real_weights, d_->vectors.size());
}

Vector EddyCurrent::diagonal(double s) const {
  const std::vector<Complex> solid = weights(s, std::vector<double>(d_->skin.group_count(), 1.0));
  Vector sum = Vector::Zero(d_->vectors.size());
  for (size_t q = 0; q < terms_.size(); ++q) {
    sum(terms_[q].rows) += solid[q].real() * Vector(terms_[q].matrix.diagonal());
  }
  return sum;
}

}  // namespace stray

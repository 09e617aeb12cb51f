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

Sparse real_sum(const MeshedProblem& d, const std::vector<Term>& terms,
                const std::vector<Complex>& weights) {
  std::vector<double> real_weights;
  for (const Complex weight : weights) real_weights.push_back(weight.real());
  return weighted_sum(terms, real_weights, d.vectors.size());
}

EddyCurrent::EddyCurrent(const MeshedProblem& d, Sparse insulators, double top_frequency)
    : d_(&d), surface_(d, top_frequency) {
  const auto add = [&](const Space& space, const Form& form) {
    terms_.push_back(Term::of(assemble(space, form)));
    return static_cast<int>(terms_.size()) - 1;
  };
  terms_.push_back(Term::of(std::move(insulators)));
  for (int group = 0; group < d.lossy_groups(); ++group) {
    add(d.vectors, curl_curl(in_group(d, reluctivity(d.problem), group)));
    add(d.vectors, mass(in_group(d, conductivity(d.problem), group)));
  }
  surface_.assemble(terms_);
  for (const Material& core : materials_where(d.problem, &Material::is_lossy_core)) {
    const Coefficient inside = indicator_of(d.problem, core);
    if (core.dispersion)
      core_terms_.push_back({core, CoreTerm::Kind::reluctivity, add(d.vectors, curl_curl(inside))});
    if (d.core_vectors && core.has_core_currents())
      core_terms_.push_back({core, CoreTerm::Kind::currents, add(*d.core_vectors, mass(inside))});
  }
}

std::vector<Complex> EddyCurrent::weights(Complex s,
                                          const std::vector<double>& volume_shares) const {
  std::vector<Complex> weights{1.0};
  for (const double share : std::span(volume_shares).first(d_->lossy_groups()))
    weights.insert(weights.end(), {share, share * s * mu0});
  surface_.add_weights(s, volume_shares, weights);
  for (const auto& [core, kind, number] : core_terms_) {
    weights.push_back(kind == CoreTerm::Kind::currents
                          ? admittivity(core, s)
                          : 1.0 / permeability_at(core, s) - 1 / core.permeability);
  }
  return weights;
}

std::vector<Complex> EddyCurrent::weights_at(double frequency) const {
  return weights(laplace(frequency), d_->volume_shares(frequency));
}

std::vector<double> EddyCurrent::coupling_shares(double frequency) const {
  std::vector<double> shares = d_->volume_shares(frequency);
  shares.resize(d_->lossy_groups());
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
  return real_sum(*d_, terms_, weights(s, shares));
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

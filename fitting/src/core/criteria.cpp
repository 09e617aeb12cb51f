#include <algorithm>
#include <cmath>

#include "core/passivity.h"
#include "core/state_space.h"

namespace stray::fitting {

VectorXd PositiveResistance::weights_at(double omega) const {
  const Index above = std::lower_bound(omega_.begin(), omega_.end(), omega) - omega_.begin();
  const Index low = std::max<Index>(above - 1, 0), high = std::min(above, omega_.size() - 1);
  const double share = low == high ? 0 : (omega - omega_(low)) / (omega_(high) - omega_(low));
  // Interpolating the weights keeps the peak of a resonance from widening.
  return (1 - share) * scales_.row(low).array().rsqrt() + share * scales_.row(high).array().rsqrt();
}

MatrixXd PositiveResistance::scaled(const MatrixXcd& value, double omega) const {
  const VectorXd weights = weights_at(omega);
  MatrixXd resistance = value.real();
  resistance.diagonal() += noise_;
  return weights.asDiagonal() * resistance * weights.asDiagonal();
}

double PositiveResistance::slack(const MatrixXcd& value, double omega) const {
  return least_eigenvalue(scaled(value, omega));
}

std::vector<Direction> PositiveResistance::directions(const MatrixXcd& value, double omega) const {
  const VectorXd weights = weights_at(omega);
  const auto [values, vectors] = symmetric_eigenpairs(scaled(value, omega));
  std::vector<Direction> found;
  for (Index k = 0; k < values.size(); ++k) {
    found.push_back({weights.cwiseProduct(vectors.col(k)), values(k)});
  }
  return found;
}

std::vector<double> PositiveResistance::crossings(const Expansion& model) const {
  return resistance_crossings(ModalModel(model.model(1)));
}

double gain_of(const MatrixXcd& scattering) {
  const VectorXd squares = hermitian_eigenvalues(scattering.adjoint() * scattering);
  return std::sqrt(std::max(squares(squares.size() - 1), 0.0));
}

std::vector<double> BoundedGain::crossings(const Expansion& model) const {
  // A model that is lossless at infinity has no Hamiltonian matrix for the level 1 itself.
  const double at_infinity = gain_of(model.matrix(order_of(model.poles)));
  return gain_crossings(ModalModel(model.model(1)), model.entries.symmetric(),
                        std::max(1 + rounding(), at_infinity + 1e-9));
}

}  // namespace stray::fitting

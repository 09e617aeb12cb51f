#include "core/hamiltonian.h"

#include <cmath>

#include "core/dense.h"

namespace stray::fitting {
namespace {

using Complex = std::complex<double>;
using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

/// c (x − a)⁻¹ b
struct StateSpace {
  MatrixXd a, b, c;
};

/// Σ residue / (x − place), with the conjugate term for each pair of `poles`.
StateSpace realise(const Poles& poles, const std::vector<Complex>& places,
                   const std::vector<MatrixXcd>& residues, Index ports) {
  const Index states = order_of(poles) * ports;
  StateSpace system{MatrixXd::Zero(states, states), MatrixXd::Zero(states, ports),
                    MatrixXd::Zero(ports, states)};
  Index first = 0;
  for (size_t k = 0; k < poles.size(); ++k) {
    const double norm = residues[k].norm(), balance = norm > 0 ? std::sqrt(norm) : 1;
    const bool pair = poles[k].imag() > 0;
    system.a.diagonal().segment(first, (pair ? 2 : 1) * ports).setConstant(places[k].real());
    system.b.middleRows(first, ports).diagonal().setConstant((pair ? 2 : 1) * balance);
    system.c.middleCols(first, ports) = residues[k].real() / balance;
    if (pair) {
      system.a.block(first, first + ports, ports, ports).diagonal().setConstant(places[k].imag());
      system.a.block(first + ports, first, ports, ports).diagonal().setConstant(-places[k].imag());
      system.c.middleCols(first + ports, ports) = residues[k].imag() / balance;
    }
    first += (pair ? 2 : 1) * ports;
  }
  return system;
}

/// Rounding moves an eigenvalue off the axis, most of all where two crossings are close.
void add_if_imaginary(std::vector<double>& crossings, Complex s) {
  if (std::isfinite(s.imag()) && std::abs(s.real()) < 1e-2 * std::abs(s.imag())) {
    crossings.push_back(std::abs(s.imag()));
  }
}

}  // namespace

std::vector<double> gain_crossings(const Expansion& scattering, double level) {
  const RationalModel model = scattering.model(1);
  const Index ports = model.ports();
  auto [a, b, c] = realise(model.poles, model.poles, model.residues, ports);
  c /= level;
  const MatrixXd d = model.constant / level, one = MatrixXd::Identity(ports, ports);
  std::vector<double> crossings;
  if (scattering.entries.symmetric()) {
    // The half-size test of Gustavsen and Semlyen; its eigenvalues are s².
    const MatrixXd left = a - b * solve(d - one, c), right = a - b * solve(d + one, c);
    for (const Complex square : eigenvalues(left * right)) {
      add_if_imaginary(crossings, std::sqrt(square));
    }
    return crossings;
  }
  const MatrixXd r = d.transpose() * d - one, q = d * d.transpose() - one;
  const MatrixXd corner = a - b * solve(r, d.transpose() * c);
  MatrixXd hamiltonian(2 * a.rows(), 2 * a.rows());
  hamiltonian << corner, -b * solve(r, b.transpose()), c.transpose() * solve(q, c),
      -corner.transpose();
  for (const Complex s : eigenvalues(std::move(hamiltonian))) {
    if (s.imag() > 0) add_if_imaginary(crossings, s);
  }
  return crossings;
}

std::vector<double> resistance_crossings(const Expansion& impedance, double centre) {
  // Re Z = D − Σ r p / (ω² + p²). In the variable x = 1 / (ω² − centre²) it has the constant
  // term Re Z(centre), which can be inverted even where D cannot.
  RationalModel model = impedance.model(1);
  std::vector<Complex> places;
  for (size_t k = 0; k < model.poles.size(); ++k) {
    const Complex pole = model.poles[k], shifted = centre * centre + pole * pole;
    places.push_back(-1.0 / shifted);
    model.residues[k] *= pole / (shifted * shifted);
  }
  const auto [a, b, c] = realise(model.poles, places, model.residues, model.ports());
  const MatrixXcd there = impedance.sampled(Eigen::VectorXd::Constant(1, centre)).transpose();
  const MatrixXd test = a - b * solve(impedance.entries.unpack(there).real(), c);
  if (!test.allFinite()) return {centre};
  std::vector<double> crossings;
  for (const Complex x : eigenvalues(test)) {
    add_if_imaginary(crossings, std::sqrt(-(centre * centre + 1.0 / x)));
  }
  return crossings;
}

}  // namespace stray::fitting

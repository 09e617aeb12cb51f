#include "core/state_space.h"

#include <algorithm>
#include <cmath>

namespace stray::fitting {
namespace {

/// Rounding moves an eigenvalue off the axis, especially where two crossings are close.
void add_if_imaginary(std::vector<double>& crossings, Complex s) {
  if (std::isfinite(s.imag()) && std::abs(s.real()) < 1e-2 * std::abs(s.imag()))
    crossings.push_back(std::abs(s.imag()));
}

/// Re Z = D − Σ r p / (ω² + p²). In the variable x = 1 / (ω² − centre²), its constant term is
/// Re Z(centre), which is invertible even where D is not. Its zeros are then the eigenvalues of
/// a − b Re Z(centre)⁻¹ c. They are accurate within about four decades of `centre`.
void add_crossings_near(double centre, ModalModel model, std::vector<double>& crossings) {
  const MatrixXd at_centre = model.at_complex({0, centre}).real();
  Poles places;
  for (Index k = 0; const Complex pole : model.poles) {
    const Complex shifted = centre * centre + pole * pole;
    places.push_back(-1.0 / shifted);
    model.outputs.col(k++) *= pole / (shifted * shifted);
  }
  const auto [a, b, c] = realise(model, places);
  const MatrixXd test = a - b * lu_solve(at_centre, c);
  if (!test.allFinite()) return crossings.push_back(centre);
  for (const Complex x : eigenvalues(test))
    add_if_imaginary(crossings, std::sqrt(-(centre * centre + 1.0 / x)));
}

}  // namespace

StateSpace realise(const ModalModel& model, const Poles& places) {
  const Index states = model.order(), ports = model.ports();
  MatrixXd a = MatrixXd::Zero(states, states), b(states, ports), c(ports, states);
  for (Index k = 0, x = 0; k < std::ssize(places); ++k, ++x) {
    const bool is_pair = model.poles[k].imag() > 0;
    Eigen::RowVectorXcd in = model.inputs.row(k);
    VectorXcd out = (is_pair ? 2 : 1) * model.outputs.col(k);
    // Equal norms on both sides keep the eigenvalue problems well scaled. A power of two adds no
    // rounding.
    const double balance = std::exp2(std::round(std::log2(out.norm() / in.norm()) / 2));
    if (std::isnormal(balance)) in *= balance, out /= balance;
    a(x, x) = places[k].real(), b.row(x) = in.real(), c.col(x) = out.real();
    if (!is_pair) continue;
    ++x;
    a(x, x) = places[k].real(), b.row(x) = -in.imag(), c.col(x) = out.imag();
    a(x - 1, x) = places[k].imag(), a(x, x - 1) = -places[k].imag();
  }
  return {std::move(a), std::move(b), std::move(c)};
}

ModalModel normalised(ModalModel model, double unit) {
  for (Complex& pole : model.poles) pole /= unit;
  model.outputs /= unit, model.inverse /= unit, model.proportional *= unit;
  return model;
}

// The zeros of d + c (s − a)⁻¹ b are the eigenvalues of a − b c / d. With a term s e, the input is
// one more state.
Poles zeros_of(RationalModel function, double unit) {
  if (function.inverse(0, 0) != 0)
    function.poles.emplace_back(0), function.residues.emplace_back(function.inverse);
  const ModalModel model = normalised(ModalModel(function), unit);
  const auto [a, b, c] = realise(model, model.poles);
  const double d = model.constant(0, 0), e = model.proportional(0, 0);
  MatrixXd system(a.rows() + 1, a.rows() + 1);
  if (e > 0) {
    system << a, b, -c / e, -d / e;
  } else {
    system = a - b * c / d;
  }
  Poles zeros;
  for (const Complex zero : eigenvalues(std::move(system))) {
    if (zero.imag() >= 0) zeros.emplace_back(-std::abs(zero.real()), zero.imag());
  }
  return zeros;
}

// The crossings are the imaginary eigenvalues of the Hamiltonian matrix, of twice the states.
std::vector<double> gain_crossings(const ModalModel& scattering, bool is_symmetric, double level) {
  auto [a, b, c] = realise(scattering, scattering.poles);
  c /= level;
  const MatrixXd d = scattering.constant / level, one = MatrixXd::Identity(d.rows(), d.rows());
  std::vector<double> crossings;
  if (is_symmetric) {
    // The half-size test of Gustavsen and Semlyen, whose eigenvalues are s².
    const MatrixXd left = a - b * lu_solve(d - one, c), right = a - b * lu_solve(d + one, c);
    for (const Complex square : eigenvalues(left * right))
      add_if_imaginary(crossings, std::sqrt(square));
    return crossings;
  }
  const MatrixXd r = d.transpose() * d - one, q = d * d.transpose() - one;
  const MatrixXd corner = a - b * lu_solve(r, d.transpose() * c);
  MatrixXd hamiltonian(2 * a.rows(), 2 * a.rows());
  hamiltonian << corner, -b * lu_solve(r, b.transpose()), c.transpose() * lu_solve(q, c),
      -corner.transpose();
  for (const Complex s : eigenvalues(std::move(hamiltonian))) {
    if (s.imag() > 0) add_if_imaginary(crossings, s);
  }
  return crossings;
}

std::vector<double> resistance_crossings(const ModalModel& impedance) {
  double lowest = 1;
  for (const Complex pole : impedance.poles) lowest = std::min(lowest, std::abs(pole));
  // One eigenvalue problem for each six decades. The odd divisor keeps a centre off the poles.
  std::vector<double> crossings;
  double centre = std::max(std::sqrt(lowest), 1e-2) / 1.234;
  do {
    add_crossings_near(centre, impedance, crossings);
    centre /= 1e6;
  } while (centre > lowest / 100);
  return crossings;
}

}  // namespace stray::fitting

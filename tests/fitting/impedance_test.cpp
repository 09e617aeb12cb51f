#include <doctest/doctest.h>

#include "structures.h"

using namespace stray::fitting;
using namespace stray::testing;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

namespace {

/// The least eigenvalue of R, against its diagonal or the rounding of `z`.
double least_resistance(const MatrixXcd& z) {
  const Eigen::VectorXd scales =
      (z.diagonal().real().array().abs() + 1e-6 * z.diagonal().array().abs() + 1e-6).rsqrt();
  return stray::symmetric_eigenvalues(scales.asDiagonal() * z.real() * scales.asDiagonal())(0);
}

void check_passive(const ImpedanceFit& fit) {
  CHECK(fit.passive);
  double least = 0;
  for (double f = 1e-2; f < 1e14; f *= 1.02)
    least = std::min(least, least_resistance(fit.model.at(f)));
  for (const Complex pole : fit.model.poles) {
    CHECK(pole.real() <= 0);
    for (double offset = -10; offset < 10 && pole.imag() > 0 && pole.real() < 0; offset += 0.1) {
      const double omega = std::abs(pole.imag() + offset * pole.real());
      least = std::min(least, least_resistance(fit.model.at(omega / (2 * std::numbers::pi))));
    }
  }
  CHECK(least > -1e-4);
  CHECK(stray::symmetric_eigenvalues(fit.model.proportional)(0) >=
        -1e-12 * fit.model.proportional.norm());
}

void check_dc(const ImpedanceFit& fit, const Structure& structure) {
  const auto count = structure.r_dc.rows();
  // At DC the poles' terms cancel the constant, which leaves their rounding.
  double rounding = 0;
  for (size_t k = 0; k < fit.model.poles.size(); ++k) {
    rounding += 2 * std::numeric_limits<double>::epsilon() * fit.model.residues[k].norm() /
                std::abs(fit.model.poles[k]);
  }
  CAPTURE(rounding);
  CHECK((fit.model.at(0).topLeftCorner(count, count) - structure.r_dc).norm() <=
        1e-8 * structure.r_dc.norm() + rounding);
  if (structure.elastance.size() > 0) CHECK(fit.model.inverse.isApprox(structure.elastance, 1e-15));
}

}  // namespace

TEST_CASE("a round wire is a Foster network that holds between the samples") {
  const Structure wire = round_wire();
  const ImpedanceFit fit = fit_impedance(wire.sampled(10, 1e9, 8));
  CHECK(fit.model.order() <= 12);
  for (size_t k = 0; k < fit.model.poles.size(); ++k) {
    CHECK(fit.model.poles[k].imag() == 0);
    CHECK(fit.model.residues[k](0, 0).real() < 0);
  }
  for (double f = 0.01; f < 1e9; f *= 1.1) {
    CHECK(std::abs(fit.model.at(f)(0, 0).real() / wire.at(f)(0, 0).real() - 1) < 2e-3);
    CHECK(std::abs(fit.model.at(f)(0, 0).imag() / wire.at(f)(0, 0).imag() - 1) < 4e-4);
  }
  check_dc(fit, wire);
}

TEST_CASE("loops of tightly coupled wires keep R and X") {
  for (const int count : {2, 3, 5, 12}) {
    CAPTURE(count);
    const Structure wires = coupled_wires(count, count);
    const ImpedanceFit fit = fit_impedance(wires.sampled(10, 1e9, 8));
    for (const Complex pole : fit.model.poles) CHECK(pole.imag() == 0);
    const auto loop = [](const MatrixXcd& z) { return z(0, 0) + z(1, 1) - z(0, 1) - z(1, 0); };
    for (double f = 1; f < 1e9; f *= 1.7) {
      CHECK(std::abs(loop(fit.model.at(f)).real() / loop(wires.at(f)).real() - 1) < 3e-3);
      CHECK(std::abs(loop(fit.model.at(f)).imag() / loop(wires.at(f)).imag() - 1) < 6e-4);
    }
    check_dc(fit, wires);
    check_passive(fit);
  }
}

TEST_CASE("sharp resonances inside and above the band end passive") {
  Structure lines;
  SUBCASE("lossy metal") {
    lines = coupled_lines(2, 12, true);
  }
  SUBCASE("lossy metal and dielectric") {
    lines = coupled_lines(2, 12, true, 0.02);
  }
  SUBCASE("lossy dielectric") {
    lines = coupled_lines(2, 12, false, 0.02);
  }
  SUBCASE("lossless") {
    lines = coupled_lines(2, 12, false);
  }
  ImpedanceData data = lines.sampled(10, 1e9, 8);
  for (const bool hinted : {true, false}) {
    CAPTURE(hinted);
    if (!hinted) data.resonances.clear();
    const ImpedanceFit fit = fit_impedance(data);
    CHECK(fit.max_relative_error < 2e-3);
    CHECK(fit.max_resistance_error < 1e-2);
    for (double f = 1e3; f < 1e9; f *= 1.07) {
      CHECK((fit.model.at(f) - lines.at(f)).norm() < 2e-3 * lines.at(f).norm());
    }
    check_dc(fit, lines);
    check_passive(fit);
  }
}

TEST_CASE("many conductors with capacitance end passive, and close below their resonances") {
  const Structure lines = coupled_lines(13, 3, true, 0.02);
  const ImpedanceFit fit = fit_impedance(lines.sampled(100, 3e7, 6));
  CHECK(fit.max_relative_error < 0.01);
  CHECK(fit.max_resistance_error < 0.1);
  check_dc(fit, lines);
  check_passive(fit);
}

TEST_CASE("noise in the samples does not become poles") {
  const Structure line = coupled_lines(1, 12, true);
  ImpedanceData data = line.sampled(100, 1e9, 8);
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 1e-6);
  for (MatrixXcd& z : data.z) {
    for (Complex& entry : z.reshaped()) entry *= Complex(1 + noise(random), noise(random));
  }
  const ImpedanceFit fit = fit_impedance(data);
  CHECK(fit.model.order() <= 36);
  CHECK(fit.max_relative_error < 2e-3);
  check_dc(fit, line);
  check_passive(fit);
}

TEST_CASE("a static impedance needs no poles, even from one sample") {
  const ImpedanceFit fit =
      fit_impedance({{0, 50},
                     {MatrixXcd::Constant(1, 1, 2), MatrixXcd::Constant(1, 1, {2, 1e-3})},
                     MatrixXd::Constant(1, 1, 2)});
  CHECK(fit.model.order() == 0);
  CHECK(fit.max_relative_error < 1e-12);
}

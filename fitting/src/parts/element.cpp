#include "parts/element.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/expansion.h"
#include "core/passivity.h"
#include "core/sample_noise.h"
#include "core/state_space.h"

namespace stray::fitting {
namespace {

/// Chosen. A sample with more relative noise than this says nothing about the part.
constexpr double lost_in_noise = 0.3;

/// Chosen. An element is alone if everything else changes S by less than the first figure, and by
/// less than the second times the effect of the element itself.
constexpr double most_left_out = 0.01, most_left_out_share = 0.1;

/// An element Z has S = open − 2 coupling couplingᵀ / (Z + source).
struct Fixture {
  Fixture(Mounting mounting, const std::vector<double>& references) {
    const VectorXd roots = VectorXd::Map(references.data(), std::ssize(references)).cwiseSqrt();
    open = MatrixXd::Identity(roots.size(), roots.size());
    if (mounting == Mounting::series) {
      source = roots.squaredNorm();
      coupling = roots, coupling(1) *= -1;
    } else {
      source = 1 / roots.cwiseInverse().squaredNorm();
      coupling = source * roots.cwiseInverse();
      open = 2 / source * coupling * coupling.transpose() - open;
    }
  }

  double source;
  VectorXd coupling;
  MatrixXd open;
};

/// The lowest estimate from Z, Y and log Z, since one of them is smooth through any resonance.
VectorXd relative_noise(const VectorXd& frequencies, const VectorXcd& z) {
  MatrixXcd both(z.size(), 2);
  both << z, z.cwiseInverse();
  return sample_noise(frequencies, both)
      .cwiseQuotient(both.cwiseAbs())
      .rowwise()
      .minCoeff()
      .cwiseMin(sample_noise(frequencies.array().log(), z.array().log().matrix()).col(0));
}

}  // namespace

Element::Element(const std::vector<double>& all_frequencies, const VectorXcd& impedances) {
  const auto all = VectorXd::Map(all_frequencies.data(), impedances.size());
  if (all(0) == 0)
    at_dc = std::abs(impedances(0)) < 1e11 ? std::max(impedances(0).real(), 0.0) : HUGE_VAL;
  std::vector<Index> usable, clear;
  for (Index k = 0; k < all.size(); ++k) {
    if (all(k) > 0 && std::isnormal(std::abs(impedances(k)))) usable.push_back(k);
  }
  const VectorXd noises = relative_noise(all(usable), impedances(usable));
  for (Index k = 0; k < noises.size(); ++k) {
    if (noises(k) < lost_in_noise) clear.push_back(k);
  }
  frequencies = all(usable).eval()(clear), z = impedances(usable).eval()(clear),
  noise = noises(clear);
}

Complex impedance_of(const MatrixXcd& s, Mounting mounting, const std::vector<double>& references) {
  if (s.rows() == 1) return references[0] * (1.0 + s(0, 0)) / (1.0 - s(0, 0));
  const double r = std::sqrt(references[0] * references[1]),
               sign = mounting == Mounting::series ? 1 : -1;
  const Complex through = (s(1, 0) + s(0, 1)) / 2.0, first = sign * s(0, 0),
                second = sign * s(1, 1);
  // Where the two add up to one but for rounding, the smaller has the more digits.
  const bool is_exact = references[0] == references[1] && std::abs(first - second) < 2e-5 &&
                        std::abs(first + through - 1.0) < 2e-5;
  const Complex ratio =
      is_exact ? (first + second) / through
               : ((1.0 + first) * (1.0 + second) - through * through) / (2.0 * through);
  return mounting == Mounting::series ? r * ratio : r / ratio;
}

Element element_of(const Network& network, Mounting mounting) {
  VectorXcd z(network.values.size());
  for (Index k = 0; const MatrixXcd& s : network.values)
    z(k++) = impedance_of(s, mounting, network.references);
  return {network.frequencies, z};
}

MatrixXcd scattering_of(Complex z, Mounting mounting, const std::vector<double>& references) {
  const Fixture fixture(mounting, references);
  const Complex admittance = std::isfinite(std::abs(z)) ? 1.0 / (z + fixture.source) : 0;
  return fixture.open -
         2.0 * admittance * MatrixXd(fixture.coupling * fixture.coupling.transpose());
}

RationalModel scattering_model(const RationalModel& impedance, Mounting mounting,
                               const std::vector<double>& references, double lowest, double top) {
  const Fixture fixture(mounting, references);
  const double unit = 2 * std::numbers::pi * top;
  RationalModel loop = impedance;
  loop.constant(0, 0) += fixture.source;
  const Poles poles = zeros_of(loop, unit);
  // The eigenvalues lose digits over so many decades. A fit to the model itself restores them.
  Poles places = poles;
  places.emplace_back(-lowest / top);
  std::vector<double> grid = search_grid(places, 0.3);
  grid.pop_back(), grid[0] = grid[1] / 1000;
  const auto count = std::ssize(grid);
  Responses exact{VectorXd::Map(grid.data(), count), MatrixXcd(count, 1),
                  MatrixXd::Ones(2 * count, 1)};
  for (Index k = 0; k < count; ++k) exact.values(k) = 1.0 / loop.at(top * grid[k])(0, 0);
  const PoleFit fit =
      std::ranges::min(PoleFit(exact, poles, {}), PoleFit(exact, relocate(exact, poles, {}), {}),
                       {}, &PoleFit::squared_error);
  const RationalModel admittance =
      Expansion{Entries(1, true), fit.poles, {}, fit.coefficients}.model(unit);

  const MatrixXd pattern = -2 * fixture.coupling * fixture.coupling.transpose();
  RationalModel model(pattern.rows());
  model.poles = admittance.poles;
  for (const MatrixXcd& residue : admittance.residues)
    model.residues.emplace_back(residue(0, 0) * pattern);
  model.constant = fixture.open + admittance.constant(0, 0) * pattern;
  return model;
}

double beside_element(const MatrixXcd& s, Mounting mounting,
                      const std::vector<double>& references) {
  return (s - scattering_of(impedance_of(s, mounting, references), mounting, references)).norm() /
         static_cast<double>(s.rows());
}

Recognition recognise(const Network& network, double noise) {
  const size_t ports = network.references.size();
  if (ports != 2) return ports == 1 ? Recognition{Mounting::shunt, true} : Recognition{};
  for (const Mounting mounting : {Mounting::series, Mounting::shunt}) {
    const MatrixXcd open = scattering_of(HUGE_VAL, mounting, network.references),
                    shorted = scattering_of(0, mounting, network.references);
    const double lowest = network.frequencies[network.frequencies[0] == 0 ? 1 : 0];
    struct Sums {
      double left_out = 0, effect = 0, count = 0;
      bool is_small(double noise) const {
        return left_out <= std::pow(most_left_out_share, 2) * effect + 4 * count * noise * noise &&
               effect > 9 * count * noise * noise;
      }
    } low, all;
    double most = 0;
    for (size_t k = 0; k < network.values.size(); ++k) {
      const MatrixXcd& s = network.values[k];
      const MatrixXcd alone = scattering_of(impedance_of(s, mounting, network.references), mounting,
                                            network.references);
      const double left_out = (s - alone).norm(),
                   effect = std::min((alone - open).norm(), (alone - shorted).norm());
      // A sample at 0 Hz is kept exactly.
      most =
          std::max(most, network.frequencies[k] == 0 && left_out > 1e-9 ? HUGE_VAL : left_out / 2);
      for (Sums* sums : {&all, &low}) {
        if (sums == &low && network.frequencies[k] > 3 * lowest) break;
        sums->left_out += left_out * left_out, sums->effect += effect * effect, sums->count += 1;
      }
    }
    const bool is_alone = all.is_small(noise) && most < most_left_out + 4 * noise;
    if (is_alone || low.is_small(noise)) return {mounting, is_alone};
  }
  // A small capacitor in series may be no larger than its pads.
  const MatrixXcd drawn =
      MatrixXcd::Identity(2, 2) - network.values[network.frequencies[0] == 0 ? 1 : 0];
  const bool is_capacitive = drawn.norm() < 0.3 &&
                             drawn.real().norm() < 0.2 * drawn.imag().norm() + 4 * noise &&
                             drawn.imag().diagonal().minCoeff() > 0 && drawn(1, 0).imag() < -noise;
  return {is_capacitive ? Mounting::series : Mounting::none, false};
}

bool is_one_path(const Network& network) {
  const auto is_empty = [&](Index row, Index column) {
    // Some write a magnitude of −200 dB or less for nothing.
    return std::ranges::all_of(
        network.values, [&](const MatrixXcd& s) { return std::abs(s(row, column)) < 2e-10; });
  };
  return network.references.size() == 2 && is_empty(0, 1) && is_empty(1, 1) && !is_empty(0, 0) &&
         !is_empty(1, 0);
}

}  // namespace stray::fitting

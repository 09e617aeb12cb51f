#include "peec/charges/charge_circuit.h"

#include <random>

#include "linalg/kernels/dense.h"
#include "problem/constants.h"

namespace stray::peec {
namespace {

constexpr int most_rounds = 40, seed_count = 2;

/// Power iterations with the currents of DC, which cost far less than a port of the multiport.
constexpr int seed_steps = 4;

}  // namespace

ChargeCircuit::ChargeCircuit(const Problem& problem, const ChargeSites& sites,
                             const Electrostatics& capacitance, Magnetostatics& multiport)
    : top_frequency_(top_frequency(problem)),
      mode_tolerance_(sites.mode_tolerance),
      conductor_of_(sites.conductor_of),
      members_(Block::Zero(sites.branches.rows(), sites.conductor_count)),
      modes_{Block(members_.rows(), 0), Block(members_.rows(), 0)} {
  for (int site = 0; site < members_.rows(); ++site) members_(site, conductor_of_[site]) = 1;
  {
    const Electrostatics::Response response =
        capacitance.respond(members_, sites.conductor_tolerance);
    maxwell_ = response.energies;
    inverse_ = inverse(members_.transpose() * response.charges);
    at_rest_ = response.charges * inverse_;
  }
  net_charges_ = members_.transpose() * sites.branches;
  elastance_ = net_charges_.transpose() * inverse(maxwell_) * net_charges_;

  // A conductor may resonate without any terminal driving it.
  std::mt19937 random(1);
  Block noise(members_.rows(), seed_count);
  for (double& entry : noise.reshaped()) entry = std::normal_distribution<double>()(random);
  Charged seeds = neutral(noise, capacitance);
  for (int step = 0; step < seed_steps && seeds.charges.cols() > 0; ++step) {
    const Matrix mix = gram_orthonormalisation(seeds.potentials.transpose() * seeds.charges, 1e-6);
    seeds = neutral(multiport.uniform_potentials(seeds.charges * mix), capacitance);
  }
  Block ports = side_by_side(sites.branches - at_rest_ * net_charges_, add_modes(seeds));
  multiport.add_ports(ports.rightCols(ports.cols() - multiport.port_count()));
  for (int round = 0;; ++round) {
    Block potentials = multiport.pec_potentials();
    if (problem.conductors == Conductors::lossy)
      potentials += multiport.dc_potentials() / (2 * pi * top_frequency_);
    const Matrix wanted = demands(ports.transpose() * potentials, problem.accuracy);
    // What the modes miss of the charge that each demand calls for.
    Block missed = potentials * wanted;
    missed -= members_ * (at_rest_.transpose() * missed);
    for (int twice = 0; twice < 2; ++twice)
      missed -= modes_.potentials * (modes_.charges.transpose() * missed);
    const Matrix candidates = capacitance.worth_solving(missed);
    if (candidates.cols() == 0) return;
    const Charged found = neutral(missed * candidates, capacitance);
    const Eigenpairs energies = symmetric_eigenpairs(found.potentials.transpose() * found.charges);
    if (energies.values.maxCoeff() <= 1) return;
    const Eigen::Index room = sites.most_modes - modes_.charges.cols();
    converged_ = room > 0 && round < most_rounds;
    if (!converged_) return;
    const Matrix mix =
        energies.vectors.rightCols(std::min((energies.values.array() > 0.3).count(), room));
    const Block more = add_modes({found.potentials * mix, found.charges * mix});
    if (more.cols() == 0) return;
    multiport.add_ports(more);
    ports = side_by_side(ports, more);
  }
}

ChargeCircuit::Charged ChargeCircuit::neutral(const Block& potentials,
                                              const Electrostatics& capacitance) const {
  // Taking out the mean first keeps a large constant from costing digits.
  const Block level = potentials - members_ * (at_rest_.transpose() * potentials);
  const Electrostatics::Response response = capacitance.respond(level, mode_tolerance_);
  const Matrix net = members_.transpose() * response.charges;
  return {response.potentials - members_ * (inverse_ * net), response.charges - at_rest_ * net};
}

/// Combinations of the ports, scaled so that an error of 1 in the energy of their charges is just
/// too much: the branches' currents high in the band, and the resonances up to the first
/// beyond it.
Matrix ChargeCircuit::demands(const Matrix& inductance, double accuracy) const {
  const Eigen::Index branches = elastance_.rows(), modes = modes_.charges.cols();
  const Matrix l = (inductance + inductance.transpose()) / 2;
  const double omega = 2 * pi * top_frequency_;
  const Matrix unit_energy =
      gram_orthonormalisation(l.topLeftCorner(branches, branches)) / std::sqrt(accuracy / 300);
  Block all(l.rows(), 0);
  for (const double share : {1.0, 0.7, 0.4}) {
    // Damped, so that no resonance outweighs the rest.
    const Complex squared = std::pow(share * omega, 2) * Complex(1, 0.1);
    ComplexMatrix currents(l.rows(), unit_energy.cols());
    currents << unit_energy, solve_dense(ComplexMatrix::Identity(modes, modes) / squared -
                                             l.bottomRightCorner(modes, modes),
                                         l.bottomLeftCorner(modes, branches) * unit_energy);
    all = side_by_side(all, share * omega * real_and_imaginary(currents));
  }
  const auto [values, vectors] = symmetric_eigenpairs(l.bottomRightCorner(modes, modes));
  for (Eigen::Index k = modes - 1, beyond = 0; k >= 0; --k) {
    const bool in_band = values[k] * omega * omega > 0.7;
    if (!in_band && ++beyond > 1) break;
    Block mode = Block::Zero(l.rows(), 1);
    mode.bottomRows(modes) = vectors.col(k) / (values[k] * (in_band ? 0.1 * std::sqrt(accuracy)
                                                                    : 0.5 * std::sqrt(accuracy)));
    all = side_by_side(all, mode);
  }
  return all;
}

/// Returns the charges of the new ones.
Block ChargeCircuit::add_modes(Charged more) {
  for (int round = 0; round < 2; ++round) {
    const Matrix overlap = modes_.potentials.transpose() * more.charges;
    more.potentials -= modes_.potentials * overlap, more.charges -= modes_.charges * overlap;
    const Matrix mix = gram_orthonormalisation(more.potentials.transpose() * more.charges, 1e-6);
    more = {more.potentials * mix, more.charges * mix};
  }
  modes_ = {side_by_side(modes_.potentials, more.potentials),
            side_by_side(modes_.charges, more.charges)};
  return more.charges;
}

/// Each direction keeps a share from 0 to 1, so that the loss is never negative.
void ChargeCircuit::set_dielectric(const Material& material, const Matrix& energies) {
  const Matrix whole = elastances(0).real(), root = gram_orthonormalisation(whole);
  const auto [shares, mixes] = symmetric_eigenpairs(root.transpose() * energies * root);
  const Matrix back = whole * root * mixes;
  lossy_ = back * shares.cwiseMax(0).cwiseMin(1).asDiagonal() * back.transpose();
  dielectric_ = material;
}

ComplexMatrix ChargeCircuit::elastances(double frequency) const {
  const Eigen::Index branches = elastance_.rows(), ports = branches + modes_.charges.cols();
  ComplexMatrix all = ComplexMatrix::Identity(ports, ports);
  all.topLeftCorner(branches, branches) = elastance_;
  if (has_loss())
    all += (dielectric_.permittivity / permittivity_at(dielectric_, frequency) - 1.0) * lossy_;
  return all;
}

Matrix ChargeCircuit::elastance() const {
  return elastances(0).topLeftCorner(elastance_.rows(), elastance_.rows()).real();
}

ComplexMatrix ChargeCircuit::currents(double frequency, const ComplexMatrix& multiport) const {
  const Eigen::Index branches = elastance_.rows(), modes = modes_.charges.cols();
  const ComplexMatrix sz = laplace(frequency) * multiport + elastances(frequency);
  ComplexMatrix all = ComplexMatrix::Identity(branches + modes, branches);
  all.bottomRows(modes) =
      -solve_dense(sz.bottomRightCorner(modes, modes), sz.bottomLeftCorner(modes, branches));
  return all;
}

ComplexMatrix ChargeCircuit::impedance(double frequency, const ComplexMatrix& multiport) const {
  const Eigen::Index branches = elastance_.rows();
  if (frequency == 0) return multiport.topLeftCorner(branches, branches);
  const ComplexMatrix z =
      (multiport + elastances(frequency) / laplace(frequency)).topRows(branches) *
      currents(frequency, multiport);
  return (z + z.transpose()) / 2;
}

Matrix ChargeCircuit::resonant_ports(const Matrix& l_pec) const {
  const Eigen::Index modes = modes_.charges.cols();
  const auto [values, vectors] = symmetric_eigenpairs(l_pec.bottomRightCorner(modes, modes));
  const Eigen::Index count = (std::pow(2 * pi * top_frequency_, 2) * values.array() >= 1).count();
  Matrix ports = Matrix::Zero(l_pec.rows(), count);
  ports.bottomRows(modes) = vectors.rightCols(count).rowwise().reverse();
  return ports;
}

std::vector<Resonance> ChargeCircuit::resonances(const Matrix& l_pec, const Coil& coil) const {
  const Eigen::Index modes = modes_.charges.cols();
  const auto [values, vectors] = symmetric_eigenpairs(l_pec.bottomRightCorner(modes, modes));
  std::vector<Resonance> found;
  for (Eigen::Index k = 0; k < modes; ++k) {
    Resonance resonance{1 / (2 * pi * std::sqrt(values[k])), 0,
                        std::vector<double>(members_.cols())};
    if (!(resonance.frequency <= (k == modes - 1 ? HUGE_VAL : top_frequency_))) continue;
    Matrix port = Matrix::Zero(l_pec.rows(), 1);
    port.bottomRows(modes) = vectors.col(k);
    for (int step = 0; step < 3; ++step) {
      const Complex z = coil(port, resonance.frequency),
                    elastance = (port.transpose() * elastances(resonance.frequency) * port)(0, 0);
      const double loss = z.real() / z.imag() + elastance.imag() / elastance.real();
      resonance.quality = loss > 0 ? 1 / loss : HUGE_VAL;
      resonance.frequency = std::sqrt(elastance.real() * resonance.frequency / (2 * pi * z.imag()));
    }
    const Vector energies =
        (members_.transpose() *
         (modes_.potentials * vectors.col(k)).cwiseProduct(modes_.charges * vectors.col(k)))
            .cwiseMax(0);
    Vector::Map(resonance.conductor_shares.data(), energies.size()) = energies / energies.sum();
    found.push_back(std::move(resonance));
  }
  std::ranges::sort(found, {}, &Resonance::frequency);
  return found;
}

}  // namespace stray::peec

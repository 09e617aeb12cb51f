#include "solvers/integral/charges/charge_circuit.h"

#include "linalg/kernels/dense.h"
#include "model/constants.h"

namespace stray::integral {
namespace {

constexpr int most_modes = 400, most_rounds = 40, seed_count = 2;

/// Modes must be orthogonal far more closely than they are accurate, or new ones repeat the old.
/// The conductors' own charges need less, which counts where they are many.
constexpr double mode_tolerance = 1e-12;
constexpr int few_conductors = 16;

/// Power iterations with the currents of DC, which cost far less than a port of the multiport.
constexpr int seed_steps = 4;

}  // namespace

ChargeCircuit::ChargeCircuit(const Model& model, const Frame& frame,
                             const FrameConductors& conductors, const Capacitance& capacitance,
                             const Block& branches, Multiport& multiport)
    : top_frequency_(top_frequency(model)),
      conductor_of_(conductors.of_node),
      members_(Block::Zero(frame.node_count, std::ssize(conductors.terminals.conductors))),
      modes_{Block(frame.node_count, 0), Block(frame.node_count, 0)} {
  for (int node = 0; node < frame.node_count; ++node) members_(node, conductor_of_[node]) = 1;
  const auto [charges, symmetric] =
      capacitance.respond(members_, members_.cols() > few_conductors ? 1e-7 : mode_tolerance);
  const Matrix maxwell = members_.transpose() * charges, net = members_.transpose() * branches;
  maxwell_ = symmetric;
  inverse_ = inverse(maxwell);
  at_rest_ = charges * inverse_;
  elastance_ = net.transpose() * inverse(maxwell_) * net;

  // A conductor may resonate without any terminal driving it.
  std::mt19937 random(1);
  Block noise(frame.node_count, seed_count);
  for (double& entry : noise.reshaped()) entry = std::normal_distribution<double>()(random);
  Charged seeds = neutral(noise, capacitance);
  for (int step = 0; step < seed_steps && seeds.charges.cols() > 0; ++step) {
    const Matrix mix = whitening(seeds.potentials.transpose() * seeds.charges, 1e-6);
    seeds = neutral(multiport.uniform_potentials(seeds.charges * mix), capacitance);
  }
  Block ports = side_by_side(branches - at_rest_ * net, add_modes(seeds));
  multiport.add_ports(ports);
  for (int round = 0;; ++round) {
    Block potentials = multiport.pec_potentials();
    if (model.conductors == Conductors::lossy)
      potentials += multiport.dc_potentials() / (2 * pi * top_frequency_);
    const Matrix wanted = demands(ports.transpose() * potentials, model.accuracy);
    // What the modes miss of the charge that each demand calls for.
    Block missed = potentials * wanted;
    for (int twice = 0; twice < 2; ++twice)
      missed -= modes_.potentials * (modes_.charges.transpose() * missed);
    const Eigenpairs sizes = symmetric_eigenpairs(missed.transpose() * missed);
    const Eigen::Index count = (sizes.values.array() > 1e-12 * sizes.values.maxCoeff()).count();
    const Charged found = neutral(missed * sizes.vectors.rightCols(count), capacitance);
    const Eigenpairs energies = symmetric_eigenpairs(found.potentials.transpose() * found.charges);
    if (count == 0 || energies.values.maxCoeff() <= 1) return;
    const Matrix mix = energies.vectors.rightCols((energies.values.array() > 0.3).count());
    converged_ = modes_.charges.cols() + mix.cols() <= most_modes && round < most_rounds;
    if (!converged_) return;
    const Block more = add_modes({found.potentials * mix, found.charges * mix});
    if (more.cols() == 0) return;
    multiport.add_ports(more);
    ports = side_by_side(ports, more);
  }
}

ChargeCircuit::Charged ChargeCircuit::neutral(const Block& potentials,
                                              const Capacitance& capacitance) const {
  // Taking out the mean first keeps a large constant from costing digits.
  const Block level = potentials - members_ * (at_rest_.transpose() * potentials);
  const Block charges = capacitance.respond(level, mode_tolerance).charges;
  const Matrix net = members_.transpose() * charges;
  return {level - members_ * (inverse_ * net), charges - at_rest_ * net};
}

/// Combinations of the ports, scaled so that an error of 1 in the energy of their charges is just
/// too much: the branches' currents high in the band, and the resonances up to the first
/// beyond it.
Matrix ChargeCircuit::demands(const Matrix& inductance, double accuracy) const {
  const Eigen::Index branches = elastance_.rows(), modes = modes_.charges.cols();
  const Matrix l = (inductance + inductance.transpose()) / 2;
  const double omega = 2 * pi * top_frequency_;
  const Matrix unit_energy =
      whitening(l.topLeftCorner(branches, branches)) / std::sqrt(accuracy / 300);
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
    const Matrix mix = whitening(more.potentials.transpose() * more.charges, 1e-6);
    more = {more.potentials * mix, more.charges * mix};
  }
  modes_ = {side_by_side(modes_.potentials, more.potentials),
            side_by_side(modes_.charges, more.charges)};
  return more.charges;
}

ComplexMatrix ChargeCircuit::currents(double frequency, const ComplexMatrix& multiport) const {
  const Eigen::Index branches = elastance_.rows(), modes = modes_.charges.cols();
  const Complex s = laplace(frequency);
  ComplexMatrix all = ComplexMatrix::Identity(branches + modes, branches);
  all.bottomRows(modes) = -solve_dense(
      s * multiport.bottomRightCorner(modes, modes) + ComplexMatrix::Identity(modes, modes),
      s * multiport.bottomLeftCorner(modes, branches));
  return all;
}

ComplexMatrix ChargeCircuit::impedance(double frequency, const ComplexMatrix& multiport) const {
  ComplexMatrix z = multiport.topRows(elastance_.rows()) * currents(frequency, multiport);
  if (frequency > 0) z += elastance_ / laplace(frequency);
  return (z + z.transpose()) / 2;
}

std::vector<Resonance> ChargeCircuit::resonances(const Foster& multiport) const {
  const Eigen::Index modes = modes_.charges.cols();
  const auto [values, vectors] =
      symmetric_eigenpairs(multiport.l_pec().bottomRightCorner(modes, modes));
  std::vector<Resonance> found;
  for (Eigen::Index k = 0; k < modes; ++k) {
    Resonance resonance{1 / (2 * pi * std::sqrt(values[k])), 0,
                        std::vector<double>(members_.cols())};
    if (!(resonance.frequency <= (k == modes - 1 ? HUGE_VAL : top_frequency_))) continue;
    Matrix port = Matrix::Zero(multiport.r_dc.rows(), 1);
    port.bottomRows(modes) = vectors.col(k);
    const Foster coil = multiport.mixed(port);
    for (int step = 0; step < 3; ++step)
      resonance.frequency = 1 / (2 * pi * std::sqrt(coil.inductance(resonance.frequency)(0, 0)));
    const Complex z = coil.impedance(resonance.frequency)(0, 0);
    resonance.quality = z.real() > 0 ? z.imag() / z.real() : HUGE_VAL;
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

}  // namespace stray::integral

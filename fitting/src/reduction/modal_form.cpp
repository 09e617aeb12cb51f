// The states are the currents of the modes, the capacitors' voltages, and one low-pass copy of a
// port's current or voltage for each pole that it has.
#include <algorithm>
#include <numeric>

#include "core/algebra.h"
#include "stray/detail/reduced_circuit.h"

namespace stray::fitting {
namespace {

/// Chosen. A mode's poles are moved by this share. Otherwise a branch that drives a mode through
/// one of them could give a double pole, which has no modal form.
constexpr double detuning = 1e-5;

/// H u = constant u + slope u′ − outputs ξ, where ξ′ = poles (inputs u − ξ).
struct LowPasses {
  MatrixXd constant, inputs, outputs;
  VectorXd poles;
};

LowPasses low_passes(const FosterMatrix& matrix, Index first_detuned) {
  const Index ports = matrix.at_dc.rows();
  std::vector<std::pair<size_t, Index>> states;
  MatrixXd constant = matrix.at_dc;
  for (size_t k = 0; k < matrix.poles.size(); ++k) {
    constant += matrix.residues[k];
    for (Index port = 0; port < ports; ++port) {
      if (!matrix.residues[k].col(port).isZero(0)) states.emplace_back(k, port);
    }
  }
  const auto count = std::ssize(states);
  LowPasses all{constant, MatrixXd::Zero(count, ports), MatrixXd(ports, count), VectorXd(count)};
  for (Index state = 0; const auto& [k, port] : states) {
    all.inputs(state, port) = 1;
    all.outputs.col(state) = matrix.residues[k].col(port);
    all.poles(state++) = matrix.poles[k] * (port < first_detuned ? 1 : 1 + detuning);
  }
  return all;
}

/// Adds the poles of c (s − a)⁻¹ b, except for the `integrators` nearest to zero.
void add_poles(MatrixXd a, MatrixXd b, MatrixXd c, Index integrators, ModalModel& model) {
  MatrixXd vectors;
  const VectorXcd poles = eigenvalues(std::move(a), &vectors);
  b = lu_solve(vectors, b), c *= vectors;
  std::vector<Index> order(poles.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index k) { return std::abs(poles(k)); });
  order.erase(order.begin(), order.begin() + integrators);
  std::erase_if(order, [&](Index k) { return poles(k).imag() < 0; });
  model.outputs.setZero(c.rows(), std::ssize(order));
  model.inputs.setZero(std::ssize(order), c.rows());
  for (Index k = 0; k < std::ssize(order); ++k) {
    const Index state = order[k];
    model.poles.emplace_back(std::min(poles(state).real(), 0.0), poles(state).imag());
    model.outputs.col(k).real() = c.col(state), model.inputs.row(k).real() = b.row(state);
    if (poles(state).imag() == 0) continue;
    model.outputs.col(k).imag() = c.col(state + 1), model.inputs.row(k).imag() = -b.row(state + 1);
    model.inputs.row(k) /= 2;
  }
}

}  // namespace

ModalModel ReducedCircuit::modal_form() const {
  const Index ports = impedance.slope.rows(), modes = ports - branches, plates = ports - conducting;
  const LowPasses eddies = low_passes(impedance, branches),
                  dipoles = low_passes(admittance, plates);
  const Index first_plate = modes, first_eddy = first_plate + plates,
              first_dipole = first_eddy + eddies.poles.size(),
              states = first_dipole + dipoles.poles.size(), width = states + branches;
  // Each row below is a quantity as a function of the states, and then of the branches' currents.
  const auto own = [&](Index first, Index count) -> MatrixXd {
    return MatrixXd::Identity(width, width).middleRows(first, count);
  };
  // A branch's current takes along those of the modes that leave their flux unchanged.
  const MatrixXd reluctance = inverse(impedance.slope.bottomRightCorner(modes, modes));
  MatrixXd driven = MatrixXd::Identity(ports, branches);
  driven.bottomRows(modes) = -reluctance * impedance.slope.bottomLeftCorner(modes, branches);
  MatrixXd currents = driven * own(states, branches);
  currents.bottomRows(modes) += own(0, modes);
  const MatrixXd potentials = own(first_plate, plates), slow = own(first_eddy, eddies.poles.size()),
                 polarised = own(first_dipole, dipoles.poles.size());
  MatrixXd drops = eddies.constant * currents - eddies.outputs * slow;
  drops.bottomRows(plates) += potentials;

  MatrixXd rates(states, width);
  rates.topRows(modes) = -reluctance * drops.bottomRows(modes);
  rates.middleRows(first_plate, plates) =
      lu_solve(admittance.slope, currents.bottomRows(plates) - dipoles.constant * potentials +
                                     dipoles.outputs * polarised);
  rates.middleRows(first_eddy, slow.rows()) =
      eddies.poles.asDiagonal() * (eddies.inputs * currents - slow);
  rates.bottomRows(polarised.rows()) =
      dipoles.poles.asDiagonal() * (dipoles.inputs * potentials - polarised);
  const MatrixXd voltages = driven.transpose() * drops;

  ModalModel model(branches);
  const Index charged = branches - conducting;
  MatrixXd capacitance = admittance.slope;
  for (size_t k = 0; k < admittance.poles.size(); ++k)
    capacitance += admittance.residues[k] / admittance.poles[k];
  model.inverse.bottomRightCorner(charged, charged) =
      inverse(capacitance.topLeftCorner(charged, charged));
  model.constant = voltages.rightCols(branches);
  model.proportional = driven.transpose() * impedance.slope * driven;
  add_poles(rates.leftCols(states), rates.rightCols(branches), voltages.leftCols(states), charged,
            model);
  // Terms of kilohms add up to milliohms at DC, and their rounding would show.
  model.constant.topLeftCorner(conducting, conducting) +=
      (impedance.at_dc.topLeftCorner(branches, branches) - model.at(0).real())
          .topLeftCorner(conducting, conducting);
  return model;
}

}  // namespace stray::fitting

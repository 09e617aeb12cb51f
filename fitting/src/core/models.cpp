#include <numbers>

#include "core/vector_fitting.h"
#include "stray/detail/reduced_circuit.h"

namespace stray::fitting {

RationalModel::RationalModel(Index ports)
    : inverse(MatrixXd::Zero(ports, ports)), constant(inverse), proportional(inverse) {}

int RationalModel::order() const {
  return order_of(poles);
}

MatrixXcd RationalModel::at(double frequency) const {
  const Complex s(0, 2 * std::numbers::pi * frequency);
  MatrixXcd value = constant + s * proportional;
  if (frequency != 0) value.imag() -= inverse / s.imag();
  for (size_t k = 0; k < poles.size(); ++k) {
    value += residues[k] * (1.0 / (s - poles[k]));
    if (poles[k].imag() > 0) value += residues[k].conjugate() * (1.0 / (s - std::conj(poles[k])));
  }
  return value;
}

ModalModel::ModalModel(const RationalModel& model)
    : outputs(model.ports(), model.ports() * std::ssize(model.poles)),
      inputs(
          MatrixXcd::Identity(model.ports(), model.ports()).replicate(std::ssize(model.poles), 1)),
      inverse(model.inverse),
      constant(model.constant),
      proportional(model.proportional) {
  for (size_t k = 0; k < model.poles.size(); ++k) {
    outputs.middleCols(std::ssize(poles), ports()) = model.residues[k];
    poles.insert(poles.end(), ports(), model.poles[k]);
  }
}

void ModalModel::add(const ModalModel& other, const MatrixXd& shares) {
  const auto more = std::ssize(other.poles);
  poles.insert(poles.end(), other.poles.begin(), other.poles.end());
  outputs.conservativeResize(ports(), std::ssize(poles));
  inputs.conservativeResize(std::ssize(poles), ports());
  outputs.rightCols(more) = shares.transpose() * other.outputs;
  inputs.bottomRows(more) = other.inputs * shares;
  inverse += shares.transpose() * other.inverse * shares;
  constant += shares.transpose() * other.constant * shares;
  proportional += shares.transpose() * other.proportional * shares;
}

ModalModel ModalModel::projected(const MatrixXd& shares) const {
  ModalModel result(shares.cols());
  result.add(*this, shares);
  return result;
}

int ModalModel::order() const {
  return order_of(poles);
}

MatrixXcd ModalModel::at(double frequency) const {
  return at_complex({0, 2 * std::numbers::pi * frequency});
}

MatrixXcd ModalModel::at_complex(Complex s) const {
  VectorXcd upper(poles.size()), lower(poles.size());
  for (Index k = 0; const auto pole : poles) {
    upper(k) = 1.0 / (s - pole);
    lower(k++) = pole.imag() > 0 ? std::conj(1.0 / (s - std::conj(pole))) : 0;
  }
  MatrixXcd value = constant + s * proportional;
  if (s != 0.0) value += inverse / s;
  if (poles.empty()) return value;
  const MatrixXcd own = upper.asDiagonal() * inputs, mirrored = lower.asDiagonal() * inputs;
  return value + outputs * own + (outputs * mirrored).conjugate();
}

}  // namespace stray::fitting

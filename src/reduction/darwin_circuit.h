#pragma once

#include <functional>

#include "driver/solution.h"
#include "linalg/kernels/matrices.h"

namespace stray {

/// Darwin's model as a circuit: the magnetoquasistatic multiport 𝒵, in series with capacitors of
/// elastance S. The ports are the branches, and then neutral modes of charge, which are shorted. So
/// the branches' Z is a Schur complement of 𝒵 + S/s. An engine supplies the modes and S.
class DarwinCircuit {
 public:
  virtual ~DarwinCircuit() = default;

  /// S, ports × ports. It is complex where a dielectric has losses.
  virtual ComplexMatrix elastances(double frequency) const = 0;

  /// s Z(s) at s = 0.
  Matrix branch_elastance() const {
    return elastances(0).topLeftCorner(branches_, branches_).real();
  }

  /// Ports × branches: the currents for 1 A in each branch, given 𝒵 at that frequency.
  ComplexMatrix currents(double frequency, const ComplexMatrix& multiport) const;

  /// Z on the branches. At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency, const ComplexMatrix& multiport) const;

  /// iᵀ 𝒵 i for a column i of port currents.
  using ModeImpedance = std::function<Complex(const Matrix& port_currents, double frequency)>;

 protected:
  explicit DarwinCircuit(Eigen::Index branches) : branches_(branches) {}

  /// A resonance of perfect conductors.
  struct LosslessMode {
    double frequency;
    Matrix port_currents;
    Vector energies;  ///< charge times potential, summed over each conductor
  };

  /// The same resonances with losses and internal inductance, from the lowest. Those that lossy
  /// cores damp too much to ring are left out.
  std::vector<Resonance> with_losses(const std::vector<LosslessMode>& modes,
                                     const ModeImpedance& magnetic, bool has_lossy_cores) const;

  Eigen::Index branches_;
};

}  // namespace stray

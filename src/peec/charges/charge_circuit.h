#pragma once

#include "driver/solution.h"
#include "peec/charges/electrostatics.h"
#include "peec/sweep/magnetostatics.h"

namespace stray::peec {

/// Where charge can lie, or a current enter.
struct ChargeSites {
  std::vector<int> conductor_of;
  int conductor_count;
  Block branches;  ///< sites × branches: the current that enters each
  int most_modes = 400;

  /// Of their energies. Modes must be orthogonal far more closely than they are accurate, or new
  /// ones repeat the old; that needs a fine tolerance unless a response gives its true potentials.
  double conductor_tolerance = 1e-12, mode_tolerance = 1e-12;
};

/// Darwin's model: the magnetoquasistatic multiport, whose currents may end as charge.
///
/// A conductor's net charge spreads as it does at rest. Any other charge is made of a few neutral
/// modes, each one more port of the multiport, closed by a capacitor of 1 F.
class ChargeCircuit {
 public:
  /// Adds its ports to `multiport`, which may have some of the conducting branches already.
  ChargeCircuit(const Problem& problem, const ChargeSites& sites, const Electrostatics& capacitance,
                Magnetostatics& multiport);

  /// Sites × ports: where 1 C through each comes to lie.
  Block port_charges() const { return side_by_side(at_rest_ * net_charges_, -modes_.charges); }

  /// `energies` is the part of the ports' elastance that lies in a lossy dielectric.
  void set_dielectric(const Material& material, const Matrix& energies);
  bool has_loss() const { return dielectric_.loss_tangent > 0; }

  const Matrix& maxwell() const { return maxwell_; }

  /// Between all ports.
  ComplexMatrix elastances(double frequency) const;

  /// s Z(s) at s = 0.
  Matrix elastance() const;

  /// Whether the modes are enough for the whole band.
  bool converged() const { return converged_; }

  /// The currents of the multiport's ports, for 1 A in each branch.
  ComplexMatrix currents(double frequency, const ComplexMatrix& multiport) const;

  /// At 0 Hz it lacks the 1/s term.
  ComplexMatrix impedance(double frequency, const ComplexMatrix& multiport) const;

  /// Ports × resonances, from the lowest: their currents, up to the top of the band.
  Matrix resonant_ports(const Matrix& l_pec) const;

  /// The multiport's impedance for one mix of its ports.
  using Coil = std::function<Complex(const Matrix& port, double frequency)>;

  /// Those up to the top of the band, or else the lowest.
  std::vector<Resonance> resonances(const Matrix& l_pec, const Coil& coil) const;

 private:
  /// Potentials and the charges that go with them.
  struct Charged {
    Block potentials, charges;
  };

  Charged neutral(const Block& potentials, const Electrostatics& capacitance) const;
  Matrix demands(const Matrix& inductance, double accuracy) const;
  Block add_modes(Charged more);

  double top_frequency_, mode_tolerance_;
  std::vector<int> conductor_of_;
  Block members_, at_rest_;  ///< sites × conductors: 1 for a member, and its share of 1 C
  Matrix maxwell_, inverse_, elastance_;
  Matrix net_charges_;  ///< conductors × branches
  Material dielectric_;
  Matrix lossy_;
  Charged modes_;  ///< orthonormal in energy
  bool converged_ = true;
};

}  // namespace stray::peec

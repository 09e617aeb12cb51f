#pragma once

#include "peec/charges/electrostatics.h"
#include "reduction/darwin_circuit.h"
#include "reduction/reduced_multiport.h"

namespace stray::peec {

/// The places where charge can lie, or where a current enters.
struct ChargeSites {
  std::vector<int> conductor_of;
  int conductor_count;
  Block branches;  ///< sites × branches: the current that enters each
  Sparse feeds;    ///< the multiport's nodes × sites: the shares in which each site is fed
  int most_modes = 400;

  /// The frequency at which new ports are resolved, unless the multiport does that by itself.
  std::optional<double> resolved_at;

  /// Relative to energy. Modes must be orthogonal far more closely than they are accurate, or new
  /// ones repeat the old. That needs a fine tolerance, unless a response gives its true potentials.
  double conductor_tolerance = 1e-12, mode_tolerance = 1e-12;
};

/// The Darwin circuit of an integral engine. A conductor's net charge spreads as in electrostatics.
/// Any other charge is made of a few neutral modes, each with a capacitance of 1 F.
class ModalCharges : public DarwinCircuit {
 public:
  /// Adds its ports to `multiport`, which may have some of the conducting branches already.
  ModalCharges(const Problem& problem, const ChargeSites& sites, const Electrostatics& capacitance,
               ReducedMultiport& multiport);

  ComplexMatrix elastances(double frequency) const override;
  const Matrix& maxwell() const { return maxwell_; }

  /// Sites × ports: where 1 C through each port ends up.
  Block port_charges() const { return side_by_side(unit_charges_ * net_charges_, -modes_.charges); }

  /// The potentials that go with those charges.
  Block port_potentials() const {
    return side_by_side(members_ * (inverse_ * net_charges_), -modes_.potentials);
  }

  /// `energies` is the share of the ports' elastance that lies in a lossy dielectric.
  void set_dielectric(const Material& material, const Matrix& energies);
  bool has_loss() const { return dielectric_.loss_tangent > 0; }

  /// Whether the modes are enough for the whole band.
  bool converged() const { return converged_; }

  /// Ports × resonances: the currents of those up to the top of the band, from the lowest.
  Matrix resonant_ports(const Matrix& l_pec) const;

  /// The resonances up to the top of the band, or else the lowest.
  std::vector<Resonance> resonances(const Matrix& l_pec, const ModeImpedance& magnetic) const;

 private:
  /// Potentials and the charges that go with them.
  struct Charged {
    Block potentials, charges;
  };

  Charged neutral(const Block& potentials, const Electrostatics& capacitance) const;
  Matrix test_currents(const Matrix& inductance, double accuracy) const;
  Block add_modes(Charged more);
  std::vector<LosslessMode> lossless_modes(const Matrix& l_pec, int at_least) const;

  double top_frequency_, mode_tolerance_;
  Block members_, unit_charges_;  ///< sites × conductors: 1 for a member, and its share of 1 C
  Matrix maxwell_, inverse_, elastance_;
  Matrix net_charges_;  ///< conductors × branches
  Material dielectric_;
  Matrix lossy_;
  Charged modes_;  ///< orthonormal in energy
  bool converged_ = true;
};

}  // namespace stray::peec

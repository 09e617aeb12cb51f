#pragma once

#include "peec/elements/sheets/sheet_circuit.h"
#include "peec/panels/panel_couplings.h"
#include "peec/sweep/divergence_free_projector.h"

namespace stray::peec {

/// The impedance of a `SheetCircuit` between ports.
///
/// The current is that at DC plus loops from a real basis. The basis holds the solutions at a few
/// real s, found by block conjugate gradients, so the reduced circuit is passive and exact at DC.
class SheetMultiport {
 public:
  /// `tolerance` is relative to L, for the worst combination of ports. `circuit` must outlive it.
  SheetMultiport(const SheetCircuit& circuit, const Indices& free_nodes, double tolerance);

  /// Each column of `injected` is a port: the currents that enter the nodes.
  void add_ports(const Block& injected);
  int port_count() const { return static_cast<int>(ports_.size()); }

  /// Makes the basis good for the ports from `first` to before `end`, about one frequency.
  void resolve(double frequency, int first, int end);

  /// The same at each frequency below it at which the current changes.
  void resolve_below(double frequency, int end);

  /// Makes the currents themselves good at one frequency, as a derivative needs them.
  void match(double frequency, int end);

  ComplexMatrix impedance(double frequency) const;
  Matrix r_dc() const { return resistance_(ports_, ports_); }
  Matrix l_dc() const;
  Matrix l_pec() const;

  /// The longest time constant of a loop in the basis.
  double slowest_loop() const;

  /// The unknowns for 1 A in each port: at a real s, which is infinite for perfect metal.
  Block currents_at(double s) const;

  /// For these currents in the ports.
  ComplexMatrix currents(double frequency, const ComplexMatrix& port_currents) const;

  /// The voltages per rad/s that currents induce, without the skin effect's own.
  Block flux(const Block& x) const;

  /// Σ couplings × moments on each panel. Both have a row for x, y and z of each.
  Block vector_potentials(const Block& moments) const;

  /// The nodes' potentials that best explain the unknowns' voltages.
  Block potentials(const Block& voltages) const { return dc_.potentials(voltages); }
  Block dc_currents(const Block& injected) const { return dc_.currents(injected); }

  int basis_size() const { return static_cast<int>(loops_.size()); }
  double bytes() const { return couplings_.bytes(); }

  /// The error in energy that was left, where a solve did not reach the tolerance.
  double shortfall() const { return shortfall_; }

 private:
  struct Preconditioner {
    double s;
    Vector admittances;
    DivergenceFreeProjector nodes;
  };

  template <class Scalar>
  Eigen::MatrixX<Scalar> reduced(Scalar s) const;
  Matrix coordinates_at(double s) const;
  Block combined(const Matrix& coordinates) const;
  Sparse local_impedance(double s) const;
  Block corrections(double s, Block residual);
  void add_loops(Block vectors);
  void append(Block vectors, Indices& numbers);

  const SheetCircuit& circuit_;
  Indices free_nodes_;
  double tolerance_;
  Sparse moments_transposed_;
  PanelCouplings couplings_;
  DivergenceFreeProjector dc_;
  std::optional<Preconditioner> preconditioner_;

  std::vector<Block> basis_;  ///< in panels
  Indices ports_, loops_;     ///< its columns of each kind; the loops are orthonormal
  Matrix resistance_, inductance_;
  std::vector<Matrix> skins_;
  double shortfall_ = 0;
};

}  // namespace stray::peec

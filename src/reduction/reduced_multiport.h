#pragma once

#include "linalg/kernels/tall.h"
#include "reduction/divergence_free_projector.h"
#include "reduction/skin_law.h"

namespace stray {

/// The Galerkin projection of a large circuit on a real basis V, as seen from its ports. The
/// circuit's unknowns x are scaled to dissipate x² at DC, so that
///
///     Z(s) = 1 + s L + Σ law(s) squares.
///
/// V holds the ports' DC currents, and then orthonormal closed loops. So Vᵀ Z V is passive, and
/// exact at DC. An engine supplies products with L and a preconditioner. An infinite frequency
/// stands for perfect metal.
class ReducedMultiport {
 public:
  virtual ~ReducedMultiport() = default;

  /// L x: the voltages per rad/s that the currents x induce, without the skin terms.
  virtual Block flux(const Block& x) const = 0;

  /// Each column of `injected` is a port: the currents that enter the nodes.
  virtual void add_ports(const Block& injected);

  /// Adds the solutions at the real s = 2π `frequency` for the ports from `first` to before `end`.
  /// The basis is then accurate around that frequency.
  void resolve(double frequency, int first, int end);

  /// Resolves the frequencies below this one, down to where the current is that of DC.
  void resolve_below(double frequency, int end);

  /// Makes the currents themselves accurate at one frequency, as a derivative needs them.
  void match(double frequency, int end);

  int port_count() const { return static_cast<int>(r_dc_.rows()); }
  int basis_size() const { return static_cast<int>(inductance_.rows() - r_dc_.rows()); }

  /// The relative error that was left where a solve did not reach the tolerance; otherwise 0.
  double shortfall() const { return shortfall_; }

  ComplexMatrix impedance(double frequency) const;
  const Matrix& r_dc() const { return r_dc_; }
  Matrix l_dc() const { return inductance_at_dc().topLeftCorner(port_count(), port_count()); }
  const Matrix& l_pec() const;

  /// The longest time constant of a loop in the basis.
  double slowest_loop() const;

  /// The unknowns for 1 A in each port, at a real s.
  Block currents_at(double s) const;

  /// The unknowns for these currents in the ports.
  ComplexMatrix currents(double frequency, const ComplexMatrix& port_currents) const;

  /// L x for 1 A in each port, in perfect metal.
  virtual Block pec_flux() const { return flux(currents_at(HUGE_VAL)); }

  /// The nodal analysis at DC.
  const DivergenceFreeProjector& dc() const { return dc_; }

 protected:
  /// `tolerance` is relative to L, for the worst combination of ports. `skins` must outlive this.
  /// Keeping L V doubles the memory.
  ReducedMultiport(DivergenceFreeProjector dc, std::span<const SkinTerm> skins, double tolerance,
                   bool keeps_fluxes);

  /// Approximates Z(s)⁻¹ on closed loops. It removes from `voltages` what potentials explain.
  virtual Block precondition(double s, Block& voltages) = 0;

  /// The y in x = V y, for these currents in the ports.
  virtual ComplexMatrix coordinates(double frequency, const ComplexMatrix& port_currents) const;

  /// Adds what is new in the closed parts of `vectors`, and returns the number of loops added.
  Eigen::Index add_loops(Block vectors);

  static ColumnBlocks loops_in(std::span<const Block> all) { return blocks_of(all.subspan(1)); }

  double tolerance_, shortfall_ = 0;
  std::vector<Block> basis_, fluxes_;  ///< V and L V, in blocks; the first is that of all ports
  Matrix inductance_;                  ///< Vᵀ L V

 private:
  void append(Block vectors, bool are_ports);
  void add_solutions(double s, Block residuals);
  ComplexMatrix projected(Complex s) const;
  Matrix inductance_at_dc() const;
  Matrix real_coordinates(double s) const;

  DivergenceFreeProjector dc_;
  std::span<const SkinTerm> skins_;
  Matrix r_dc_;
  std::vector<Matrix> projected_skins_;
  mutable std::optional<Matrix> l_pec_;  ///< kept until the basis grows
};

}  // namespace stray

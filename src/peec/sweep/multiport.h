#pragma once

#include <map>
#include <random>

#include "peec/sweep/foster.h"
#include "peec/sweep/loop_solver.h"
#include "peec/sweep/magnetostatics.h"

namespace stray::peec {

/// The impedance of a PEEC circuit between ports, over a whole band.
///
/// The current is that at DC plus loops, from a real basis that grows by preconditioned residuals
/// until their energy is small at each of two frequencies in a decade. In that basis the circuit
/// has Foster's form: exact at DC, passive, and free to evaluate.
class Multiport : public Magnetostatics {
 public:
  /// R may be this many times further off than L.
  static constexpr double resistance_allowance = 4;

  /// `tolerance` is relative to L, for the worst combination of ports. With a
  /// `top_frequency` of 0, only DC and perfect metal are resolved.
  Multiport(const Peec& peec, double top_frequency, double tolerance);

  /// Its sites are the nodes.
  void add_ports(const Block& injected) override;
  int port_count() const override { return static_cast<int>(at_dc_.cols()); }

  const Foster& foster() const { return foster_; }

  /// The error in energy that was left when the basis stopped growing, if above the tolerance.
  double shortfall() const { return shortfall_; }
  int basis_size() const { return static_cast<int>(reduced_.rows()); }

  /// The basis functions for these currents in the ports. A frequency of infinity is perfect metal.
  ComplexMatrix basis_functions(double frequency, const ComplexMatrix& port_currents) const;

  Block dc_potentials() const override;
  Block pec_potentials() const override;
  Block uniform_potentials(const Block& injected) const override;

 private:
  struct Test {
    double frequency;
    bool has_loss;  ///< whether R counts there
  };

  std::vector<Test> tests() const;
  Block residuals(const std::vector<Test>& band);
  Block corrections(int band, const std::vector<Test>& tests, double& worst);
  int extend(Block vectors);
  void diagonalise();
  Matrix pec_coordinates() const;

  const Peec& peec_;
  double top_frequency_, tolerance_;
  Indices free_nodes_;
  DivergenceFreeProjector dc_;
  std::optional<SparseInverse> inverse_;
  std::map<int, LoopSolver> solvers_;  ///< by band

  Block at_dc_, flux_at_dc_;           ///< x and T x, for each port
  std::vector<Block> basis_, fluxes_;  ///< V and T V, in panels
  Matrix reduced_, driven_;            ///< Vᵀ T V, and Vᵀ T x at DC
  Matrix loops_;                       ///< the eigenvectors of Vᵀ T V
  Foster foster_;
  double shortfall_ = 0;
  std::mt19937 random_{1};
};

}  // namespace stray::peec

#pragma once

#include <map>
#include <random>

#include "peec/sweep/foster.h"
#include "peec/sweep/loop_solver.h"
#include "reduction/reduced_multiport.h"

namespace stray::peec {

/// The reduced model of bars. Z(s) = 1 + s L has no skin terms, so its projection diagonalises to
/// Foster's form, and a residual at any frequency is cheap. Instead of solving at a few s, the
/// basis therefore takes the preconditioned residuals of the whole band (a block Davidson
/// iteration), until their energy is small at two frequencies in each decade.
class Multiport : public ReducedMultiport {
 public:
  /// `tolerance` is relative to R and to L, for the worst combination of ports. The first
  /// `conducting` ports carry current at DC. With a `top_frequency` of 0, only DC and perfect metal
  /// are resolved.
  Multiport(const Peec& peec, int conducting, double top_frequency, double tolerance);

  Block flux(const Block& x) const override { return peec_.flux(x); }
  Block pec_flux() const override;

  /// It also makes the basis accurate for them over the whole band.
  void add_ports(const Block& injected) override;

  const Foster& foster() const { return foster_; }

 private:
  struct Test {
    double frequency;
    bool has_loss;  ///< whether R counts there
  };

  Block precondition(double s, Block& voltages) override;
  ComplexMatrix coordinates(double frequency, const ComplexMatrix& port_currents) const override;
  std::map<int, std::vector<Test>> tests_by_band() const;
  Block residuals(const std::vector<Test>& tests);
  Block corrections(int band, const std::vector<Test>& tests, double& worst);
  void diagonalise();

  const Peec& peec_;
  int conducting_;
  double top_frequency_;
  std::optional<SparseInverse> inverse_;
  std::map<double, LoopSolver> solvers_;  ///< by s
  Matrix modes_;                          ///< the eigenvectors of the loops' inductance
  Foster foster_;
  std::mt19937 random_{1};
};

}  // namespace stray::peec

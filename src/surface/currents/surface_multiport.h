#pragma once

#include "reduction/reduced_multiport.h"
#include "surface/currents/surface_circuit.h"
#include "surface/shell/components.h"

namespace stray::surface {

/// The reduced model of a surface circuit.
class SurfaceMultiport final : public ReducedMultiport {
 public:
  /// The circuit and the single layer must outlive it.
  SurfaceMultiport(const SurfaceCircuit& circuit, const SingleLayer& single_layer,
                   double tolerance);

  Block flux(const Block& x) const override;

  /// Triangles × 3 columns of x: the triangles' own current moments, with all x components first.
  Block sheet_moments(const Block& x) const;

  /// Those for 1 A in each port, in perfect metal.
  Block perfect_moments() const { return sheet_moments(currents_at(HUGE_VAL)); }

  /// Makes the basis accurate for perfect metal, for the ports from `first` to before `end`.
  void resolve_perfect(int first, int end) { resolve(perfect_frequency, first, end); }

  /// Adds the loops of these moments to the basis, so that solves near them start well.
  void start_from(const Block& moments);

  void set_tolerance(double tolerance) { tolerance_ = tolerance; }

  /// At this frequency even a sheet of 1 Ω is as good as perfect.
  static constexpr double perfect_frequency = 1e16;

 private:
  SurfaceMultiport(const SurfaceCircuit& circuit, const SingleLayer& single_layer, double tolerance,
                   Indices free_nodes);

  Block precondition(double s, Block& voltages) override;

  struct Preconditioner {
    double s;
    Vector link_admittances;
    DivergenceFreeProjector nodes;
    peec::InverseFactor inverse;
  };
  Preconditioner preconditioner_at(double s) const;

  const SurfaceCircuit& circuit_;
  const SingleLayer& single_layer_;
  Indices free_nodes_;
  Sparse moments_transposed_, sheets_transposed_;
  std::optional<Preconditioner> preconditioner_;
};

}  // namespace stray::surface

#pragma once

#include "peec/elements/sheets/sheet_circuit.h"
#include "peec/operators/fft/potential_coefficients.h"
#include "reduction/reduced_multiport.h"

namespace stray::peec {

/// The reduced model of a `SheetCircuit`.
class SheetMultiport : public ReducedMultiport {
 public:
  /// `tolerance` is relative to L, for the worst combination of ports. `circuit` must outlive it.
  SheetMultiport(const SheetCircuit& circuit, const Indices& free_nodes, double tolerance);

  Block flux(const Block& x) const override;

  /// Σ moment / r on each panel. Both blocks have rows for x, y and z of each panel.
  Block vector_potentials(const Block& moments) const;

  double bytes() const { return coefficients_.bytes(); }

 private:
  struct Preconditioner {
    double s;
    Vector admittances;
    DivergenceFreeProjector nodes;
  };

  Block precondition(double s, Block& voltages) override;

  const SheetCircuit& circuit_;
  Indices free_nodes_;
  Sparse moments_transposed_;
  PotentialCoefficients coefficients_;
  std::optional<Preconditioner> preconditioner_;
};

}  // namespace stray::peec

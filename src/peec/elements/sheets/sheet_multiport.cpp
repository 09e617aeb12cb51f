#include "peec/elements/sheets/sheet_multiport.h"

#include "problem/constants.h"
#include "stray/detail/cancellation.h"

namespace stray::peec {

SheetMultiport::SheetMultiport(const SheetCircuit& circuit, const Indices& free_nodes,
                               double tolerance)
    : ReducedMultiport(DivergenceFreeProjector::of_admittances(circuit.divergence, free_nodes,
                                                               Vector::Ones(circuit.unknowns())),
                       circuit.skins, tolerance, false),
      circuit_(circuit),
      free_nodes_(free_nodes),
      moments_transposed_(circuit.moments.transpose()),
      coefficients_(
          circuit.panels, circuit.filaments, Medium(),
          PotentialCoefficients::best_cutoff(circuit.panels, Medium(), circuit.filaments)) {}

Block SheetMultiport::vector_potentials(const Block& moments) const {
  Cancellation::check();
  // In memory, a panel's three rows of moments are one row with three times the columns.
  Block potentials(moments.rows(), moments.cols());
  coefficients_.times(moments.data(), 3 * moments.cols(), potentials.data());
  return potentials;
}

Block SheetMultiport::flux(const Block& x) const {
  Block y = multiply(moments_transposed_, vector_potentials(multiply(circuit_.moments, x)));
  y = mu0 / (4 * pi) * y + multiply(circuit_.own_inductances, x);
  return y;
}

/// Jacobi's preconditioner, projected on closed loops in the metric of each unknown's own
/// impedance.
Block SheetMultiport::precondition(double s, Block& voltages) {
  // Chosen: one preconditioner serves within this ratio of its own s.
  constexpr double reach = 10;
  if (!preconditioner_ || std::abs(std::log(s / preconditioner_->s)) > std::log(reach)) {
    preconditioner_.reset();
    const Sparse local = local_impedance(circuit_.skins, circuit_.unknowns(), s);
    const Vector admittances = (local.diagonal() + s * circuit_.rough_inductances).cwiseInverse();
    preconditioner_ = {
        s, admittances,
        DivergenceFreeProjector::of_admittances(circuit_.divergence, free_nodes_, admittances)};
  }
  preconditioner_->nodes.remove_potentials(voltages);
  return scale_rows(preconditioner_->admittances, voltages);
}

}  // namespace stray::peec

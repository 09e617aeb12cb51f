#pragma once

#include "peec/elements/sheets/sheet_circuit.h"
#include "peec/structure/fitted_constants.h"

namespace stray::peec {

/// A step J between two triangles misses J² times this of the energy of the field. `areas` is the
/// sum of theirs, and `side` the length of the side that they share.
///
/// Steps of length h along a line miss h ζ(3) / 8π³. On triangles, and where a return must mirror
/// them, the fitted factor is about four times that.
inline double step_energy(double areas, double side) {
  return fitted.step_energy * areas * std::min(areas / side, side);
}

/// The mean of the permittivities on a layer's two sides.
double permittivity_about(const LayeredStructure& structure, const MetalLayer& layer);

/// A triangle that is larger than the gap to the next layer cannot mirror that layer's outline, so
/// C converges slowly and from below. This gives, as steps × sites, the matrix S for which |S q|²
/// is what the charges q lack of their energy: `mirrored_share` of `step_energy`. The first sites
/// are the circuit's sheets.
Sparse mirror_steps(const LayeredStructure& structure, const SheetCircuit& circuit,
                    Eigen::Index sites);

}  // namespace stray::peec

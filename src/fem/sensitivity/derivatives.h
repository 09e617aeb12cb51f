#pragma once

#include "fem/sensitivity/mesh_motion.h"
#include "fem/sensitivity/stationary_fields.h"

// The terms of the shape derivative of the functional of `StationaryFields`. The unknowns stay
// fixed, and the mesh carries their fields along with its velocity V. With E = ∇V + ∇Vᵀ − div V,
// the product of two curls gains b·E b, and that of two gradients or vector potentials loses u·E v.
namespace stray {

/// The derivatives of one body's material by one parameter.
struct MaterialRates {
  Complex reluctivity;  ///< d(1/μ)
  Complex admittivity;  ///< d(sμ₀ (σ + sε)), of metal or of a core with currents
  double conductivity = 0, permeability = 0;  ///< relative, of metal
};
using BodyRates = std::vector<MaterialRates>;

Derivatives volume_derivatives(const StationaryFields& fields, const MeshMotion& motion);

/// The derivatives of the `LeadTerms`.
Derivatives lead_derivatives(const StationaryFields& fields, const MeshMotion& motion);

/// The derivatives of the surface impedance and the terminal feed.
Derivatives skin_derivatives(const StationaryFields& fields, const MeshMotion& motion,
                             const std::vector<BodyRates>& rates);

/// The derivatives of the terminals, which take their current evenly however the nodes slide on
/// them.
Derivatives terminal_derivatives(const StationaryFields& fields, const MeshMotion& motion);

/// The derivatives by the materials in the volume.
Derivatives material_derivatives(const StationaryFields& fields,
                                 const std::vector<BodyRates>& rates);

/// The mean velocity of each terminal: (3 components for each parameter) × terminals.
Matrix terminal_velocities(const MeshedProblem& d, const MeshMotion& motion);

}  // namespace stray

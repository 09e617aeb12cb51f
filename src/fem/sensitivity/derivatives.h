#pragma once

#include "fem/sensitivity/mesh_motion.h"
#include "fem/sensitivity/stationary_fields.h"

// The parts of the derivative of the functional of `StationaryFields`. The unknowns stay as they
// are, and the mesh carries their fields along.
// With E = ∇V + ∇Vᵀ − div V, the product of two curls gains b·E b, and that of two gradients or
// vector potentials loses u·E v.
namespace stray {

/// By parameter, each body's material after a step of 1, to first order.
struct MaterialRates {
  Complex reluctivity;  ///< d(1/μ)
  Complex admittivity;  ///< d(sμ₀ (σ + sε)), of metal or of a core with currents
  double conductivity = 0, permeability = 0;  ///< relative, of metal
};
using BodyRates = std::vector<MaterialRates>;

Derivatives volume_derivatives(const StationaryFields& fields, const MeshMotion& motion);

/// Of the terms that `Cores` and `MetalLeads` add.
Derivatives lead_derivatives(const StationaryFields& fields, const MeshMotion& motion);

/// Of the surface impedance and the terminals' feed.
Derivatives skin_derivatives(const StationaryFields& fields, const MeshMotion& motion,
                             const std::vector<BodyRates>& rates);

/// A terminal takes its current evenly, however the nodes slide on it.
Derivatives terminal_derivatives(const StationaryFields& fields, const MeshMotion& motion);

/// In the volume.
Derivatives material_derivatives(const StationaryFields& fields,
                                 const std::vector<BodyRates>& rates);

/// The mean velocity of each terminal: (3 components for each parameter) × terminals.
Matrix terminal_velocities(const MeshedProblem& d, const MeshMotion& motion);

}  // namespace stray

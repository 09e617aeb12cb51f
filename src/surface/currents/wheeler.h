#pragma once

#include "surface/currents/surface_multiport.h"

namespace stray::surface {

/// The conductivity to whose surface resistance all losses in a thin skin refer.
double reference_conductivity(const Shell& shell);

/// Of each triangle of the metal, over that one.
Vector surface_resistances(const Shell& shell);

/// ∫ K² for these moments, with each metal weighted by its surface resistance.
Matrix squared_currents(const Shell& shell, const Block& moments);

/// Wheeler's rule gives the loss of a thin skin from how perfect metal's L rises as its surface
/// recedes. That converges as fast as L does, whereas ∫ K² misses what crowds into the edges.
///
/// This is that loss for the multiport's perfect currents, in ohms for a surface resistance of 1 Ω
/// at the `reference_conductivity`. `feeds` is the current that enters each triangle.
Matrix wheeler_loss(const Shell& shell, const SurfaceMultiport& multiport,
                    const SingleLayer& single_layer, const Block& feeds);

}  // namespace stray::surface

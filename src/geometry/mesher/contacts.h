#pragma once

#include "geometry/mesher/kernel.h"

namespace stray {

/// Once the kernel has cut the surveyed solids by each other. `pieces_of` starts with the volumes
/// that each has become.
std::vector<Contact> contacts_of_pieces(const Survey& survey,
                                        const std::vector<Entities>& pieces_of, double unit);

/// In a finished mesh, solids meet where they share a face or a vertex.
std::vector<Contact> mesh_contacts(const Survey& survey);

/// Opens the geometry, and finds which of the surveyed solids meet.
std::vector<Contact> contacts_here(const Problem& problem, const Survey& survey);

}  // namespace stray

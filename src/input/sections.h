#pragma once

#include "input/document/entry.h"
#include "problem/pcb/board.h"
#include "problem/problem.h"

// The readers of the model file's sections. Each takes the whole file, in this order.
namespace stray {

/// `frequencies` and `lumped_at`.
void read_band(const Entry& file, Problem& problem);
/// A permeability table that is unchanged from that in `earlier` is not fitted again.
std::vector<Material> read_materials(const Entry& file, const Problem& problem,
                                     const std::vector<Material>& earlier);
void read_network(const Entry& file, const std::vector<Material>& materials, Problem& problem);
/// If `problem` has a board already, that one is used and the board's file is not read.
void read_board_keys(const Entry& file, const std::vector<Material>& materials, Problem& problem);
void read_bodies(const Entry& file, const std::vector<Material>& materials, Problem& problem);
/// `temperature`, which it applies to all metal, and `chassis`.
void read_surroundings(const Entry& file, const std::vector<Material>& materials, Problem& problem);
/// `terminals`, `ports`, `connect`, `parts` and `loops`.
void read_terminals(const Entry& file, Problem& problem);
void read_nets(const Entry& file, Problem& problem);
/// Appends two terminals for each bridge, which are not pins: the free end of its strap, and the
/// patch of the second pad on which that would land.
void read_bridges(const Entry& file, Problem& problem);
void read_settings(const Entry& file, Problem& problem);
void read_sweep(const Entry& file, Problem& problem);

// What several sections share.

void read_stackup_key(const Entry& file, pcb::Board& board, Problem& problem);

/// Leaves out the pads that no part is soldered to, such as thermal vias.
OnPads read_pads(const Entry& entry, const Problem& problem);

/// Its `permittivity`, `loss_tangent` and `measured_at`, where they are given.
void read_dielectric(const Entry& entry, Material& material);
double read_measured_at(const Entry& entry);

/// Two opposite corners, in any order.
Box read_box(const Entry& entry);

/// One of the model's own materials, or else a built-in one. Refuses an unknown name.
Material material_named(const Entry& entry, const std::vector<Material>& own);

}  // namespace stray

#pragma once

#include "input/entry.h"
#include "problem/pcb/board.h"
#include "problem/problem.h"

// The readers of the model file's sections. Each takes the whole file, in this order.
namespace stray {

std::vector<Material> read_materials(const Entry& file, const Problem& problem);
void read_network(const Entry& file, const std::vector<Material>& materials, Problem& problem);
/// `board` is that of the key `board`, where it has been read already.
void read_board_keys(const Entry& file, const std::vector<Material>& materials,
                     std::optional<pcb::Board> board, Problem& problem);
void read_bodies(const Entry& file, const std::vector<Material>& materials, Problem& problem);
void read_terminals(const Entry& file, Problem& problem);
void read_nets(const Entry& file, Problem& problem);
/// Appends two terminals for each bridge, which are no pins: the free end of its strap, and the
/// patch of the second pad on which that would land.
void read_bridges(const Entry& file, Problem& problem);
void read_settings(const Entry& file, Problem& problem);
void read_limits(const Entry& file, Problem& problem);

void read_stackup_key(const Entry& file, pcb::Board& board, Problem& problem);

/// Holds each permeability table against the band, and against its fit.
void check_cores(Problem& problem);

/// In S/m. MnZn ferrite has up to about 20.
inline constexpr double most_core_conductivity = 1000;

/// A `permeability` that is a table or a Debye term.
Dispersion read_dispersion(const Entry& entry, const Problem& problem);

/// Refuses an unknown one.
int node_named(const Entry& entry, const Network& network);

/// Leaves out the pads that no part is soldered to, such as thermal vias.
OnPads read_pads(const Entry& entry, const Problem& problem);

/// By its name, with or without the first slash.
std::optional<int> find_net(const pcb::Board& board, const std::string& name);

/// The file that an entry names, relative to the model's. Refuses a missing one.
std::filesystem::path file_beside(const Entry& entry, const Problem& problem);

/// Its `permittivity` and `loss_tangent`, where they are given.
void read_dielectric(const Entry& entry, Material& material);

/// Two opposite corners, in any order.
Box read_box(const Entry& entry);

const std::vector<Material>& built_in_materials();

/// By its name or another spelling. Refuses an unknown one.
Material material_named(const Entry& entry, const std::vector<Material>& own);

}  // namespace stray

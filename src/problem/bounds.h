#pragma once

#include <cstddef>

// Limits on the size of the input. The manual lists them for users.
namespace stray::most {

inline constexpr size_t model_bytes = 8'000'000, cad_bytes = 1'000'000'000;
inline constexpr size_t yaml_depth = 32, yaml_nodes = 1'000'000, expression_depth = 64;
inline constexpr size_t bodies = 10'000, path_points = 10'000, terminals = 512, ports = 512;
inline constexpr size_t parts = 256, loops = 128, studies = 64;
inline constexpr size_t spice_bytes = 50'000'000, harmonics = 200'000;
inline constexpr size_t segments = 200'000, filaments = 1'000'000, filaments_across = 1000;
inline constexpr size_t board_bytes = 200'000'000, board_items = 20'000'000, board_depth = 32;
inline constexpr size_t board_layers = 32, board_corners = 10'000'000;
inline constexpr double board_metres = 2.2;  ///< from the origin
inline constexpr size_t frequencies = 20'000, sweep_points = 10'000, permeability_rows = 20'000;
/// Frequencies × ports².
inline constexpr size_t impedance_entries = 20'000'000;

}  // namespace stray::most

#pragma once

#include "problem/pcb/board.h"

namespace stray::pcb {

/// Whether the name is that of a board in one of the formats that stray reads.
bool is_board_file(const std::filesystem::path& file);

/// Reads a board in any of those formats.
Board read_board(const std::filesystem::path& file);

}  // namespace stray::pcb

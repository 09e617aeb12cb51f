#pragma once

#include "problem/pcb/board.h"

namespace stray::pcb {

Board read_board(const std::filesystem::path& file);

/// The same for text in memory.
Board parse_board(const std::string& text, const std::filesystem::path& file);

}  // namespace stray::pcb

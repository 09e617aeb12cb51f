#pragma once

#include "problem/pcb/board.h"

// The .kicad_pcb files of KiCad 4 to 10.
namespace stray::pcb::kicad {

bool recognises(const std::filesystem::path& file);
Board read_board(const std::filesystem::path& file);

/// The same for text in memory.
Board parse_board(const std::string& text, const std::filesystem::path& file);

}  // namespace stray::pcb::kicad

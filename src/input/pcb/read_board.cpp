#include "input/pcb/read_board.h"

#include <algorithm>

#include "input/pcb/kicad/kicad.h"

namespace stray::pcb {
namespace {

struct BoardFormat {
  bool (*recognises)(const std::filesystem::path&);
  Board (*read)(const std::filesystem::path&);
};

/// Each format has a folder and one line here. The first also gets the files that none recognises.
constexpr std::array formats{BoardFormat{kicad::recognises, kicad::read_board}};

const BoardFormat* format_of(const std::filesystem::path& file) {
  const auto found =
      std::ranges::find_if(formats, [&](const BoardFormat& one) { return one.recognises(file); });
  return found == formats.end() ? nullptr : &*found;
}

}  // namespace

bool is_board_file(const std::filesystem::path& file) {
  return format_of(file) != nullptr;
}

Board read_board(const std::filesystem::path& file) {
  const BoardFormat* format = format_of(file);
  return (format ? *format : formats.front()).read(file);
}

}  // namespace stray::pcb

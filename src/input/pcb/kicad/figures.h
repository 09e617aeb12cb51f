#pragma once

#include "input/pcb/kicad/sexpr.h"
#include "problem/pcb/board.h"

// The shapes of pads and drawings.
namespace stray::pcb::kicad {

/// Where a footprint or a pad lies: its (at X Y ANGLE).
struct Placement {
  Pair origin{};
  double radians = 0;  ///< anticlockwise on the screen

  static Placement of(const List& at);
  Pair operator()(const Pair& local) const;
  Figure operator()(Figure figure) const;
};

/// Of a `pts`, with its arcs as chords.
Ring points_of(const List& pts);

/// Of a track, or of a gr_ or fp_ line, arc, circle, rectangle, polygon or curve; none for any
/// other list.
std::optional<Figure> drawn_figure(const List& item);

/// About the pad's own centre, and not turned. `shape` names what `pad` describes. The first
/// of a custom pad's figures is its anchor.
std::vector<Figure> pad_figures(const List& pad, const std::string& shape);

}  // namespace stray::pcb::kicad

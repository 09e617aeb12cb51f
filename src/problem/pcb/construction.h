#pragma once

#include "problem/pcb/board.h"

// The steps of building a Board that do not depend on the format of its file.
namespace stray::pcb {

/// "F.Cu", "In1.Cu", ..., "B.Cu".
std::string standard_layer_name(int layer, int count);

/// Gives the board its copper layers, with dielectrics and masks that have no thickness yet.
void add_layers(int count, Board& board);

/// Puts sheets in series to make `whole`, with their figures at the frequency of the thickest.
void laminate(const std::vector<Dielectric>& sheets, Dielectric& whole);

/// Shares the rest of the board's overall thickness among the dielectrics that have none, and
/// stacks the layers. An `overall` of 0 stands for the usual 1.6 mm.
void complete_stackup(double overall, Board& board);

/// Joins the paths of `board.edge` into outlines and cut-outs, and sets `board.substrate`. `places`
/// has the place in the file of each path. A path that closes nothing goes into `board.unknown`.
void route_outline(const std::vector<std::string>& places, Board& board);

/// Edge plating joins the layers wherever copper reaches the edge. The stretches along which no
/// plated hole does so already go into `board.unknown`.
void note_edge_plating(const std::string& place, Board& board);

}  // namespace stray::pcb

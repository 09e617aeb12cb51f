#pragma once

#include "problem/pcb/board.h"

namespace stray::pcb {

/// One connected area of a net's copper on one layer.
struct Patch {
  int layer, net;
  polygons::Polygon polygon;
};

/// Copper that is connected through plated holes and net ties.
struct Cluster {
  std::vector<Patch> patches;
  std::vector<Hole> holes;
  bool has_loop = false;  ///< whether a current can circle an opening, in a layer or through holes
};

/// Sorts patches and plated holes into clusters. Two patches of different nets join where they
/// touch, if one of them has no net or `ties` joins their nets.
std::vector<Cluster> clusters_of(std::vector<Patch> patches, const std::vector<Hole>& holes,
                                 const std::vector<std::pair<int, int>>& ties);

}  // namespace stray::pcb

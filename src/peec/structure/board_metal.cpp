// A board's copper and holes.
#include <fmt/core.h>

#include <map>

#include "peec/structure/board_dielectrics.h"
#include "peec/structure/draft.h"
#include "problem/disjoint_sets.h"
#include "stray/text.h"

namespace stray::peec {
namespace {

using pcb::Board;

/// By layer. They pass only through the board, and not through a body beside it.
std::vector<Region> bare_holes_of(const Board& board) {
  std::vector<Region> holes(board.layers.size());
  for (const pcb::Hole& hole : board.holes) {
    if (hole.is_plated) continue;
    const Region bore = polygons::stroked({hole.from, hole.to}, hole.diameter / 2);
    for (int k = hole.top_layer; k <= hole.bottom_layer; ++k) polygons::append(holes[k], bore);
  }
  return holes;
}

}  // namespace

Region within_region(const BoardUse& use, const Region& region) {
  return use.region ? polygons::intersected(region, {{use.region->corners()}}) : region;
}

BoardCopper copper_of_board(const Problem& problem) {
  if (!problem.board) return {};
  const BoardUse& use = *problem.board;
  const Board& board = *use.board;
  const auto is_own = [&](int net) { return std::ranges::binary_search(use.nets, net); };
  const auto may_stay = [&](int net) {
    return use.keeps_neighbours || net == pcb::no_net || is_own(net);
  };
  std::vector<pcb::Patch> patches;
  for (int net = 0; net < board.nets.size(); ++net) {
    if (!may_stay(net)) continue;
    for (int layer = 0;
         const Region& whole : board.copper_of(net, use.region ? &*use.region : nullptr)) {
      for (Polygon& polygon : board.on_substrate(within_region(use, whole)))
        patches.push_back({layer, net, std::move(polygon)});
      ++layer;
    }
  }
  std::vector<pcb::Hole> holes;
  std::ranges::copy_if(board.holes, std::back_inserter(holes), [&](const pcb::Hole& hole) {
    return hole.is_plated && hole.diameter > 0 && may_stay(hole.net) &&
           (!use.region || use.region->holds(0.5 * (hole.from + hole.to)));
  });
  BoardCopper copper;
  for (pcb::Cluster& cluster : clusters_of(std::move(patches), holes, board.ties)) {
    if (std::ranges::any_of(cluster.patches, is_own, &pcb::Patch::net)) {
      copper.own.push_back(std::move(cluster));
    } else if (use.keeps_neighbours && !cluster.patches.empty()) {
      copper.neighbours.push_back(std::move(cluster));
    }
  }
  return copper;
}

void add_board(const Problem& problem, const std::vector<pcb::Cluster>& copper, Draft& draft) {
  const Board& board = *problem.board->board;
  const double conductivity = problem.board->copper.conductivity;
  LayeredStructure& structure = draft.structure;
  const int first_net = static_cast<int>(structure.body_names.size());
  for (const std::string& net : board.nets)
    structure.body_names.push_back(net.empty() ? "no net" : net);
  for (const pcb::Layer& layer : board.layers)
    structure.layers.push_back({layer.name, layer.z, layer.thickness, conductivity});
  add_board_dielectrics(problem, structure);
  std::map<std::pair<int, int>, Region> regions;
  for (const pcb::Cluster& cluster : copper) {
    for (const pcb::Patch& patch : cluster.patches)
      regions[{patch.net, patch.layer}].push_back(patch.polygon);
    for (const pcb::Hole& hole : cluster.holes)
      structure.barrels.push_back({hole.from, hole.to, hole.diameter / 2 + board.plating,
                                   hole.diameter / 2, board.layers[hole.bottom_layer].z,
                                   structure.layers[hole.top_layer].top(), conductivity,
                                   first_net + hole.net});
  }
  for (auto& [key, region] : regions)
    draft.pieces.push_back({key.second, first_net + key.first, std::move(region)});
  draft.bare_holes = bare_holes_of(board);
}

void warn_of_shorts(const Problem& problem, LayeredStructure& structure) {
  const Board& board = *problem.board->board;
  DisjointSets tied = board.tied_nets();
  for (const Island& island : structure.islands) {
    int last = pcb::no_net;
    for (const LayerPiece& piece : island.pieces) {
      const int net = piece.body - static_cast<int>(problem.bodies.size());
      if (net <= pcb::no_net) continue;
      if (last != pcb::no_net && tied.join(last, net))
        structure.warnings.push_back(fmt::format(
            "the nets {} and {} touch on {}, and are solved as one conductor. If that is not "
            "intended, refill the zones and run KiCad's design rule check.",
            quote(board.nets[last]), quote(board.nets[net]), structure.layers[island.layer].name));
      last = net;
    }
  }
}

}  // namespace stray::peec

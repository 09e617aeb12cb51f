#include <fmt/core.h>

#include <set>

#include "model/disjoint_sets.h"
#include "model/kicad/board.h"
#include "model/polygons/curves.h"
#include "solvers/integral/layup/board_dielectrics.h"
#include "solvers/integral/layup/parts.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray::integral {
namespace {

using kicad::Board;

constexpr double copper_conductivity = 5.8e7;

Region within_region(const BoardUse& use, const Region& region) {
  return use.region ? polygons::intersected(region, {{use.region->corners()}}) : region;
}

void add_holes(const BoardUse& use, int first_part, Draft& draft) {
  const Board& board = *use.board;
  for (const kicad::Hole& hole : board.holes) {
    if (hole.diameter <= 0) continue;
    if (!hole.is_plated) {
      polygons::append(draft.bare_holes,
                       polygons::stroked({hole.from, hole.to}, hole.diameter / 2));
    } else if (std::ranges::binary_search(use.nets, hole.net) &&
               (!use.region || use.region->holds(0.5 * (hole.from + hole.to)))) {
      draft.layup.barrels.push_back({hole.from, hole.to, hole.diameter / 2 + board.plating,
                                     hole.diameter / 2, board.layers[hole.bottom_layer].z,
                                     draft.layup.layers[hole.top_layer].top(), copper_conductivity,
                                     first_part + hole.net});
    }
  }
}

Contact contact_on_pads(const BoardUse& use, const Terminal& terminal, const OnPads& on,
                        Layup& layup) {
  const Board& board = *use.board;
  Contact contact;
  double whole = 0, kept = 0;
  for (int layer = 0; layer < board.layers.size(); ++layer) {
    Region pads;
    for (const int pad : on.pads) polygons::append(pads, board.pads[pad].region(layer));
    pads = polygons::united(pads);
    const Region region = within_region(use, pads);
    whole += polygons::area(pads), kept += polygons::area(region);
    if (!region.empty()) contact.areas.push_back({layer, 0, region});
  }
  const kicad::Pad& pad = board.pads[on.pads[0]];
  const std::string place =
      fmt::format("{}: terminal {}: the pad {} at ({:.2f}, {:.2f}) mm", terminal.place,
                  quote(terminal.name), quote(pad.name()), 1e3 * pad.at[0], 1e3 * pad.at[1]);
  if (whole == 0) throw InputError(place + " has no copper. Name another.");
  if (kept == 0) throw InputError(place + " lies outside `region`. Widen that.");
  if (kept < 0.98 * whole)
    layup.warnings.push_back(
        fmt::format("{} is cut by `region`, and takes its current over {:.0f} % of its copper.",
                    place, 100 * kept / whole));
  return contact;
}

/// A terminal's pads on one layer.
const Region* area_on(const Contact& contact, int layer) {
  const auto found = std::ranges::find(contact.areas, layer, &LayerPiece::layer);
  return found == contact.areas.end() ? nullptr : &found->region;
}

double extent_along(const Region& region, const Pair& direction) {
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const Polygon& polygon : region) {
    for (const Pair& point : polygon[0])
      low = std::min(low, dot(point, direction)), high = std::max(high, dot(point, direction));
  }
  return high - low;
}

void add_bridge(const Model& model, const Bridge& bridge, Layup& layup) {
  const Contact &from = layup.terminals[bridge.terminals[0]],
                &to = layup.terminals[bridge.terminals[1]];
  const std::string name = fmt::format("bridge {} to {}", model.terminals[bridge.terminals[0]].name,
                                       model.terminals[bridge.terminals[1]].name);
  const int layer = area_on(from, 0) && area_on(to, 0)
                        ? 0
                        : static_cast<int>(model.board->board->layers.size()) - 1;
  const std::array pads{area_on(from, layer), area_on(to, layer)};
  if (!pads[0] || !pads[1])
    throw InputError(
        fmt::format("{}: the {}: its pads are not on the same side of the board. Join them "
                    "under `connect`, or with `bodies`.",
                    bridge.place, name));
  const std::array ends{polygons::centroid(*pads[0]), polygons::centroid(*pads[1])};
  if (norm(ends[1] - ends[0]) < 2 * bridge.thickness)
    throw InputError(
        fmt::format("{}: the {}: its pads have the same centre. Join them under `connect`.",
                    bridge.place, name));
  const Pair along = 1 / norm(ends[1] - ends[0]) * (ends[1] - ends[0]), across{-along[1], along[0]};
  const double width = std::min(extent_along(*pads[0], across), extent_along(*pads[1], across));
  const MetalLayer& copper = layup.layers[layer];
  const double surface = layer == 0 ? copper.top() : copper.z,
               level = surface + (layer == 0 ? 1 : -1) * (bridge.height + bridge.thickness / 2);
  const std::array<Point, 4> path{{{ends[0][0], ends[0][1], surface},
                                   {ends[0][0], ends[0][1], level},
                                   {ends[1][0], ends[1][1], level},
                                   {ends[1][0], ends[1][1], surface}}};
  Frame& frame = layup.frame;
  for (int k = 0; k < 3; ++k)
    frame.bars.push_back(
        {frame.node_count + k,
         frame.node_count + k + 1,
         bar_between(path[k], path[k + 1], {across[0], across[1], 0}, {width, bridge.thickness}),
         Profile::rectangle,
         copper_conductivity,
         {},
         static_cast<int>(layup.part_names.size())});
  for (const int k : {0, 1}) {
    const Pair a = width / 2 * across, b = bridge.thickness * along;
    const Region sole = polygons::enclosed(
                     {ends[k] - a - b, ends[k] + a - b, ends[k] + a + b, ends[k] - a + b}),
                 on_pads = polygons::intersected(sole, *pads[k]);
    const bool stands_on_them = polygons::area(on_pads) > 0.2 * polygons::area(sole);
    layup.feet.push_back(
        {frame.node_count + 3 * k, {{{layer, 0, stands_on_them ? on_pads : *pads[k]}}}});
  }
  frame.node_count += 4;
  layup.part_names.push_back(name);
}

}  // namespace

/// Copper without a net comes along where it touches that of one, as a net tie does.
std::vector<LayerPiece> copper_of_board(const Model& model) {
  if (!model.board) return {};
  const BoardUse& use = *model.board;
  const int first_part = static_cast<int>(model.bodies.size());
  std::vector<LayerPiece> pieces;
  const Board& board = *use.board;
  const polygons::Bounds* near = use.region ? &*use.region : nullptr;
  std::vector<Region> kept(board.layers.size());
  for (const int net : use.nets) {
    for (int layer = 0; const Region& whole : board.copper_of(net, near)) {
      const Region region = within_region(use, whole);
      polygons::append(kept[layer], region);
      if (!region.empty()) pieces.push_back({layer, first_part + net, region});
      ++layer;
    }
  }
  if (std::ranges::count(use.nets, kicad::no_net) > 0) return pieces;
  for (int layer = 0; Region & loose : board.copper_of(kicad::no_net, near)) {
    std::erase_if(loose, [&](const Polygon& one) { return !polygons::touch({one}, kept[layer]); });
    if (!loose.empty()) pieces.push_back({layer, first_part, within_region(use, loose)});
    ++layer;
  }
  return pieces;
}

void add_board(const Model& model, std::vector<LayerPiece> copper, Draft& draft) {
  const BoardUse& use = *model.board;
  const Board& board = *use.board;
  Layup& layup = draft.layup;
  const int first_part = static_cast<int>(layup.part_names.size());
  for (const std::string& net : board.nets)
    layup.part_names.push_back(net.empty() ? "no net" : net);
  for (const kicad::Layer& layer : board.layers)
    layup.layers.push_back({layer.name, layer.z, layer.thickness, copper_conductivity});
  add_board_dielectrics(model, layup);
  draft.pieces = std::move(copper);
  add_holes(use, first_part, draft);
  for (size_t k = 0; k < model.terminals.size(); ++k) {
    if (const auto* on = std::get_if<OnPads>(&model.terminals[k].faces))
      layup.terminals[k] = contact_on_pads(use, model.terminals[k], *on, layup);
  }
  if (draft.pieces.empty())
    throw InputError(model.file.string() +
                     ": no copper of the board is left. Give terminals on its pads, "
                     "name its `nets`, or widen `region`.");
}

void add_bridges(const Model& model, Draft& draft) {
  for (const Bridge& bridge : model.bridges) add_bridge(model, bridge, draft.layup);
}

void warn_of_shorts(const Model& model, Layup& layup) {
  const Board& board = *model.board->board;
  DisjointSets tied(static_cast<int>(board.nets.size()));
  for (const auto& [a, b] : board.ties) tied.join(a, b);
  for (const Island& island : layup.islands) {
    int last = kicad::no_net;
    for (const LayerPiece& piece : island.pieces) {
      const int net = piece.part - static_cast<int>(model.bodies.size());
      if (net <= kicad::no_net) continue;
      if (last != kicad::no_net && tied.join(last, net))
        layup.warnings.push_back(fmt::format(
            "the nets {} and {} touch on {}, and are solved as one conductor. If they should not, "
            "fill the "
            "zones again and run KiCad's design rule check.",
            quote(board.nets[last]), quote(board.nets[net]), layup.layers[island.layer].name));
      last = net;
    }
  }
}

}  // namespace stray::integral

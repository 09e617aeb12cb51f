#include "problem/pcb/board.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "problem/polygons/curves.h"
#include "problem/polygons/region.h"
#include "stray/text.h"

namespace stray::pcb {
namespace {

Region united_where(const std::vector<Copper>& copper, const auto& is_wanted) {
  Region pieces;
  for (const Copper& piece : copper) {
    if (is_wanted(piece)) polygons::append(pieces, piece.figure.region());
  }
  return polygons::united(pieces);
}

/// A ring also counts as used where it meets copper without a net, or the ring of a via that is
/// stacked on it. That ring is among `rings`.
bool serves_others(const Board& board, const Copper& ring,
                   const std::vector<const Copper*>& rings) {
  const Region shape = ring.figure.region();
  const polygons::Bounds bounds = ring.figure.bounds();
  const auto meets = [&](const Copper& other) {
    return other.layer == ring.layer && bounds.meets(other.figure.bounds()) &&
           polygons::touch(shape, other.figure.region());
  };
  return std::ranges::any_of(rings,
                             [&](const Copper* other) {
                               return other->only_if_used != ring.only_if_used && meets(*other);
                             }) ||
         std::ranges::any_of(board.copper, [&](const Copper& other) {
           return !other.only_if_used && (other.net == no_net || ring.net == no_net) &&
                  meets(other);
         });
}

}  // namespace

Region Figure::region() const {
  if (points.empty()) return {};
  if (points.size() == 1)
    return radius > 0 ? polygons::enclosed(polygons::circle(points[0], radius)) : Region{};
  if (!is_filled) return polygons::stroked(points, radius);
  const Region inside = polygons::enclosed(points);
  return inside.empty() ? polygons::stroked(points, radius) : polygons::grown(inside, radius);
}

polygons::Bounds Figure::bounds() const {
  using namespace polygons;
  const Bounds path = bounds_of(points);
  return {path.low - Pair{radius, radius}, path.high + Pair{radius, radius}};
}

std::string terminal_name_for(std::string pad) {
  std::ranges::replace(pad, '.', '_');
  return pad;
}

std::vector<int> Pad::layers() const {
  std::set<int> all;
  for (const Copper& piece : copper) all.insert(piece.layer);
  return {all.begin(), all.end()};
}

Region Pad::region(int layer) const {
  return united_where(copper, [&](const Copper& piece) { return piece.layer == layer; });
}

Region Pad::soldered_region(int layer) const {
  return united_where(
      copper, [&](const Copper& piece) { return piece.layer == layer && piece.is_soldered; });
}

double Pad::soldered_area() const {
  return copper.empty() ? 0 : polygons::area(soldered_region(copper[0].layer));
}

std::optional<int> Board::find_net(const std::string& name) const {
  const auto exact = find_name(nets, name);
  return exact ? exact : find_name(nets, "/" + name);
}

void Board::stack_layers() {
  layers.back().z = 0;
  for (size_t k = dielectrics.size(); k-- > 0;)
    layers[k].z = layers[k + 1].z + layers[k + 1].thickness + dielectrics[k].thickness;
}

polygons::Bounds Board::bounds() const {
  polygons::Bounds all;
  const auto add = [&](const Copper& piece) { all.add({{piece.figure.bounds().corners()}}); };
  std::ranges::for_each(copper, add);
  for (const Pad& pad : pads) std::ranges::for_each(pad.copper, add);
  return all;
}

std::string Board::stackup_text() const {
  std::string text;
  for (size_t k = 0; k < layers.size(); ++k) {
    text += fmt::format("{} {:.4g} µm", layers[k].name, 1e6 * layers[k].thickness);
    if (k < dielectrics.size())
      text += fmt::format(", {} {:.4g} mm, ", dielectrics[k].name, 1e3 * dielectrics[k].thickness);
  }
  return text;
}

std::vector<Region> Board::copper_of(int net, const polygons::Bounds* near) const {
  std::vector<Region> regions(layers.size());
  std::vector<const Copper*> if_used;
  const auto add = [&](const Copper& piece) {
    if (piece.net != net || (near && !near->meets(piece.figure.bounds()))) return;
    if (piece.only_if_used) return if_used.push_back(&piece);
    polygons::append(regions[piece.layer], piece.figure.region());
  };
  std::ranges::for_each(copper, add);
  for (const Pad& pad : pads) std::ranges::for_each(pad.copper, add);
  for (Region& region : regions) region = polygons::united(region);
  if (if_used.empty()) return regions;
  std::vector<Region> used = regions;
  for (const Copper* piece : if_used) {
    const Region ring = piece->figure.region();
    if (polygons::touch(ring, regions[piece->layer]) || serves_others(*this, *piece, if_used))
      polygons::append(used[piece->layer], ring);
  }
  for (Region& region : used) region = polygons::united(region);
  return used;
}

Region Board::on_substrate(const Region& region) const {
  Region left;
  for (const polygons::Polygon& polygon : region) {
    const polygons::Bounds box = polygons::bounds_of(polygon[0]);
    if (std::ranges::any_of(substrate, [&](const auto& one) { return may_cross(one, box); })) {
      polygons::append(left, polygons::intersected({polygon}, substrate));
    } else if (polygons::holds(substrate, box.low)) {
      left.push_back(polygon);
    }
  }
  return left;
}

DisjointSets Board::tied_nets() const {
  DisjointSets tied(static_cast<int>(nets.size()));
  for (const auto& [a, b] : ties) tied.join(a, b);
  return tied;
}

std::set<std::string> Board::repeated_pads() const {
  std::map<std::string, int> first_part;
  std::set<std::string> repeated;
  for (const Pad& pad : pads) {
    if (first_part.emplace(pad.name(), pad.part).first->second != pad.part)
      repeated.insert(pad.name());
  }
  return repeated;
}

}  // namespace stray::pcb

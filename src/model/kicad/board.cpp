#include "model/kicad/board.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "model/polygons/curves.h"

namespace stray::kicad {

Region Figure::region() const {
  if (points.empty()) return {};
  if (points.size() == 1)
    return radius > 0 ? polygons::enclosed(polygons::circle(points[0], radius)) : Region{};
  if (!is_filled) return polygons::stroked(points, radius);
  const Region inside = polygons::enclosed(points);
  return inside.empty() ? polygons::stroked(points, radius) : polygons::grown(inside, radius);
}

std::vector<int> Pad::layers() const {
  std::set<int> all;
  for (const Copper& piece : copper) all.insert(piece.layer);
  return {all.begin(), all.end()};
}

Region Pad::region(int layer) const {
  Region pieces;
  for (const Copper& piece : copper) {
    if (piece.layer == layer) polygons::append(pieces, piece.figure.region());
  }
  return polygons::united(pieces);
}

double Pad::area() const {
  return copper.empty() ? 0 : polygons::area(region(copper[0].layer));
}

void Board::stack_layers() {
  layers.back().z = 0;
  for (size_t k = dielectrics.size(); k-- > 0;)
    layers[k].z = layers[k + 1].z + layers[k + 1].thickness + dielectrics[k].thickness;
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
    if (piece.net != net ||
        (near && !near->meets(polygons::bounds_of(piece.figure.points), piece.figure.radius)))
      return;
    if (piece.only_if_used) return if_used.push_back(&piece);
    polygons::append(regions[piece.layer], piece.figure.region());
  };
  std::ranges::for_each(copper, add);
  for (const Pad& pad : pads) std::ranges::for_each(pad.copper, add);
  std::vector<Region> used(layers.size());
  for (const Copper* piece : if_used) {
    const Region ring = piece->figure.region();
    if (polygons::touch(ring, regions[piece->layer])) polygons::append(used[piece->layer], ring);
  }
  for (size_t k = 0; k < layers.size(); ++k) {
    polygons::append(regions[k], used[k]);
    regions[k] = polygons::united(regions[k]);
  }
  return regions;
}

}  // namespace stray::kicad

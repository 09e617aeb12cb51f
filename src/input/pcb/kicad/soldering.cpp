#include <algorithm>
#include <map>

#include "input/pcb/kicad/items.h"

namespace stray::pcb::kicad {

using namespace polygons;

namespace {

/// Ratios of length to width. Chosen: no lead covers more than the second, and copper beyond the
/// first is a track if there is another sign of that.
constexpr double long_pad = 10, longest_pad = 100;

using PadGroup = std::vector<PadSource*>;

/// The length over the width of a narrow strip with the same area and perimeter.
double squares_of(const Region& region) {
  double most = 0;
  for (const Polygon& polygon : region)
    most = std::max(most, std::pow(perimeter(polygon) / 2, 2) / area(polygon));
  return most;
}

bool pads_touch(const Pad& a, const Pad& b) {
  return std::ranges::any_of(a.copper, [&](const Copper& one) {
    return std::ranges::any_of(b.copper, [&](const Copper& other) {
      return one.layer == other.layer && one.figure.bounds().meets(other.figure.bounds()) &&
             touch(one.figure.region(), other.figure.region());
    });
  });
}

bool is_soldered_at_all(const PadSource* source) {
  return std::ranges::any_of(source->pad.copper, &Copper::is_soldered);
}

void leave_unsoldered(PadSource* source) {
  for (Copper& piece : source->pad.copper) piece.is_soldered = false;
}

/// A custom pad that is a track or a winding takes its current at its anchor.
void keep_anchor_of_track(PadSource& source, const std::vector<PadSource>& all) {
  Pad& pad = source.pad;
  if (!source.item->has_word("custom")) return;
  const double squares = squares_of(pad.region(pad.copper[0].layer));
  if (squares < long_pad) return;
  const List* layers = source.item->find("layers");
  const bool is_exposed = layers && std::ranges::any_of(layers->words, [](std::string_view layer) {
                            return layer.ends_with(".Mask") || layer.ends_with(".Paste");
                          });
  const auto is_reached = [&](const PadSource& other) {
    return other.pad.number != pad.number && pads_touch(pad, other.pad);
  };
  if (is_exposed && squares < longest_pad && std::ranges::none_of(all, is_reached)) return;
  for (size_t k = 1; k < pad.copper.size(); ++k)
    pad.copper[k].is_soldered = pad.copper[k].layer != pad.copper[k - 1].layer;
}

void leave_out_vias(const PadGroup& group, int side, bool is_surface_part) {
  PadGroup holes, surfaces, vias;
  for (PadSource* source : group) (source->plated_drill > 0 ? holes : surfaces).push_back(source);
  const auto touches = [](const PadGroup& some, const PadSource* one) {
    return std::ranges::count_if(
        some, [&](const PadSource* other) { return pads_touch(one->pad, other->pad); });
  };
  std::ranges::copy_if(holes, std::back_inserter(vias), [&](const PadSource* hole) {
    const List* property = hole->item->find("property");
    return hole->plated_drill < least_lead_hole ||
           (property && property->has_word("pad_prop_heatsink")) ||
           std::ranges::any_of(surfaces, [&](const PadSource* surface) {
             return pads_touch(hole->pad, surface->pad) &&
                    (is_surface_part || touches(holes, surface) > 1);
           });
  });
  if (vias.size() == group.size()) return;
  std::ranges::for_each(vias, leave_unsoldered);
  const auto is_on_side = [&](const PadSource* one) {
    return std::ranges::count(one->pad.copper, side, &Copper::layer) > 0;
  };
  if (std::ranges::none_of(surfaces, is_on_side)) return;
  for (PadSource* surface : surfaces) {
    if (!is_on_side(surface) && touches(vias, surface) > 0) leave_unsoldered(surface);
  }
}

std::string ambiguity_of(const PadGroup& group, std::span<const Copper> drawings) {
  PadGroup soldered;
  std::ranges::copy_if(group, std::back_inserter(soldered), is_soldered_at_all);
  if (soldered.size() < 2) return "";
  Region surface;
  for (const PadSource* source : soldered) {
    const Pad& pad = source->pad;
    append(surface, pad.soldered_region(soldered[0]->pad.copper[0].layer));
    const bool is_on_drawing = std::ranges::any_of(drawings, [&](const Copper& drawing) {
      return touch(drawing.figure.region(), pad.region(drawing.layer));
    });
    if (source->plated_drill > 0 && is_on_drawing &&
        std::ranges::any_of(soldered, [&](auto* other) { return !pads_touch(pad, other->pad); }))
      return "a plated hole on the footprint's own copper has the same number as a pad that lies "
             "apart from it, so it may be either a via or a hole for a lead. In KiCad, give that "
             "hole a number of its own.";
  }
  // Pads that overlap may leave gaps between them, which do not make them long.
  surface = united(surface);
  for (Polygon& polygon : surface) polygon.resize(1);
  if (squares_of(surface) < longest_pad) return "";
  return "the pads of this number form a long track or winding, and no lead covers the whole of "
         "it. In KiCad, give the pad at its end a number of its own.";
}

}  // namespace

void find_soldered_copper(const List& footprint, int side, std::span<const Copper> drawings,
                          std::vector<PadSource>& pads) {
  const List* attributes = footprint.find("attr");
  std::map<std::string, PadGroup> groups;
  for (PadSource& source : pads) {
    keep_anchor_of_track(source, pads);
    if (!source.pad.number.empty()) groups[source.pad.number].push_back(&source);
  }
  for (const auto& [number, group] : groups) {
    leave_out_vias(group, side, attributes && attributes->has_word("smd"));
    const std::string ambiguity = ambiguity_of(group, drawings);
    for (PadSource* source : group) source->pad.ambiguity = ambiguity;
  }
}

}  // namespace stray::pcb::kicad

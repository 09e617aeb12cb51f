#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "problem/material.h"
#include "problem/polygons/region.h"

// A KiCad board's copper, in metres. x runs to the right and y down, as in KiCad's editor, and z
// up from the underside of the lowest copper.
namespace stray::pcb {

using polygons::Region;
using polygons::Ring;

struct Layer {
  std::string name;  ///< the standard one
  double thickness = 35e-6;
  double z = 0;  ///< of its underside
};

/// What lies between two copper layers.
struct Dielectric {
  std::string name;
  double thickness = 0;
  Material material{"fr4", 0, 1, 4.5, 0.02};
};

/// All within `radius` of a path or, if it `is_filled`, of what that encloses.
struct Figure {
  Ring points;
  double radius = 0;
  bool is_filled = false;

  Region region() const;
  polygons::Bounds bounds() const;
};

/// Copper without a net has this one, which has no name.
inline constexpr int no_net = 0;

struct Copper {
  Figure figure;
  int net, layer;

  /// For a ring that is there only where other copper meets it: the number of its hole.
  std::optional<int> only_if_used;

  bool is_soldered = true;  ///< of a pad: whether the part's current enters here
};

/// A drilled hole, or a slot between two centres.
struct Hole {
  Pair from, to;
  double diameter;
  bool is_plated;
  int net, top_layer, bottom_layer;
};

struct Pad {
  std::string part, number;
  int footprint;  ///< its count in the file: references need not differ
  int net;
  Pair at;
  std::vector<Copper> copper;

  /// Why it is not clear where the part is soldered to it. Such a pad cannot be a terminal.
  std::string ambiguity;

  std::string name() const { return part + "." + number; }
  std::vector<int> layers() const;
  Region region(int layer) const;
  Region soldered_region(int layer) const;
  double soldered_area() const;  ///< on one layer
};

struct Footprint {
  int layer;  ///< on which its part is mounted
  bool is_fitted;
};

/// Something that changes the copper in a way that the file does not spell out, or that stray does
/// not read. A model whose copper it may affect is refused.
struct UnknownCopper {
  std::string place, cause, cure;
  Figure figure;           ///< where it lies; without points, that may be anywhere
  std::optional<int> net;  ///< of the copper that it adds; none for what lies along an edge
};

struct Board {
  std::filesystem::path file;
  std::vector<Layer> layers;            ///< from the top
  std::vector<Dielectric> dielectrics;  ///< one fewer
  std::array<Dielectric, 2> masks;      ///< the solder mask on the top and on the bottom
  bool has_stackup = false;
  std::vector<std::string> assumed_thicknesses;  ///< the layers to which its stack-up gives none
  double plating = 25e-6;
  std::vector<std::string> nets{""};
  std::vector<Copper> copper;  ///< all but the pads'
  std::vector<Pad> pads;
  std::vector<Hole> holes;
  std::vector<std::pair<int, int>> ties;  ///< nets that a footprint's copper joins
  std::vector<Ring> edge;                 ///< the paths of its outline
  Region substrate;                       ///< what the router leaves
  std::vector<Footprint> footprints;
  std::vector<UnknownCopper> unknown;

  /// Sets each layer's `z` from the thicknesses.
  void stack_layers();

  /// "F.Cu 35 µm, dielectric 1 1.53 mm, B.Cu 35 µm".
  std::string stackup_text() const;

  /// By layer, the union of the net's copper before holes are drilled. With `near`, only of the
  /// figures that reach into it.
  std::vector<Region> copper_of(int net, const polygons::Bounds* near = nullptr) const;

  /// The part of a region that is not routed away.
  Region on_substrate(const Region& region) const;
};

}  // namespace stray::pcb

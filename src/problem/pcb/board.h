#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "problem/disjoint_sets.h"
#include "problem/material.h"
#include "problem/polygons/region.h"

// A printed circuit board, from any file format. Lengths are in metres. Seen from the top, x runs
// to the right and y down. z runs up from the underside of the lowest copper.
namespace stray::pcb {

using polygons::Region;
using polygons::Ring;

struct Layer {
  std::string name;  ///< F.Cu, In1.Cu, ..., B.Cu
  double thickness = 35e-6;
  double z = 0;  ///< of its underside
};

/// Chosen: laminates' data sheets give their figures at this frequency.
inline constexpr double usual_spec_frequency = 1e9;

/// The insulation between two copper layers, or a solder mask.
struct Dielectric {
  std::string name;
  double thickness = 0;
  Material material{"fr4", 0, 1, 4.5, 0.02, usual_spec_frequency};
};

/// The area within `radius` of a path and, if it `is_filled`, the area that the path encloses.
struct Figure {
  Ring points;
  double radius = 0;
  bool is_filled = false;

  Region region() const;
  polygons::Bounds bounds() const;
};

/// The number of the unnamed net that stands for copper without a net.
inline constexpr int no_net = 0;

struct Copper {
  Figure figure;
  int net, layer;

  /// For a ring that is there only where other copper meets it: the number of its hole.
  std::optional<int> only_if_used;

  bool is_soldered = true;  ///< of a pad: whether the part's current enters here
};

/// A narrower hole is too small for a lead. Chosen: the thinnest leads have holes of 0.7 mm, and
/// thermal vias have 0.2 to 0.5 mm.
inline constexpr double least_lead_hole = 0.59e-3;

/// A drilled hole, or a slot between two centres.
struct Hole {
  Pair from, to;
  double diameter;
  bool is_plated;
  int net, top_layer, bottom_layer;
};

/// A component.
struct Part {
  enum class Side { top, bottom };

  std::string reference;  ///< such as "C1"; a panel repeats it
  std::string value;      ///< as the designer wrote it, such as "4.7uF"
  std::string footprint;  ///< its name, with that of its library if the file gives one
  Side side = Side::top;
  Pair at{};            ///< the footprint's origin
  double rotation = 0;  ///< in radians, anticlockwise as seen from the top
  bool is_fitted = true;
};

struct Pad {
  std::string reference, number;
  int part;  ///< its index in the board's `parts`
  int net;
  Pair at;
  std::vector<Copper> copper;

  /// Why it is not clear where the part is soldered to it. Such a pad cannot be a terminal.
  std::string ambiguity;
  std::string function;  ///< its pin's name in the schematic, if the file gives it

  std::string name() const { return reference + "." + number; }
  std::vector<int> layers() const;
  Region region(int layer) const;
  Region soldered_region(int layer) const;
  double soldered_area() const;  ///< on one layer
};

/// "C1_2" for the pad "C1.2".
std::string terminal_name_for(std::string pad);

/// Something that changes the copper in a way that the file does not describe exactly, or that
/// stray does not read. A model whose copper it may affect is refused.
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
  Region substrate;                       ///< the area inside the outline, without the cut-outs
  std::vector<Part> parts;
  std::vector<UnknownCopper> unknown;

  /// Sets each layer's `z` from the thicknesses.
  void stack_layers();

  /// By its name in any letter case, with or without the "/" that schematics put before it.
  std::optional<int> find_net(const std::string& name) const;

  /// Of all its copper.
  polygons::Bounds bounds() const;

  /// "F.Cu 35 µm, dielectric 1 1.53 mm, B.Cu 35 µm".
  std::string stackup_text() const;

  /// By layer, the union of the net's copper before holes are drilled. With `near`, only of the
  /// figures that reach into it.
  std::vector<Region> copper_of(int net, const polygons::Bounds* near = nullptr) const;

  /// What is left of a region after the outline and the cut-outs are routed.
  Region on_substrate(const Region& region) const;

  /// The nets, joined where `ties` joins them.
  DisjointSets tied_nets() const;

  /// The pad names that several parts have, as on a panel.
  std::set<std::string> repeated_pads() const;
};

}  // namespace stray::pcb

#pragma once

#include <map>

#include "linalg/kernels/triplets.h"
#include "peec/elements/sheets/sheet_circuit.h"

namespace stray::peec {

/// Collects a circuit's elements. Its arguments are in amperes, ohms and henries; it scales them.
class CircuitBuilder {
 public:
  using Owner = SheetCircuit::Owner;

  CircuitBuilder(const LayerMesh& mesh, SheetCircuit& its_circuit, double law_tolerance)
      : circuit(its_circuit),
        border_panels(mesh.edge_count, -1),
        law_tolerance_(law_tolerance),
        nodes_(mesh.edge_count) {}

  /// These return the number of what they add, or of the first.
  int add_nodes(int count) { return (nodes_ += count) - count; }
  int add_unknown(const Owner& owner, double resistance, double rough_inductance);
  int add_panel(const Panel& panel, const Owner& owner, Feed feed);
  int panel_count() const { return static_cast<int>(circuit.panels.size()); }

  /// The current that an unknown draws from a node.
  void draw(int unknown, int node, double current);
  void draw(int unknown, const Feed& feed, double current);

  /// Adds to what the panels miss of the inductance between two unknowns.
  void add_inductance(int unknown, int other, double inductance);

  /// The current moment that an unknown puts on a panel.
  void carry(int unknown, int panel, const Point& moment);

  /// Adds law(s) × resistance × the square of a sum of unknowns.
  void add_skin(const SkinLaw& law, double resistance,
                const std::vector<std::pair<int, double>>& sum);

  /// Makes the circuit's matrices.
  void finish();

  SheetCircuit& circuit;
  std::vector<int> border_panels;  ///< by edge: the wall or the rim that stands on it

 private:
  struct SkinRows {
    SkinLaw law;
    Triplets entries;
    int rows = 0;
  };

  double law_tolerance_;
  int nodes_;
  std::vector<double> scales_, rough_;
  Triplets divergence_, moments_, own_;
  std::map<std::pair<int, long>, SkinRows> skins_;
};

inline Point lifted(const Pair& point, double z) {
  return {point[0], point[1], z};
}

/// The inductance of a current that rises linearly along a ribbon from −½ to ½.
double slope_inductance(double length, double width);

// The elements, in the order in which they are added.

void add_sheets_and_walls(const LayeredStructure& structure, const LayerMesh& mesh,
                          CircuitBuilder& builder);

/// Returns each barrel's lower and upper end.
std::vector<std::array<Feed, 2>> add_barrels(const LayeredStructure& structure,
                                             const LayerMesh& mesh, CircuitBuilder& builder);

/// The difference between a cell's sheets closes through the thickness at each side: on a wall or a
/// rim, or else within the two cells that meet there.
void close_sheets(const LayeredStructure& structure, const LayerMesh& mesh,
                  CircuitBuilder& builder);

/// Returns the segment graph's nodes.
std::vector<Feed> add_bar_functions(const LayeredStructure& structure, const LayerMesh& mesh,
                                    const StructureBars& bars, CircuitBuilder& builder);

}  // namespace stray::peec

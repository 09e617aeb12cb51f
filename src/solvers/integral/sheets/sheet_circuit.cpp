#include "solvers/integral/sheets/circuit_builder.h"

namespace stray::integral {

SheetCircuit::SheetCircuit(const Layup& layup, const LayerMesh& mesh, const LayupBars& bars,
                           double law_tolerance) {
  CircuitBuilder builder(mesh, *this, law_tolerance);
  add_sheets_and_walls(layup, mesh, builder);
  const std::vector<std::array<Feed, 2>> barrel_ends = add_barrels(layup, mesh, builder);
  close_sheets(layup, mesh, builder);
  const std::vector<Feed> frame_nodes = add_bar_patterns(layup, mesh, bars, builder);
  builder.finish();
  for (const Contact& contact : layup.terminals) {
    terminals.push_back(contact.node >= 0 ? frame_nodes[contact.node]
                        : contact.barrel_end
                            ? barrel_ends[contact.barrel_end->barrel][contact.barrel_end->is_top]
                            : mesh.shares(contact));
  }
}

}  // namespace stray::integral

#pragma once

#include "driver/solution.h"
#include "peec/panels/panel.h"

namespace stray::peec {

/// The currents of one solution, each uniform on its panel.
struct PanelCurrents {
  std::vector<Panel> panels;
  Eigen::VectorXcd moments;  ///< x, y and z of each panel, in A m
  std::vector<Point> terminal_places;
  Pair heights;  ///< the lowest and the highest of the metal, from which a probe's height counts
};

/// What a probe finds for these currents in the conducting branches. Where a part without metal or
/// a port joins two terminals, a straight line closes the current. There is no map if the probe is
/// too close for the size of the metal.
std::optional<FieldMap> field_map(const PanelCurrents& currents, const TerminalTopology& topology,
                                  const Eigen::VectorXcd& in_branches, const NearFieldStudy& study);

}  // namespace stray::peec

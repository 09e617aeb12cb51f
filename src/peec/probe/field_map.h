#pragma once

#include <functional>

#include "driver/wiring.h"
#include "peec/charges/peec_pass.h"
#include "peec/panels/panel.h"

namespace stray::peec {

/// The currents of one solution, each uniform on its panel.
struct PanelCurrents {
  std::vector<Panel> panels;
  Eigen::VectorXcd moments;  ///< x, y and z of each panel, in A m
  std::vector<Point> terminal_places;
  Pair heights;  ///< the lowest and the highest of the metal, from which a probe's height counts
};

/// Those of one column of a pass's unknowns.
using PanelCurrentsOf = std::function<PanelCurrents(double frequency, const ComplexMatrix& x)>;

/// Adds the map of each near-field study. Where a part without metal or a port joins two terminals,
/// a straight line closes the current. There is no map if the probe is too close for the size of
/// the metal.
void add_field_maps(const PeecPass& pass, const PanelCurrentsOf& on_panels, const Wiring& wiring,
                    Solution& solution);

}  // namespace stray::peec

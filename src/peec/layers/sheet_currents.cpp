#include "peec/layers/sheet_currents.h"

#include "problem/constants.h"

namespace stray::peec {

PointCurrents point_currents_of(const LayerPass& pass, const Block& x, WithBars with_bars) {
  const SheetCircuit& circuit = pass.circuit;
  const int cells = static_cast<int>(pass.mesh.cells.size());
  int count = cells + static_cast<int>(pass.structure.barrels.size());
  Indices elements(
      circuit.panels.size() - (with_bars == WithBars::yes ? 0 : circuit.filaments.size()), -1);
  for (const SheetCircuit::SideWall& wall : circuit.walls) elements[wall.panel] = wall.cell;
  for (int k = 0; k < elements.size(); ++k) {
    const int barrel = circuit.panel_owners[k].barrel;
    if (elements[k] < 0)
      elements[k] = k < 2 * cells ? k / 2 : barrel < 0 ? count++ : cells + barrel;
  }
  const Block of_panels = multiply(circuit.moments, x);
  Eigen::ArrayX3d places = Eigen::ArrayX3d::Zero(count, 3);
  Eigen::ArrayXd areas = Eigen::ArrayXd::Zero(count);
  Matrix moments = Matrix::Zero(count, 3 * x.cols());
  for (int k = 0; k < elements.size(); ++k) {
    const Panel& panel = circuit.panels[k];
    areas[elements[k]] += panel.area();
    for (const int axis : {0, 1, 2}) {
      places(elements[k], axis) += panel.area() * panel.center()[axis];
      moments.row(elements[k]).segment(axis * x.cols(), x.cols()) += of_panels.row(3 * k + axis);
    }
  }
  // A disc with half of the area of both faces has this radius of gyration, squared. A barrel that
  // was merged into another has no panels, and so is put infinitely far away.
  return {places.colwise() / areas.max(1e-30), (areas > 0).select(areas / (4 * pi), HUGE_VAL),
          std::move(moments)};
}

}  // namespace stray::peec

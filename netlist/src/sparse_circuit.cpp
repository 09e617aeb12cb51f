// Each branch is a gyrator: node jN has its current as a voltage, and the currents into that node
// stand for its voltages. So the impedance becomes an admittance of the same form as that of the
// capacitors, which lie on the nodes qN.
//
// A simulator spends its time in the LU factors. A state has one input here, so eliminating it
// costs one operation for each output. The scales let SPICE take each state as a pivot before any
// node j.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "builder.h"
#include "stray/detail/modal_synthesis.h"
#include "stray/units.h"

namespace stray::netlist {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Derived. SPICE accepts a pivot down to 1e-3 of the largest entry in its column.
constexpr double least_pivot = 2e-3;

/// Chosen by the times and the convergence of the decks in `./dev bench`: the amperes into a node j
/// for each volt, and into a node q for each ampere. They put the charges of states that hardly
/// move below the simulator's tolerance, so that those do not shorten its time step.
constexpr double voltage_scale = 1e-3, current_scale = 30;

/// Chosen. The term in s is a high-pass whose corner lies so far up that it adds only this share to
/// the loss, or to the reactance. A mode's capacitor leaks as much, which makes its node a pivot.
constexpr double added_loss = 0.01, least_loss = 1e-7, mode_leak = 1e-5;

/// A Foster matrix between nodes: it draws scaleᵢ Hᵢⱼ(s) V(nodeⱼ) from nodeᵢ.
struct Rows {
  std::vector<Index> ports;
  std::vector<std::string> nodes;
  VectorXd scales;

  MatrixXd of(const MatrixXd& matrix) const { return scales.asDiagonal() * matrix(ports, ports); }
};

/// Adds `residue` s / (s + pole). An R-C in series from each node gives its high-passed voltage. If
/// it `is_loaded`, that is the diagonal term too; otherwise it is as weak as a pivot may be.
void add_high_passes(const Rows& rows, const MatrixXd& residue, double pole, const std::string& tag,
                     bool is_loaded, Builder& builder) {
  for (Index k = 0; k < residue.cols(); ++k) {
    const double largest = residue.col(k).cwiseAbs().maxCoeff();
    if (largest == 0) continue;
    const double least = least_pivot * largest,
                 siemens = is_loaded ? std::max(residue(k, k), least) : least;
    const std::string state = builder.inner(tag, rows.ports[k]);
    builder.add('C', {rows.nodes[k], state}, siemens / pole);
    builder.conduct(state, "0", siemens, std::min(std::sqrt(siemens), 1.0));
    for (Index row = 0; row < residue.rows(); ++row)
      builder.feed(rows.nodes[row], state, (row == k ? siemens : 0) - residue(row, k));
  }
}

void add_foster(const Rows& rows, const fitting::FosterMatrix& matrix, double top, char letter,
                bool is_loaded, Builder& builder) {
  const char* const what = is_loaded ? "skin effect" : "dielectric loss";
  for (size_t k = 0; k < matrix.poles.size(); ++k) {
    builder.heading(
        fmt::format("{} from {}", what, engineering(matrix.poles[k] / angular(1), "Hz")));
    add_high_passes(rows, rows.of(matrix.residues[k]), matrix.poles[k],
                    fmt::format("{}{}_", letter, k + 1), is_loaded, builder);
  }
  builder.heading(is_loaded ? "inductance" : "capacitance");
  MatrixXd slope = rows.of(matrix.slope);
  const Eigen::VectorXcd at_top = matrix.at(top).diagonal();
  double loss = 1;
  for (Index k = 0; k < slope.cols(); ++k) {
    const std::complex<double> own = at_top(rows.ports[k]);
    if ((slope.col(k).array() != 0).count() == 1)
      builder.add('C', {rows.nodes[k], "0"}, std::exchange(slope(k, k), 0));
    if (own.real() > 0 && own.imag() > 0) loss = std::min(loss, own.real() / own.imag());
  }
  const double corner = top / std::max(loss < 1 ? added_loss * loss : 0, least_loss);
  add_high_passes(rows, corner * slope, corner, fmt::format("{}0_", letter), is_loaded, builder);
}

/// The same circuit, in which each mode has the mean inductance of the branches.
fitting::ReducedCircuit with_modes_scaled(fitting::ReducedCircuit circuit) {
  const VectorXd own = circuit.impedance.slope.diagonal();
  VectorXd scales = (own.head(circuit.branches).mean() / own.array()).sqrt();
  scales.head(circuit.branches).setOnes();
  const auto scale = [](fitting::FosterMatrix& matrix, const VectorXd& factors) {
    const MatrixXd both = factors * factors.transpose();
    matrix.slope.array() *= both.array();
    for (MatrixXd& residue : matrix.residues) residue.array() *= both.array();
  };
  scale(circuit.impedance, scales);
  scale(circuit.admittance, scales.tail(own.size() - circuit.conducting).cwiseInverse());
  return circuit;
}

}  // namespace

Circuit sparse_circuit(const std::string& name, const Topology& topology,
                       const fitting::ReducedCircuit& reduced, const std::vector<int>& ports) {
  const auto [conducting, branches, top, impedance, admittance] = with_modes_scaled(reduced);
  const Index count = impedance.slope.rows();
  Builder builder(name, topology.terminals);
  builder.note("Node jN has the current of branch N, as 1 V for each ampere.");
  Rows currents{{ports.begin(), ports.end()}}, charges;
  for (Index mode = branches; mode < count; ++mode) currents.ports.push_back(mode);
  currents.scales.setConstant(std::ssize(currents.ports), voltage_scale);
  currents.scales.tail(count - branches) *= least_pivot;
  charges.scales.setConstant(count - conducting, current_scale);
  for (Index k = 0; k < count - conducting; ++k) {
    charges.ports.push_back(k);
    const std::string& node = charges.nodes.emplace_back(builder.inner("q", conducting + k));
    if (conducting + k < branches) {
      builder.add('R', {node, "0"}, formal_path);
      continue;
    }
    const double leak = least_pivot * least_pivot * voltage_scale;
    charges.scales(k) = leak / (mode_leak * top * admittance.slope(k, k));
    builder.conduct(node, "0", leak);
  }
  for (Index k = 0; const Index port : currents.ports) {
    const std::string& node = currents.nodes.emplace_back(builder.inner("j", port));
    if (port < branches) {
      const auto [from, to] = topology.branches[k];
      builder.heading(
          fmt::format("branch {}: from {} to {}", port + 1, builder.pin(from), builder.pin(to)));
      builder.add('G', {builder.pin(from), builder.pin(to), node, "0"}, 1);
      builder.add('G', {"0", node, builder.pin(from), builder.pin(to)}, voltage_scale);
      if (port < conducting) builder.add('R', {builder.pin(from), builder.pin(to)}, formal_path);
    } else {
      builder.heading(fmt::format("inner resonance {}", port - branches + 1));
    }
    builder.add('R', {node, "0"}, formal_path / currents.scales(k));
    if (const Index plate = port - conducting; plate >= 0) {
      builder.feed(charges.nodes[plate], node, charges.scales(plate));
      builder.feed(node, charges.nodes[plate], -currents.scales(k));
    }
    ++k;
  }

  builder.heading("resistance at DC");
  MatrixXd r_dc = impedance.at_dc;
  r_dc.diagonal().head(conducting) = r_dc.diagonal().head(conducting).cwiseMax(least_resistance);
  r_dc = currents.of(r_dc);
  for (Index k = 0; k < r_dc.size(); ++k)
    builder.feed(currents.nodes[k / r_dc.rows()], currents.nodes[k % r_dc.rows()],
                 -r_dc(k / r_dc.rows(), k % r_dc.rows()));
  add_foster(currents, impedance, top, 'x', true, builder);
  add_foster(charges, admittance, top, 'y', false, builder);
  builder.add_dc_paths(topology, branches > conducting ? insulation : anchor);
  builder.note_reference(branches > conducting);
  return builder.finish();
}

}  // namespace stray::netlist

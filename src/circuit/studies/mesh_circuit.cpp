#include "circuit/studies/mesh_circuit.h"

#include "stray/detail/cancellation.h"
#include "stray/detail/dense.h"

namespace stray {
namespace {

/// Ohms, chosen. It keeps a loop of ideal wires and shorts from being singular.
constexpr double least_edge_resistance = 1e-12;

}  // namespace

MeshCircuit::MeshCircuit(const Extraction& extraction, const Loops& loops,
                         const Eigen::MatrixXd& routes, std::vector<int> sources, Metal metal)
    : extraction_(extraction),
      parts_(extraction.excited.parts),
      sources_(std::move(sources)),
      loops_(metal == Metal::ideal ? loops.conducting : loops.routes.cols()),
      loops_at_dc_(loops.at_dc),
      columns_(loops.routes.rows(), loops_ + routes.cols()) {
  columns_.leftCols(loops_) = loops.routes.leftCols(loops_);
  columns_.rightCols(routes.cols()) = routes;
  const Eigen::MatrixXd in_metal = columns_.topRows(extraction.excited.branch_count());
  if (metal == Metal::ideal) {
    metal_ = fitting::ModalModel(columns_.cols());
    const Assembly& assembly = extraction.problem.assembly;
    for (size_t k = 0; k < assembly.paths.size(); ++k) {
      const CircuitPart& part = assembly.parts[assembly.paths[k].part];
      parts_[k].resistance += part.package_resistance;
      parts_[k].inductance += part.package_inductance;
    }
  } else {
    metal_ = extraction.circuits.model.projected(in_metal);
    const Eigen::MatrixXcd shares = in_metal;
    for (size_t k = 0; const Eigen::MatrixXcd& z : extraction.solution.dense.z)
      residuals_.push_back(between(shares, z - extraction.circuits.fitted.z[k++], shares));
  }
  metal_.constant += least_edge_resistance * columns_.transpose() * columns_;
}

Eigen::MatrixXcd MeshCircuit::metal_at(double frequency) const {
  const std::vector<double>& known = extraction_.solution.dense.frequencies;
  if (residuals_.empty() || frequency < known.front()) return metal_.at(frequency);
  const size_t above = std::clamp<size_t>(
      std::ranges::lower_bound(known, frequency) - known.begin(), 1, known.size() - 1);
  const double share =
      std::min((frequency - known[above - 1]) / (known[above] - known[above - 1]), 1.0);
  return metal_.at(frequency) + (1 - share) * residuals_[above - 1] + share * residuals_[above];
}

MeshCircuit::Response MeshCircuit::at(double frequency, const Eigen::VectorXcd& loads) const {
  Cancellation::check();
  Eigen::VectorXcd own(std::ssize(parts_) + loads.size());
  for (Eigen::Index k = 0; const PartImpedance& part : parts_) own[k++] = part.at(frequency);
  own.tail(loads.size()) = loads;
  const Eigen::MatrixXcd in_parts = columns_.bottomRows(own.size()),
                         scaled = own.asDiagonal() * in_parts,
                         z = metal_at(frequency) + in_parts.transpose() * scaled;
  const Eigen::Index count = frequency > 0 ? loops_ : loops_at_dc_,
                     routes = columns_.cols() - loops_, sources = std::ssize(sources_);
  // Z x = the sources' voltages less those that the routes' currents cause, round each loop.
  Eigen::MatrixXcd voltages(count, routes + sources);
  voltages.leftCols(routes) = -z.topRightCorner(count, routes);
  voltages.rightCols(sources) = columns_(sources_, Eigen::seqN(0, count)).transpose();
  const Eigen::MatrixXcd x = lu_solve_complex(z.topLeftCorner(count, count), voltages),
                         currents = columns_.leftCols(count) * x;
  return {
      currents.leftCols(routes) + columns_.rightCols(routes), currents.rightCols(sources),
      z.bottomRightCorner(routes, routes) + z.bottomLeftCorner(routes, count) * x.leftCols(routes)};
}

}  // namespace stray

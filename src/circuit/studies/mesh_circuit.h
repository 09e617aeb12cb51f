#pragma once

#include "circuit/extraction.h"

namespace stray {

/// Mesh analysis of the assembled circuit at any frequency in the band. Its edges are those of a
/// wiring, and then a study's own loads. The metal is projected on the loops once, so that a
/// frequency costs little even with hundreds of branches.
class MeshCircuit {
 public:
  /// With `ideal` wires, the parts keep the resistance and the inductance of their packages.
  enum class Metal { solved, ideal };

  /// Currents are driven along the `routes`, and voltages in series with the edges in `sources`.
  MeshCircuit(const Extraction& extraction, const Loops& loops, const Eigen::MatrixXd& routes,
              std::vector<int> sources, Metal metal = Metal::solved);

  struct Response {
    Eigen::MatrixXcd of_routes;   ///< edges × routes: the currents for 1 A along each
    Eigen::MatrixXcd of_sources;  ///< edges × sources: those for 1 V that drives along the edge
    Eigen::MatrixXcd impedance;   ///< routes × routes
  };
  /// At 0 Hz the routes must pass no capacitance.
  Response at(double frequency, const Eigen::VectorXcd& loads = {}) const;

 private:
  Eigen::MatrixXcd metal_at(double frequency) const;

  const Extraction& extraction_;
  std::vector<PartImpedance> parts_;
  std::vector<int> sources_;
  Eigen::Index loops_, loops_at_dc_;
  Eigen::MatrixXd columns_;  ///< the loops, and then the routes
  fitting::ModalModel metal_{0};
  /// The field solution less the broadband model, at the dense frequencies. The model leaves out
  /// small couplings, and those decide what passes a good filter.
  std::vector<Eigen::MatrixXcd> residuals_;
};

}  // namespace stray

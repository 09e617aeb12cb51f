#pragma once

#include "linalg/kernels/matrices.h"
#include "peec/panels/panel.h"
#include "peec/structure/layered_structure.h"

namespace stray::peec {

/// The images stand for dielectrics without an edge. This takes out again what lies beyond the real
/// edges, to first order: ΔC V² = ε₀ (ε − 1) ∫ E² dV there. Probes on rays that run outward from
/// each edge measure the potential, and beyond them the field is that of a point charge.
class DielectricEdges {
 public:
  /// `panels` are those that hold charge.
  DielectricEdges(const LayeredStructure& structure, const std::vector<Panel>& panels);

  const std::vector<Panel>& probes() const { return probes_; }

  /// Cases × cases: what the missing dielectric adds to chargesᵀ potentials. `potentials` are those
  /// of the probes.
  Matrix excess(const Block& potentials, const Block& charges) const;

 private:
  class Surveyor;

  std::vector<Panel> probes_;
  Sparse differences_;  ///< terms × probes: the excess is the sum of the terms' squares

  /// The excess for a net charge of 1 C, from the edges that are too far away for probes.
  double far_excess_ = 0;
};

}  // namespace stray::peec

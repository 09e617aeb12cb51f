#pragma once

#include "peec/charges/electrostatics.h"
#include "peec/elements/segments/segment_graph.h"
#include "peec/operators/sparse_inverse.h"

namespace stray::peec {

/// The capacitance in air between the nodes of a segment graph, each of which owns half of its
/// bars.
///
/// Charge lies on the equivalent filaments of the bars' outlines. Those are cut along their length,
/// more finely toward free ends. As for the current, a two-dimensional solution adds what they miss
/// within a section.
class Capacitance : public Electrostatics {
 public:
  Capacitance(const SegmentGraph& graph, const std::vector<Ball>& conductors, int level,
              double accuracy);

  Response respond(const Block& potentials, double energy_tolerance) const override;
  Matrix worth_solving(const Block& potentials) const override;

  int panel_count() const { return coefficients_.size(); }

  struct Panels {
    std::vector<Filament> shapes;
    Sparse local;    ///< to be added to the integrals between them
    Sparse lengths;  ///< panels × the nodes that own them
  };

  static Panels lay_panels(const SegmentGraph& graph, const std::vector<Ball>& conductors,
                           int level, double accuracy);

 private:
  Panels panels_;
  KernelMatrix coefficients_;
  InverseFactor preconditioner_;
};

}  // namespace stray::peec

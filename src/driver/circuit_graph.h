#pragma once

#include "driver/forest.h"
#include "driver/wiring.h"

namespace stray {

/// A solution's branches and a model's parts as one graph, for mesh analysis. Its forests grow from
/// the lowest impedance to the highest: shorts, metal, parts, loads, capacitors, stray capacitance.
class CircuitGraph {
 public:
  /// Both must outlive it.
  CircuitGraph(const Problem& problem, const TerminalTopology& topology);

  /// The edges after the branches.
  const std::vector<PartImpedance>& parts() const { return parts_; }
  int edge_count() const { return static_cast<int>(topology_.branches.size() + parts_.size()); }

  /// A forest of only the connections.
  Forest shorts(int edges) const;

  struct Grown {
    Forest forest;
    Loops loops;
  };
  /// With all parts in their resting state. The `loads` are further edges.
  Grown at_rest(const std::vector<Port>& loads) const;
  /// The same with each path in the given state.
  Grown in_states(const std::vector<Assembly::State>& states, const std::vector<Port>& loads) const;

  struct Driven {
    Eigen::VectorXd route;  ///< of 1 A round the loop
    Loops loops;            ///< that leave the source's current as it is
    Branch pins;            ///< where that current leaves the driven part, and where it returns
  };
  /// With only the loop's own parts. Refuses parts that are not in series, or not in parallel.
  Driven driven(const Loop& loop) const;

  bool passes_stray_capacitance(const Eigen::VectorXd& route) const;
  bool passes_capacitor(const Eigen::VectorXd& route) const;

 private:
  class Growth;

  Eigen::VectorXd step_of(int path, Assembly::State state, int edges) const;
  /// +1 or −1, so that the current passes the driven part toward the next group.
  double direction_of(const Loop& loop, int path, const Forest& metal) const;
  void require_series(const Loop& loop, const Driven& driven) const;

  const Problem& problem_;
  const TerminalTopology& topology_;
  std::vector<PartImpedance> parts_;
  std::map<int, int> coss_edges_;  ///< by path
};

}  // namespace stray

#include "circuit/outer_pins.h"

#include <algorithm>

#include "driver/forest.h"
#include "driver/port_currents.h"

namespace stray {

using Eigen::Index;
using Eigen::MatrixXcd;
using Eigen::MatrixXd;

OuterPins::OuterPins(const Problem& problem, const TerminalTopology& solved) {
  const Pins pins = pins_of(problem, solved);
  const int outer =
      pins.count - static_cast<int>(std::ranges::count_if(problem.terminals, &Terminal::is_inside));
  JoinedTopology joined = joined_topology(problem, solved, outer, pins.count);
  topology = std::move(joined.topology), conductors_ = std::move(joined.conductors);
  const auto count = static_cast<int>(solved.branches.size()),
             own = static_cast<int>(topology.branches.size());
  Forest through_solved(pins.count, count), through_own(pins.count, own);
  for (const Connection& connection : problem.connections) {
    for (const int end : connection.terminals) {
      if (end < outer || end >= pins.count) continue;
      through_solved.add_short({connection.terminals[0], end});
      through_own.add_short({connection.terminals[0], end});
    }
  }
  loops_.resize(count, 0);
  for (const int k : pins.branches) {
    const auto loop = through_solved.add(solved.branches[k], Eigen::VectorXd::Unit(count, k));
    if (!loop) continue;
    loops_.conservativeResize(count, loops_.cols() + 1);
    loops_.rightCols(1) = *loop;
    conducting_loops_ += k < solved.conducting_branches ? 1 : 0;
  }
  routes_.resize(count, own), currents_.setZero(own, count);
  for (int k = 0; k < own; ++k) {
    routes_.col(k) = through_solved.route(topology.branches[k]).value();
    through_own.add(topology.branches[k], Eigen::VectorXd::Unit(own, k));
  }
  // An inner node passes on all of its current, so it may count as any pin of its conductor.
  for (const int k : pins.branches) {
    through_own.add_short(solved.branches[k]);
    currents_.col(k) = through_own.route(solved.branches[k]).value();
  }
}

Index OuterPins::own_count(Index solved) const {
  return solved == routes_.rows() ? routes_.cols() : topology.conducting_branches;
}

MatrixXcd OuterPins::closed(const MatrixXcd& z) const {
  const Index count = z.rows();
  MatrixXcd currents = routes_.topLeftCorner(count, own_count(count));
  const MatrixXcd loops =
      loops_.topLeftCorner(count, count == routes_.rows() ? loops_.cols() : conducting_loops_);
  if (loops.size() > 0)
    currents -= loops * solve_scaled(between(loops, z, loops), between(loops, z, currents));
  return between(currents, z, currents);
}

MatrixXd OuterPins::joined(const MatrixXd& maxwell) const {
  if (maxwell.size() == 0) return maxwell;
  const MatrixXd each = MatrixXd::Identity(maxwell.rows(), maxwell.rows()),
                 merging = each(Eigen::all, conductors_);
  return merging * maxwell * merging.transpose();
}

MatrixXd OuterPins::currents_for(Index count) const {
  return currents_.topLeftCorner(own_count(count), count);
}

MatrixXcd OuterPins::replaced(const MatrixXcd& z, const MatrixXcd& wanted) const {
  const MatrixXcd currents = currents_for(z.rows());
  return z + between(currents, wanted - closed(z), currents);
}

}  // namespace stray

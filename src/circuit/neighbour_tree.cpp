#include "circuit/neighbour_tree.h"

#include <algorithm>
#include <tuple>

#include "circuit/port_view.h"
#include "driver/forest.h"

namespace stray {

// Kruskal's algorithm.
NeighbourTree neighbour_tree(const Solution& solution, int pins) {
  const auto count = static_cast<int>(solution.branches.size());
  int terminals = 0;
  for (const auto [from, to] : solution.branches)
    terminals = std::max({terminals, from + 1, to + 1});
  Forest given(terminals, count);
  for (int k = 0; k < count; ++k) given.add(solution.branches[k], Eigen::VectorXd::Unit(count, k));
  const CircuitSamples& circuit = solution.circuit;
  const Eigen::MatrixXd reactances =
      (circuit.magnetic.back().imag() +
       circuit.elastance.back().real() / angular(circuit.frequencies.back()))
          .topLeftCorner(count, count);

  struct Candidate {
    bool is_beyond_pins, is_capacitive;
    double reactance;
    Branch ends;
  };
  std::vector<Candidate> candidates;
  for (int from = 0; from < terminals; ++from) {
    for (int other = from + 1; other <= terminals; ++other) {
      const Branch ends{from, other < terminals ? other : reference_terminal};
      const auto route = given.route(ends);
      if (!route) continue;
      std::vector<int> passed;
      for (int k = 0; k < count; ++k) {
        if ((*route)(k) != 0) passed.push_back(k);
      }
      const Eigen::VectorXd signs = (*route)(passed);
      candidates.push_back({std::max(from, ends.to) >= pins,
                            passed.back() >= solution.conducting_branches,
                            signs.dot(reactances(passed, passed) * signs), ends});
    }
  }
  std::ranges::stable_sort(candidates, {}, [](const Candidate& one) {
    return std::tuple{one.is_beyond_pins, one.is_capacitive, one.reactance};
  });
  Forest grown(terminals, 0);
  std::array<std::vector<Branch>, 2> taken;
  for (const Candidate& candidate : candidates) {
    if (!grown.add(candidate.ends, {})) taken[candidate.is_capacitive].push_back(candidate.ends);
  }
  NeighbourTree tree{taken[0], Eigen::MatrixXd(count, count)};
  tree.branches.insert(tree.branches.end(), taken[1].begin(), taken[1].end());
  for (int k = 0; k < count; ++k) tree.routes.col(k) = *given.route(tree.branches[k]);
  return tree;
}

}  // namespace stray

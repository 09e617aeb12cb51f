#include "linalg/ordering/ordering.h"

#include <metis.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <string>
#include <utility>

#include "linalg/ordering/minimum_cut.h"
#include "platform/held_termination.h"
#include "platform/memory.h"

namespace stray {
namespace {

// Sizes of graphs, in nodes.
constexpr int leaf = 12, worth_a_flow = 60, worth_a_task = 1000, worth_tries = 4000;

/// No exception may leave an OpenMP task, so a failure of METIS is stored in this.
using MetisStatus = std::atomic<int>;

Sides bisect(Graph& graph, int seed, MetisStatus& outcome) {
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_UFACTOR] = 100;
  options[METIS_OPTION_SEED] = seed;
  idx_t size = graph.size(), constraints = 1, parts = 2, cost = 0;
  Sides sides(size);
  int status = 0;
  // METIS draws on the C library's one stream of random numbers.
#pragma omp critical(metis)
  status = METIS_PartGraphRecursive(&size, &constraints, graph.starts.data(),
                                    graph.neighbours.data(), nullptr, nullptr, graph.costs.data(),
                                    &parts, nullptr, nullptr, options.data(), &cost, sides.data());
  if (status != METIS_OK) {
    outcome = status;
    return Sides(size, 0);
  }
  // Where nodes have few links, METIS leaves a ragged cut. Smoothing it saves a third of the work
  // of a factor.
  return size < worth_a_flow ? sides : cheapest_cut_near(graph, std::move(sides), 2 * size / 9);
}

/// Lower is better: a cheap cut, with halves of similar size.
double score(const Graph& graph, const Sides& sides) {
  const auto first = static_cast<double>(std::ranges::count(sides, 0));
  return graph.cost_of(sides) / std::pow(1 + first * (graph.size() - first), 0.7);
}

std::array<Graph, 2> best_halves(Graph graph, MetisStatus& outcome) {
  if (graph.size() < worth_tries) return graph.halves(bisect(graph, 1, outcome));
  std::array<Sides, 3> tries;
#pragma omp taskloop shared(graph, tries, outcome) grainsize(1)
  for (int k = 0; k < 3; ++k) tries[k] = bisect(graph, k + 1, outcome);
  return graph.halves(*std::ranges::min_element(
      tries, {}, [&](const Sides& sides) { return score(graph, sides); }));
}

void dissect(Graph graph, Path bit, std::vector<Path>& paths, MetisStatus& outcome) {
  const int size = graph.size();
  if (size <= leaf || bit == 0 || outcome != METIS_OK) return;
  std::array<Graph, 2> halves = best_halves(std::move(graph), outcome);
  for (const int node : halves[1].labels) paths[node] |= bit;
#pragma omp task shared(halves, paths, outcome) if (size > worth_a_task)
  dissect(std::move(halves[0]), bit >> 1, paths, outcome);
  dissect(std::move(halves[1]), bit >> 1, paths, outcome);
#pragma omp taskwait
}

}  // namespace

std::vector<Path> nested_dissection(Graph graph) {
  std::vector<Path> paths(graph.size(), 0);
  MetisStatus outcome = METIS_OK;
#pragma omp parallel
  {
    const HeldTermination held;
#pragma omp barrier
#pragma omp single
    dissect(std::exchange(graph, {}), Path{1} << 63, paths, outcome);
  }
  if (outcome == METIS_ERROR_MEMORY) throw OutOfMemory("memory ran out in METIS");
  if (outcome != METIS_OK)
    throw std::runtime_error("METIS failed with status " + std::to_string(outcome));
  return paths;
}

}  // namespace stray

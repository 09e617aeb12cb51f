#include "peec/bars/pass.h"

#include "problem/constants.h"
#include "stray/detail/one_thread.h"

namespace stray::peec {
namespace {

/// At a node the current can change its distribution at no cost, so a bar stays this many sections
/// long. Chosen.
constexpr double least_slenderness = 5;

constexpr size_t filaments_worth_threads = 600;

std::vector<int> pieces_at(const Problem& problem, const SegmentGraph& graph, int level) {
  const double longest = light_speed / top_frequency(problem) / bars_in_wavelength *
                         std::sqrt(problem.accuracy / 0.01);
  const bool charged = problem.physics == Physics::darwin;
  const GraphConductors conductors = charged ? find_conductors(problem, graph) : GraphConductors{};
  // Halve the count on large models. That shifts a resonance above the band by about 1 %.
  const int bars_in_conductor = (graph.bars.size() < 300 ? 6 : 3) * (level + 1);
  std::vector<int> pieces;
  for (const Bar& bar : graph.bars) {
    double count = 1;
    if (problem.filaments == Filaments::automatic && bar.profile != Profile::slab && level > 1)
      count = std::clamp(std::floor(bar.length() / bar.shape.section_size() / least_slenderness),
                         1.0, std::exp2(level - 1));
    if (charged) {
      // Above the band too, the lowest resonance is half a wave along some conductor.
      const double share = bar.length() / conductors.lengths[conductors.of_node[bar.from]];
      const double for_charging =
          std::min(bars_in_conductor * share + 0.3, bar.length() / bar.shape.section_size());
      count = std::max(
          {count, std::floor(for_charging), std::min(std::ceil(bar.length() / longest), 300.0)});
    }
    pieces.push_back(static_cast<int>(count));
  }
  return pieces;
}

/// Nodes × branches: the current that enters each.
Block branch_injections(const SegmentGraph& graph, const std::vector<Branch>& branches) {
  Block injected = Block::Zero(graph.node_count, std::ssize(branches));
  for (int k = 0; k < branches.size(); ++k) {
    injected(graph.terminal_nodes[branches[k].from], k) = 1;
    if (branches[k].to != reference_terminal)
      injected(graph.terminal_nodes[branches[k].to], k) = -1;
  }
  return injected;
}

}  // namespace

long BarPass::filaments_at(const Problem& problem, const SegmentGraph& whole, int level) {
  const std::vector<int> cuts = pieces_at(problem, whole, level);
  long count = 0;
  for (size_t k = 0; k < cuts.size(); ++k)
    count += static_cast<long>(cuts[k]) * equivalent_count(whole.bars[k], level);
  return count;
}

BarPass::BarPass(const Problem& its_problem, const SegmentGraph& whole, int its_level,
                 StageClock& clock)
    : PeecPass(its_problem),
      level(its_level),
      pieces(pieces_at(problem, whole, level)),
      graph(whole.divided(pieces)),
      conductors(find_conductors(problem, graph)) {
  const bool given = problem.filaments == Filaments::given,
             lossy = problem.conductors == Conductors::lossy;
  const bool charged = problem.physics == Physics::darwin;
  const double half_wave =
      charged ? std::min(light_speed / (2 * std::ranges::max(conductors.lengths)), 1e12) : 0;
  const double top = lossy ? std::max(top_frequency(problem), half_wave) : 0;
  clock.start("sections");
  Sections sections(graph, given ? std::nullopt
                                 : std::optional(Resolution{level, std::max(top, 1e-9),
                                                            problem.accuracy, varied_at(problem)}));
  clock.start("fill");
  const OneThread while_small(sections.filament_count() < filaments_worth_threads);
  peec.emplace(graph, std::move(sections), given ? NearRule::rayleigh : NearRule::gauss);
  const Block branches = branch_injections(graph, conductors.terminals.branches);
  std::optional<Capacitance> capacitance;
  if (charged) {
    clock.start("charges");
    balls = conductor_balls(graph, conductors);
    panels = capacitance.emplace(graph, balls, level, problem.accuracy).panel_count();
  }
  clock.start("sweep");
  multiport.emplace(*peec, conductors.terminals.conducting_branches, top,
                    problem.accuracy / (problem.solver == Solver::direct ? 1e4 : 20));
  if (capacitance) {
    ChargeSites sites{conductors.of_node, static_cast<int>(conductors.lengths.size()), branches,
                      Sparse(graph.node_count, graph.node_count)};
    sites.feeds.setIdentity();
    // The conductors' own charges need less accuracy than the modes, which saves time where there
    // are many conductors.
    if (sites.conductor_count > 16) sites.conductor_tolerance = 1e-7;
    charges.emplace(problem, sites, *capacitance, *multiport);
  } else {
    multiport->add_ports(branches);
  }
  foster = lossy ? multiport->foster() : multiport->foster().lossless();
  if (!charges) return;
  resonances = charges->resonances(foster.l_pec(), [&](const Matrix& port, double frequency) {
    return foster.mixed(port).impedance(frequency)(0, 0);
  });
}

Solution BarPass::values() const {
  const Vector& times = foster.time_constants;
  return values_from(conductors.terminals, foster.l_dc, foster.l_pec(),
                     times.size() > 0 ? times.maxCoeff() : 0);
}

Foster BarPass::on_branches(int count) const {
  return foster.mixed(Matrix::Identity(foster.r_dc.rows(), count));
}

}  // namespace stray::peec

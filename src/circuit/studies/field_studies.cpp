// The studies that read the field solution without a sweep: `dc`, `coupling` and `near_field`.
#include <fmt/core.h>

#include "circuit/studies/studies.h"
#include "driver/study_currents.h"
#include "problem/pcb/board.h"
#include "stray/error.h"
#include "stray/text.h"

namespace stray {
namespace {

std::vector<NamedValue> largest_first(const std::map<std::string, double>& values) {
  std::vector<NamedValue> sorted;
  for (const auto& [name, value] : values) {
    if (value > 0) sorted.push_back({name, value});
  }
  std::ranges::stable_sort(sorted, std::greater{}, &NamedValue::value);
  return sorted;
}

/// The separate pieces of a board's net are the conductors NET, NET_2 and so on.
std::string net_of_conductor(const Problem& problem, const std::string& conductor) {
  if (!problem.board || std::ranges::count(problem.board->board->nets, conductor) > 0 ||
      std::ranges::count(problem.bodies, conductor, &Body::name) > 0)
    return conductor;
  return conductor.substr(0, conductor.rfind('_'));
}

/// The name under which `net_of_conductor` has a net, a conductor or a terminal's conductor.
std::string aggressor_named(const Extraction& extraction, const std::string& name) {
  const auto& [problem, solution] = std::tie(extraction.problem, extraction.solution);
  const auto net = problem.board ? problem.board->board->find_net(name) : std::nullopt;
  if (net) return problem.board->board->nets[*net];
  std::optional<int> conductor = find_name(solution.conductors, name);
  if (const auto terminal = find_name(names_in(problem.terminals), name); terminal && !conductor)
    conductor = solution.terminal_conductors[*terminal];
  if (conductor) return net_of_conductor(problem, solution.conductors[*conductor]);
  throw InputError(
      fmt::format("there is no net, conductor or terminal {}.{}", quote(name),
                  nearest(name, problem.board ? problem.board->board->nets : solution.conductors)));
}

std::vector<NamedValue> copper_areas(const pcb::Board& board, int net) {
  std::vector<NamedValue> areas;
  for (size_t k = 0; const polygons::Region& copper : board.copper_of(net)) {
    if (!copper.empty()) areas.push_back({board.layers[k].name, polygons::area(copper)});
    ++k;
  }
  return areas;
}

std::vector<NamedValue> victims_of(const Extraction& extraction, const std::string& aggressor) {
  const Eigen::MatrixXd& maxwell = extraction.view.c_lumped;
  const Problem& problem = extraction.problem;
  std::vector<std::string> nets;
  for (const std::string& conductor : extraction.solution.conductors)
    nets.push_back(net_of_conductor(problem, conductor));
  // Nets that a net tie joins are one conductor, with the name of either.
  if (const auto own = problem.board ? problem.board->board->find_net(aggressor) : std::nullopt) {
    DisjointSets tied = problem.board->board->tied_nets();
    for (std::string& name : nets) {
      const auto net = problem.board->board->find_net(name);
      if (net && tied.find(*net) == tied.find(*own)) name = aggressor;
    }
  }
  std::map<std::string, double> farads;
  for (int i = 0; i < maxwell.rows(); ++i) {
    if (nets[i] != aggressor) continue;
    farads["ref"] += maxwell.row(i).sum();
    for (int j = 0; j < maxwell.cols(); ++j) {
      if (nets[j] != aggressor) farads[nets[j]] -= maxwell(i, j);
    }
  }
  if (farads.empty())
    throw InputError("the net " + quote(aggressor) +
                     " is not among the solved conductors. Add it to `nets`.");
  std::vector<NamedValue> victims = largest_first(farads);
  // A well shielded node's capacitance to `ref` may be lost in the rounding.
  if (farads["ref"] <= 0) victims.push_back({"ref", 0});
  return victims;
}

}  // namespace

void StudyRun::operator()(const DcStudy& study) const {
  const Wiring& wiring = extraction.excited;
  const Eigen::VectorXd amperes = port_currents_of(study, wiring);
  const Solution& solution = extraction.solution;
  const auto own = solution.dc_fields.find(name);
  const Eigen::MatrixXcd edges = edges_at(
                             wiring,
                             own == solution.dc_fields.end() ? solution.r_dc : own->second.r_dc, 0),
                         shares = edge_currents(wiring, edges, Closed::at_dc);
  const Eigen::VectorXd currents = shares.real() * amperes, drops = edges.real() * currents,
                        voltages = shares.real().transpose() * drops;
  DcResult dc{.watts = currents.dot(drops),
              .error = own == solution.dc_fields.end()
                           ? solution.error_estimate.r
                           : own->second.mesh_error + own->second.rim_error};
  double largest = 0;
  for (size_t k = 0; k < extraction.wiring.ports.size(); ++k) {
    const auto port = static_cast<Eigen::Index>(k);
    dc.voltages.push_back({wiring.ports[k].name, wiring.passes_dc[k] ? voltages[port] : NAN});
    largest = std::fmax(largest, std::abs(dc.voltages.back().value));
  }
  const Assembly& assembly = extraction.problem.assembly;
  std::map<std::string, double> of_parts;
  for (Eigen::Index edge = wiring.branch_count(); const PartPath& path : assembly.paths) {
    if (const double watts = currents[edge] * drops[edge]; watts > 1e-9 * dc.watts)
      of_parts[assembly.parts[path.part].name] += watts;
    ++edge;
  }
  dc.part_watts = largest_first(of_parts);
  if (study.max_drop) result.passes = largest <= *study.max_drop;
  result.found = std::move(dc);
}

void StudyRun::operator()(const CouplingStudy& study) const {
  const Problem& problem = extraction.problem;
  CouplingResult coupling;
  if (!study.from.empty()) {
    const std::string aggressor = aggressor_named(extraction, study.from);
    if (const auto net = problem.board ? problem.board->board->find_net(aggressor) : std::nullopt)
      coupling.areas = copper_areas(*problem.board->board, *net);
    if (study.slew && problem.physics == Physics::mqs)
      throw InputError(
          "`physics: mqs` has no capacitance, through which the voltage would couple. Remove that "
          "key, or `slew`.");
    if (problem.physics != Physics::mqs) coupling.victims = victims_of(extraction, aggressor);
    // Chosen: that of a silicon transistor at a hundred volts or less.
    constexpr double usual_slew = 1e10;
    coupling.slew = study.slew.value_or(usual_slew);
    if (!study.slew && !coupling.victims.empty()) assume("an edge of 10 V/ns", "slew");
  }
  if (study.current_slew) {
    const int number = extraction.excited.ports[loop_named(extraction.excited, study.loop)].loop;
    for (const auto& [loop, henries] : extraction.loops.loops[number].mutual)
      coupling.induced.push_back({loop, std::abs(henries) * *study.current_slew});
    std::ranges::stable_sort(coupling.induced, std::greater{}, &NamedValue::value);
  }
  result.found = std::move(coupling);
}

void StudyRun::operator()(const NearFieldStudy& study) const {
  probed_port(study, extraction.excited);
  require_band(study.frequency, "of the probe");
  const auto map = extraction.solution.field_maps.find(name);
  if (map != extraction.solution.field_maps.end()) {
    result.found = map->second;
  } else if (extraction.solution.method == Method::integral) {
    throw InputError("the probe is too close for a map of so much metal. Raise `height`.");
  } else {
    throw InputError(
        "the finite elements give no map of H. Set `method: integral`, or write their field with "
        "--fields.");
  }
}

}  // namespace stray

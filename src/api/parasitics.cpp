#include "api/parasitics.h"

#include <Eigen/LU>

#include "driver/pins.h"
#include "input/keywords.h"
#include "report/studies/study_view.h"

namespace stray {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

/// At 0 Hz only the conducting branches carry current.
MatrixXcd nodal_admittance(const Solution& solution, const Pins& pins, const MatrixXcd& z,
                           double frequency) {
  const Index count = frequency > 0 ? z.rows() : std::ssize(pins.conducting);
  // Milliohms and gigaohms meet here, so each branch is scaled to 1.
  const Eigen::VectorXd scales = z.diagonal().head(count).cwiseAbs().cwiseSqrt().cwiseInverse();
  MatrixXcd incidence = MatrixXcd::Zero(count, pins.count);
  for (Index k = 0; k < count; ++k) {
    const auto [from, to] = solution.branches[pins.branches[k]];
    incidence(k, from) = scales[k];
    if (to != reference_terminal) incidence(k, to) = -incidence(k, from);
  }
  if (count == 0) return MatrixXcd::Zero(incidence.cols(), incidence.cols());
  const MatrixXcd scaled =
      scales.asDiagonal() * z.topLeftCorner(count, count) * scales.asDiagonal();
  return incidence.transpose() * MatrixXcd(scaled.partialPivLu().solve(incidence));
}

Parasitics::Terminals terminals_of(const Extraction& extraction, const Pins& pins) {
  const auto& [problem, solution] = std::tie(extraction.problem, extraction.solution);
  const auto conducting = [&](const Eigen::MatrixXd& matrix) -> Eigen::MatrixXd {
    return matrix(pins.conducting, pins.conducting);
  };
  Parasitics::Terminals terminals{
      .r_dc = conducting(solution.r_dc),
      .l_dc = conducting(solution.l_dc),
      .lumped = {problem.lumped_at, conducting(solution.r_lumped), conducting(solution.l_lumped)}};
  for (int k = 0; k < pins.count; ++k) terminals.names.push_back(problem.terminals[k].name);
  for (const int number : pins.branches) {
    const Branch& branch = solution.branches[number];
    terminals.branches.push_back({"b" + std::to_string(terminals.branches.size() + 1),
                                  terminal_name(problem, branch.from),
                                  terminal_name(problem, branch.to)});
  }
  for (size_t k = 0; k < solution.requested.z.size(); ++k) {
    terminals.z.emplace_back(solution.requested.z[k](pins.branches, pins.branches));
    terminals.y.push_back(
        nodal_admittance(solution, pins, terminals.z[k], solution.requested.frequencies[k]));
  }
  return terminals;
}

/// The states of one pole add up to its residue.
fitting::RationalModel by_poles(const fitting::ModalModel& modal) {
  fitting::RationalModel model(modal.ports());
  model.inverse = modal.inverse, model.constant = modal.constant;
  model.proportional = modal.proportional;
  for (Index k = 0; const std::complex<double> pole : modal.poles) {
    const auto number = std::ranges::find(model.poles, pole) - model.poles.begin();
    if (number == std::ssize(model.poles)) {
      model.poles.push_back(pole);
      model.residues.emplace_back(MatrixXcd::Zero(modal.ports(), modal.ports()));
    }
    model.residues[number] += modal.outputs.col(k) * modal.inputs.row(k);
    ++k;
  }
  return model;
}

std::map<std::string, double> by_name(const std::vector<NamedValue>& values) {
  std::map<std::string, double> map;
  for (const auto& [name, value] : values) map[name] = value;
  return map;
}

Parasitics::Loop loop_of(const LoopResult& own, double frequency) {
  Parasitics::Loop loop{{},
                        frequency,
                        own.l,
                        own.r,
                        own.l_range,
                        own.ring_frequency,
                        by_name(own.currents),
                        by_name(own.mutual),
                        by_name(own.shares)};
  for (const NamedValue& part : own.currents) loop.parts.push_back(part.name);
  for (const auto& [text, gain] : own.changes) loop.changes.emplace_back(text, gain);
  return loop;
}

}  // namespace

Parasitics parasitics_of(Extraction extraction) {
  const auto& [problem, solution, view] =
      std::tie(extraction.problem, extraction.solution, extraction.view);
  const Pins pins = pins_of(problem, solution);
  Parasitics result{.name = problem.name,
                    .frequencies = view.impedance.frequencies,
                    .z = view.impedance.z,
                    .r_dc = view.r_dc,
                    .l_dc = view.l_dc,
                    .l_pec = view.l_pec,
                    .conductors = solution.conductors,
                    .c_maxwell = solution.c_maxwell,
                    .error_estimate = {solution.error_estimate.l, solution.error_estimate.r,
                                       solution.error_estimate.c},
                    .meets_limits = extraction.meets_limits(),
                    .warnings = extraction.warnings,
                    .inputs = inputs_of(problem),
                    .method = keywords::word(keywords::method, solution.method),
                    .s = view.scattering,
                    .lumped = {problem.lumped_at, view.r_lumped, view.l_lumped},
                    .terminals = terminals_of(extraction, pins),
                    .broadband = by_poles(on_branches(extraction.circuits.model, pins.branches))};
  for (const Port& port : extraction.wiring.ports) {
    result.ports.push_back(
        {port.name, terminal_name(problem, port.from), terminal_name(problem, port.to)});
  }
  for (const Resonance& resonance : solution.resonances)
    result.resonances.push_back(resonance.frequency);
  for (const LoadedResonance& resonance : extraction.loaded_resonances)
    result.loaded_resonances.push_back(resonance.frequency);
  for (const Sensitivity& own : solution.sensitivities.value_or(std::vector<Sensitivity>{}))
    result.sensitivity[own.parameter] = {problem.lumped_at, own.r, own.l};
  for (const LoopResult& loop : extraction.loops.loops)
    result.loops[loop.name] = loop_of(loop, problem.lumped_at);
  result.common_source = by_name(extraction.loops.common_source);
  result.assumptions = problem.assumptions;
  for (size_t k = 0; const StudyResult& own : extraction.studies) {
    const report::Json json = report::study_json(extraction, k);
    result.studies[problem.studies[k++].name] = {
        json["kind"],
        own.passes,
        json.value("error", ""),
        json["finding"],
        json["actions"],
        json.dump(-1, ' ', false, report::Json::error_handler_t::replace)};
  }
  result.source = std::make_shared<Extraction>(std::move(extraction));
  return result;
}

}  // namespace stray

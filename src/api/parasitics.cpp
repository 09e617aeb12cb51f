#include "api/parasitics.h"

#include <Eigen/LU>

#include "model/keywords.h"

namespace stray {
namespace {

using Eigen::Index;
using Eigen::MatrixXcd;

/// At 0 Hz only the conducting branches carry current.
MatrixXcd nodal_admittance(const Extraction& extraction, const MatrixXcd& z, double frequency) {
  const Solution& solution = extraction.solution;
  const Index count = frequency > 0 ? z.rows() : solution.conducting_branches;
  // Milliohms and gigaohms meet here, so each branch is scaled to 1.
  const Eigen::VectorXd scales = z.diagonal().head(count).cwiseAbs().cwiseSqrt().cwiseInverse();
  MatrixXcd incidence = MatrixXcd::Zero(count, std::ssize(extraction.model.terminals));
  for (Index k = 0; k < count; ++k) {
    const auto [from, to] = solution.branches[k];
    incidence(k, from) = scales[k];
    if (to != reference_terminal) incidence(k, to) = -incidence(k, from);
  }
  if (count == 0) return MatrixXcd::Zero(incidence.cols(), incidence.cols());
  const MatrixXcd scaled =
      scales.asDiagonal() * z.topLeftCorner(count, count) * scales.asDiagonal();
  return incidence.transpose() * MatrixXcd(scaled.partialPivLu().solve(incidence));
}

Parasitics::Terminals terminals_of(const Extraction& extraction) {
  const auto& [model, solution] = std::tie(extraction.model, extraction.solution);
  Parasitics::Terminals terminals{
      .z = solution.requested.z,
      .r_dc = solution.r_dc,
      .l_dc = solution.l_dc,
      .lumped = {model.lumped_at, solution.r_lumped, solution.l_lumped}};
  for (const Terminal& terminal : model.terminals) terminals.names.push_back(terminal.name);
  for (const Branch& branch : solution.branches) {
    terminals.branches.push_back({"b" + std::to_string(terminals.branches.size() + 1),
                                  terminal_name(model, branch.from),
                                  terminal_name(model, branch.to)});
  }
  for (size_t k = 0; k < terminals.z.size(); ++k)
    terminals.y.push_back(
        nodal_admittance(extraction, terminals.z[k], solution.requested.frequencies[k]));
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

}  // namespace

Parasitics parasitics_of(Extraction extraction) {
  const auto& [model, solution, view] =
      std::tie(extraction.model, extraction.solution, extraction.view);
  Parasitics result{.name = model.name,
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
                    .inputs = inputs_of(model),
                    .method = keywords::word(keywords::method, solution.method),
                    .s = view.scattering,
                    .lumped = {model.lumped_at, view.r_lumped, view.l_lumped},
                    .terminals = terminals_of(extraction),
                    .broadband = by_poles(extraction.circuits.model)};
  for (const Port& port : extraction.wiring.ports) {
    result.ports.push_back(
        {port.name, terminal_name(model, port.from), terminal_name(model, port.to)});
  }
  for (const Resonance& resonance : solution.resonances)
    result.resonances.push_back(resonance.frequency);
  for (const Sensitivity& own : solution.sensitivities.value_or(std::vector<Sensitivity>{}))
    result.sensitivity[own.parameter] = {model.lumped_at, own.r, own.l};
  result.source = std::make_shared<Extraction>(std::move(extraction));
  return result;
}

}  // namespace stray

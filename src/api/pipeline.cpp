#include "api/pipeline.h"

#include <fmt/core.h>

#include <chrono>

#include "api/engines.h"
#include "model/read_model.h"
#include "platform/cores.h"
#include "report/result_files.h"

namespace stray {

Model load_model(const std::filesystem::path& file, const ExtractSettings& settings) {
  Model model = read_model(file, settings.overrides);
  model.allow_geo_commands = settings.allow_geo_commands;
  return model;
}

Extraction run_model(Model model, const ExtractSettings& settings,
                     const Interruption& interruption) {
  constexpr Eigen::Index ports_in_report = 6;
  Wiring wiring;
  SolveOptions options{.progress = settings.progress, .volume_fields = settings.fields};
  const auto start = std::chrono::steady_clock::now();
  options.reason_to_stop = [&]() -> std::optional<std::string> {
    interruption.allow(true);
    if (interruption.has_come()) return "as it was interrupted";
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
    if (!model.time_budget || spent.count() < *model.time_budget) return std::nullopt;
    return fmt::format("at the `time_budget` of {:g} s. Raise that to go on", *model.time_budget);
  };
  options.starting_over = [&] { interruption.allow(false); };
  options.check_topology = [&](const TerminalTopology& topology) {
    wiring = wire_ports(model, topology);
    check_limits(model, topology, wiring);
  };
  options.port_currents = [&](const Eigen::MatrixXcd& impedance) {
    return branch_currents(wiring, impedance);
  };
  options.field_currents = [&](const Eigen::MatrixXcd& impedance) -> Eigen::MatrixXcd {
    const Eigen::MatrixXcd currents = branch_currents(wiring, impedance);
    return currents.leftCols(settings.fields ? currents.cols()
                                             : std::min(currents.cols(), ports_in_report));
  };
  Solved solved = solve_model(model, options);
  interruption.allow(true);
  if (settings.progress) settings.progress("fitting");
  return interpret(std::move(model), std::move(solved.solution), solved.by_integral);
}

Parasitics parasitics_of(const Extraction& extraction) {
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
                    .files = report::result_files(extraction),
                    .inputs = inputs_of(model)};
  for (const Port& port : extraction.wiring.ports) {
    result.ports.push_back(
        {port.name, terminal_name(model, port.from), terminal_name(model, port.to)});
  }
  for (const Resonance& resonance : solution.resonances)
    result.resonances.push_back(resonance.frequency);
  return result;
}

Parasitics extract(const std::filesystem::path& model_file, const ExtractSettings& settings) {
  const ThreadsWithinQuota threads;
  return parasitics_of(run_model(load_model(model_file, settings), settings));
}

void save(const Parasitics& parasitics, const std::filesystem::path& folder) {
  write_files(folder, parasitics.files, parasitics.inputs);
}

}  // namespace stray

#include "api/pipeline.h"

#include <fmt/core.h>

#include <chrono>

#include "api/engines.h"
#include "api/parasitics.h"
#include "model/bounds.h"
#include "model/read_model.h"
#include "platform/cores.h"
#include "report/result_files.h"
#include "stray/detail/cancellation.h"
#include "stray/text.h"

namespace stray {

Model load_model(const std::filesystem::path& file, const ExtractSettings& settings) {
  Model model = read_model(file, settings.overrides);
  model.allow_geo_commands = settings.allow_geo_commands;
  return model;
}

BoardModel load_board(const std::filesystem::path& file, const kicad::Request& request,
                      const ExtractSettings& settings) {
  if (!is_board_file(file))
    throw InputError(file.string() +
                     ": `--loop` and `--nets` are for a .kicad_pcb file. A model "
                     "file names its own `terminals` and `nets`.");
  kicad::Board board = kicad::read_board(file);
  auto [document, choice] = kicad::first_model(board, file.filename().string(), request);
  return {model_of_board(std::move(board), std::move(document), settings.overrides), choice};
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
  if (settings.sensitivity)
    options.lumped_currents = [&](const Eigen::MatrixXcd& z) { return lumped_currents(wiring, z); };
  Solved solved = solve_model(model, options);
  interruption.allow(true);
  if (settings.sensitivity && model.parameters.empty())
    solved.solution.warnings.emplace_back(
        "the model has no `parameters`, so `sensitivity` is empty. The report still shows where "
        "metal lowers L.");
  if (settings.progress) settings.progress("fitting");
  return interpret(std::move(model), std::move(solved.solution), solved.by_integral);
}

Parasitics solve_file(const std::filesystem::path& model_file, const ExtractSettings& settings) {
  return solve_loaded(load_model(model_file, settings), settings);
}

Parasitics solve_text(const std::string& text, const std::filesystem::path& name,
                      const ExtractSettings& settings) {
  if (text.size() > most::model_bytes)
    throw InputError(fmt::format("{}: the model is beyond the limit of {} bytes. Split it.",
                                 name.string(), most::model_bytes));
  Model model = parse_model(decode_text(text, name.string()), name, settings.overrides);
  model.allow_geo_commands = settings.allow_geo_commands;
  Parasitics parasitics = solve_loaded(std::move(model), settings);
  std::erase(parasitics.inputs, name);
  return parasitics;
}

Parasitics solve_loaded(Model model, const ExtractSettings& settings) {
  const ThreadsWithinQuota threads;
  const Cancellation cancellation(settings.checkpoint);
  return parasitics_of(run_model(std::move(model), settings));
}

Files render(const Parasitics& parasitics) {
  return parasitics.source ? report::result_files(*parasitics.source) : parasitics.files;
}

Parasitics extract(const std::filesystem::path& model_file, const ExtractSettings& settings) {
  Parasitics parasitics = solve_file(model_file, settings);
  parasitics.files = render(parasitics);
  // So that `save` writes no more than the caller leaves in `files`.
  parasitics.source = nullptr;
  return parasitics;
}

void save(const Parasitics& parasitics, const std::filesystem::path& folder) {
  write_files(folder, parasitics.files.empty() ? render(parasitics) : parasitics.files,
              parasitics.inputs);
}

}  // namespace stray

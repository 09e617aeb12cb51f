#include "api/pipeline.h"

#include <fmt/core.h>

#include <chrono>

#include "api/engines.h"
#include "api/origins.h"
#include "api/parasitics.h"
#include "geometry/checks/doubts.h"
#include "model/bounds.h"
#include "model/read_model.h"
#include "platform/blas_buffers.h"
#include "platform/cores.h"
#include "report/result_files.h"
#include "stray/detail/cancellation.h"
#include "stray/text.h"

namespace stray {
namespace {

/// The mesher checks a geometry file as it builds it. Drawn bodies may never reach the mesher.
void check_geometry(Model& model) {
  // A network joins by name and not by touch, also where it is solved as solids.
  if (!model.network.empty()) model.intended.gaps = model.intended.size = true;
  if (const std::optional<Layout> layout = drawn_layout(model)) {
    refuse_any(size_doubts(model, *layout));
    refuse_any(contact_doubts(model, *layout));
  }
}

/// Results are passed on to others, so their messages do not name this machine's folders.
void drop_absolute_folder(const Model& model, std::string& message) {
  if (!model.file.is_absolute() || !model.file.parent_path().has_relative_path()) return;
  const std::string folder = (model.file.parent_path() / "").string();
  for (size_t at = 0; (at = message.find(folder, at)) != std::string::npos;)
    message.erase(at, folder.size());
}

}  // namespace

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

Extraction run_model(Model model, const ExtractSettings& settings, const Interruption& interruption,
                     const ResultFolder* folder) {
  constexpr Eigen::Index ports_in_report = 6;
  if (folder) folder->check(foreseen_files(model, model.ports.size()));
  check_geometry(model);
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
    if (folder) folder->check(foreseen_files(model, wiring.ports.size()));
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
  Extraction extraction =
      interpret(std::move(model), std::move(solved.solution), solved.by_integral);
  for (std::string& warning : extraction.warnings) drop_absolute_folder(extraction.model, warning);
  drop_absolute_folder(extraction.model, extraction.solution.reason_for_method);
  return extraction;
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
  // The first is the model's own file, for which the text stands.
  parasitics.inputs.erase(parasitics.inputs.begin());
  return parasitics;
}

Parasitics solve_loaded(Model model, const ExtractSettings& settings) {
  const ThreadsWithinQuota threads;
  const BlasBuffers buffers;
  const Cancellation cancellation(settings.checkpoint);
  std::vector<std::filesystem::path> inputs = absolute_paths(inputs_of(model));
  Parasitics parasitics = parasitics_of(run_model(std::move(model), settings));
  parasitics.inputs = std::move(inputs);
  return parasitics;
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

std::vector<std::string> save(const Parasitics& parasitics, const std::filesystem::path& folder,
                              bool force) {
  return ResultFolder(folder, extraction_origin(parasitics.name, parasitics.inputs), force)
      .write(parasitics.files.empty() ? render(parasitics) : parasitics.files);
}

}  // namespace stray

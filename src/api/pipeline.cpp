#include "api/pipeline.h"

#include <fmt/core.h>

#include "api/origins.h"
#include "api/parasitics.h"
#include "driver/choice.h"
#include "fem/engine.h"
#include "geometry/checks/geometry_issues.h"
#include "input/pcb/read_board.h"
#include "input/read_model.h"
#include "peec/engines.h"
#include "platform/blas_buffers.h"
#include "platform/cores.h"
#include "problem/bounds.h"
#include "report/extraction/output.h"
#include "stray/detail/cancellation.h"
#include "stray/text.h"

namespace stray {
namespace {

/// The mesher checks a geometry file as it builds it. Drawn bodies may never reach the mesher.
void check_geometry(Problem& problem) {
  // A network joins by name and not by touch, also where it is solved as solids.
  if (!problem.network.empty()) problem.intended.gaps = problem.intended.size = true;
  if (const std::optional<Layout> layout = drawn_layout(problem)) {
    refuse_any(size_issues(problem, *layout));
    refuse_any(contact_issues(problem, *layout));
  }
}

/// Results are passed on to others, so their messages do not name this machine's folders.
void drop_absolute_folder(const Problem& problem, std::string& message) {
  if (!problem.file.is_absolute() || !problem.file.parent_path().has_relative_path()) return;
  const std::string folder = (problem.file.parent_path() / "").string();
  for (size_t at = 0; (at = message.find(folder, at)) != std::string::npos;)
    message.erase(at, folder.size());
}

}  // namespace

Problem load_model(const std::filesystem::path& file, const ExtractSettings& settings) {
  Problem problem = read_model(file, settings.overrides);
  problem.allow_geo_commands = settings.allow_geo_commands;
  return problem;
}

BoardModel load_board(const std::filesystem::path& file, const pcb::Request& request,
                      const ExtractSettings& settings) {
  if (!pcb::is_board_file(file))
    throw InputError(file.string() +
                     ": `--loop` and `--nets` are for a .kicad_pcb file. A model "
                     "file names its own `terminals` and `nets`.");
  pcb::Board board = pcb::read_board(file);
  auto [document, choice] = pcb::first_model(board, file.filename().string(), request);
  return {model_of_board(std::move(board), std::move(document), settings.overrides), choice};
}

Extraction run_model(Problem problem, const ExtractSettings& settings,
                     const Interruption& interruption, const ResultFolder* folder) {
  if (folder) folder->check(foreseen_files(problem, problem.ports.size()));
  check_geometry(problem);
  const auto check_wiring = [&](const TerminalTopology& topology, const Wiring& wiring) {
    check_limits(problem, topology, wiring);
    if (folder) folder->check(foreseen_files(problem, wiring.ports.size()));
  };
  const std::array fastest_first{peec::bar_engine(), peec::layer_engine(), fem::engine()};
  const Outputs outputs{settings.fields ? Outputs::FieldKind::volume : Outputs::FieldKind::surface,
                        settings.sensitivity};
  Solved solved = solve_problem(fastest_first, problem, outputs,
                                {settings.progress, check_wiring, interruption});
  if (settings.sensitivity && problem.parameters.empty())
    solved.solution.warnings.emplace_back(
        "the model has no `parameters`, so `sensitivity` is empty. The report still shows where "
        "metal lowers L.");
  if (settings.progress) settings.progress("fitting");
  Extraction extraction =
      interpret(std::move(problem), std::move(solved.solution), solved.by_integral);
  for (std::string& warning : extraction.warnings)
    drop_absolute_folder(extraction.problem, warning);
  drop_absolute_folder(extraction.problem, extraction.solution.reason_for_method);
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
  Problem problem = parse_model(decode_text(text, name.string()), name, settings.overrides);
  problem.allow_geo_commands = settings.allow_geo_commands;
  Parasitics parasitics = solve_loaded(std::move(problem), settings);
  // The first is the model's own file, for which the text stands.
  parasitics.inputs.erase(parasitics.inputs.begin());
  return parasitics;
}

Parasitics solve_loaded(Problem problem, const ExtractSettings& settings) {
  const ThreadsWithinQuota threads;
  const BlasBuffers buffers;
  const Cancellation cancellation(settings.checkpoint);
  std::vector<std::filesystem::path> inputs = absolute_paths(inputs_of(problem));
  Parasitics parasitics = parasitics_of(run_model(std::move(problem), settings));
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

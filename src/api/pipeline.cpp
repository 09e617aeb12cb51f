#include "api/pipeline.h"

#include <fmt/core.h>

#include "api/origins.h"
#include "api/parasitics.h"
#include "circuit/assembled/chassis.h"
#include "driver/choice.h"
#include "fem/engine.h"
#include "geometry/checks/geometry_issues.h"
#include "geometry/mesher.h"
#include "input/pcb/read_board.h"
#include "input/read_model.h"
#include "peec/engines.h"
#include "platform/blas_buffers.h"
#include "platform/cores.h"
#include "problem/bounds.h"
#include "report/difference/difference.h"
#include "report/extraction/output.h"
#include "stray/detail/cancellation.h"
#include "stray/text.h"
#include "surface/engine.h"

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

/// The box about a board's copper, or about the bodies of any other model.
Box bounds_of_model(const Problem& problem) {
  if (problem.board) {
    const pcb::Board& board = *problem.board->board;
    const polygons::Bounds plan = problem.board->region ? *problem.board->region : board.bounds();
    return {{plan.low[0], plan.low[1], 0},
            {plan.high[0], plan.high[1], board.layers[0].z + board.layers[0].thickness}};
  }
  std::vector<std::string> ignored;
  const std::optional<Layout> drawn = drawn_layout(problem);
  const Layout layout = drawn ? *drawn : solids_layout(survey_model(problem, ignored));
  Eigen::AlignedBox3d box;
  for (const Layout::Solid& solid : layout.solids) box.extend(solid.box);
  return {{box.min()[0], box.min()[1], box.min()[2]}, {box.max()[0], box.max()[1], box.max()[2]}};
}

Problem with_chassis(Problem problem) {
  if (!problem.chassis) return problem;
  add_chassis(bounds_of_model(problem), problem);
  if (problem.with_parameter)
    problem.with_parameter = [plain = problem.with_parameter](const std::string& name,
                                                              double value) {
      return with_chassis(plain(name, value));
    };
  return problem;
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
  Problem problem = model_of_board(std::move(board), std::move(document), settings.overrides);
  if (!request.loop.empty() && !problem.assembly.loops.empty()) choice = pcb::loop_choice(problem);
  return {std::move(problem), choice};
}

ReviewedBoard review_board(pcb::Board board, const std::string& path,
                           const ExtractSettings& settings) {
  pcb::ReviewModel model = pcb::review_model(board);
  const std::string place = board.file.string();
  if (model.keys.empty())
    throw InputError(
        place +
        ": no switching loop was found. stray looks for two transistors, a transistor "
        "and a diode, or a regulator with its choke, in series across a capacitor, "
        "among the fitted parts.\nIf the board has such a loop, name its parts: "
        "`stray extract BOARD --loop C1,Q1,Q2`. `stray inspect` lists the parts and their nets.");
  std::string text = model.text(path);
  Node document = parse_yaml(text, place);
  set_lines(document, line_of_review);
  for (const std::string& setting : settings.overrides) apply_override(document, setting);
  if (!settings.overrides.empty()) text = text.substr(0, text.find("units:")) + yaml_text(document);
  Problem problem = model_of_board(std::move(board), std::move(document), {});
  for (const auto& [name, guess] : model.guessed) {
    const auto part = std::ranges::find(problem.assembly.parts, name, &CircuitPart::name);
    if (part == problem.assembly.parts.end() || !guess.is_value_of(*part)) continue;
    const std::string warning = fmt::format(
        "{0}: its Value cannot be read, so it is taken as {1}. The loops' L hardly depends on "
        "this. Correct `parts.{0}`.",
        name, guess.text);
    problem.warnings.push_back(warning), problem.assumptions.push_back(warning);
  }
  return {std::move(text), std::move(model.others), std::move(problem)};
}

Extraction run_model(Problem problem, const ExtractSettings& settings,
                     const Interruption& interruption, const ResultFolder* folder) {
  if (folder) folder->check(foreseen_files(problem, problem.ports.size()));
  check_geometry(problem);
  problem = with_chassis(std::move(problem));
  const auto check_wiring = [&](const TerminalTopology& topology, const Wiring& wiring) {
    check_limits(problem, topology, wiring);
    if (folder)
      folder->check(foreseen_files(
          problem, problem.ports.empty() ? wiring.ports.size() : problem.ports.size()));
  };
  const std::array fastest_first{peec::bar_engine(), peec::layer_engine(), surface::engine(),
                                 fem::engine()};
  const Outputs outputs{settings.fields ? Outputs::FieldKind::volume : Outputs::FieldKind::surface,
                        settings.sensitivity};
  Solved solved = solve_problem(fastest_first, problem, outputs,
                                {settings.progress, check_wiring, interruption});
  if (settings.sensitivity && problem.parameters.empty())
    solved.solution.warnings.emplace_back(
        "the model has no `parameters`, so `sensitivity` is empty. The report still shows where "
        "metal lowers L.");
  if (settings.progress)
    settings.progress(problem.studies.empty() ? "fitting" : "fitting, and running the studies");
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

Parasitics solve_board(const std::filesystem::path& board_file,
                       const std::vector<std::string>& loop, const ExtractSettings& settings) {
  if (!loop.empty())
    return solve_loaded(load_board(board_file, {loop}, settings).problem, settings);
  return solve_loaded(
      review_board(pcb::read_board(board_file), board_file.filename().string(), settings).problem,
      settings);
}

Parasitics with_parts(const Parasitics& parasitics, const std::vector<std::string>& values) {
  if (!parasitics.source || !parasitics.source->problem.with_overrides)
    throw InputError(parasitics.name +
                     ": there is no solution with `parts` to change. Solve a model that has some, "
                     "with `solve_file`.");
  const BlasBuffers buffers;
  std::vector<std::string> overrides;
  for (const std::string& value : values) overrides.push_back("parts." + value);
  Parasitics changed = parasitics_of(
      reassembled(*parasitics.source, parasitics.source->problem.with_overrides(overrides)));
  changed.inputs = parasitics.inputs;
  for (const CircuitPart& part : changed.source->problem.assembly.parts) {
    if (part.file) changed.inputs.push_back(std::filesystem::absolute(*part.file));
  }
  return changed;
}

Difference diff(const Parasitics& old, const Parasitics& now, std::optional<double> max_increase) {
  const auto revision = [](const Parasitics& own, const std::string& place) {
    if (!own.source) throw InputError(place + " has no solution. Solve it with `solve_file`.");
    return report::Revision{report::result_json(*own.source), place};
  };
  if (max_increase && !(*max_increase >= 0))
    throw InputError("max_increase: this cannot be used. Give 0 or more, such as 0.05 for 5 %.");
  return report::difference_of(revision(old, "the old result"), revision(now, "the new result"),
                               max_increase);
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

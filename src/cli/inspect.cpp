#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.h"
#include "cli/console.h"
#include "input/document/document.h"
#include "input/pcb/read_board.h"
#include "input/read_model.h"
#include "inspect/board_inspection.h"
#include "inspect/output.h"
#include "problem/bounds.h"
#include "problem/solids/fuse.h"
#include "stray/detail/result_folder.h"
#include "stray/text.h"

namespace stray::cli {
namespace {

namespace fs = std::filesystem;

/// A model without bodies. It passes through the reader, so that `--set units=m` works.
Problem model_of_geometry(const fs::path& file, const std::vector<std::string>& overrides) {
  if (!fs::is_regular_file(file)) read_bytes(file, most::cad_bytes);
  const std::string text = "units: mm\nbodies: {all: {material: copper, solid: all}}\ngeometry: " +
                           yaml_scalar(file.filename().string());
  Problem problem = parse_model(text, file, overrides);
  problem.bodies.clear();
  return problem;
}

/// For a line that the user will paste into a shell.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c >= 0x80 ||
           std::string_view("/._-+").find(c) != std::string::npos;
  };
  if (std::ranges::all_of(text, is_plain)) return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string{c};
  return word + "'";
}

/// What `inspect` has to say of its input. What is not wanted stays empty.
struct Shown {
  std::string output, page, starter, what_to_check;
  std::vector<std::string> warnings;
  std::vector<fs::path> inputs;
};

Shown show_solids(Problem problem, const InspectOptions& options, const fs::path* folder) {
  problem.allow_geo_commands = options.allow_geo_commands;
  const report::Inspection inspection = report::inspect(std::move(problem));
  return {options.json ? report::inspect_json(inspection)
                       : printable(report::inspect_listing(inspection)),
          folder ? report::inspect_page(inspection) : "",
          folder && inspection.is_guess ? report::starter_model(inspection, *folder) : "",
          "materials and terminals",
          inspection.warnings,
          inputs_of(inspection.problem)};
}

Shown show_board(const Problem& problem, const InspectOptions& options, const fs::path* folder) {
  const report::BoardInspection inspection(*problem.board->board, problem.warnings);
  return {
      options.json ? report::board_json(inspection) : printable(report::board_listing(inspection)),
      folder ? report::board_page(inspection, problem.name) : "",
      folder && pcb::is_board_file(options.input) ? report::board_starter_model(inspection, *folder)
                                                  : "",
      inspection.review.loop.empty() ? "terminals" : "loops",
      inspection.warnings,
      {options.input, inspection.board.file}};
}

/// A first model is the user's to build on, so no later run removes it.
Origin inspection_origin(const std::string& name, const std::vector<fs::path>& inputs) {
  return {.command = "inspect",
          .name = name,
          .inputs = inputs,
          .keeps_earlier_files = true,
          .signature = {name + "_inspect.html", "content=\"default-src 'none'; style-src"}};
}

/// It passes through the reader, so that `--set stackup=...` works.
Problem model_to_show(const InspectOptions& options) {
  if (is_cad_file(options.input)) return model_of_geometry(options.input, options.overrides);
  if (!pcb::is_board_file(options.input))
    return solids::fused(read_model(options.input, options.overrides), solids::Purpose::showing);
  return model_of_board(
      pcb::read_board(options.input),
      Node::map().with("units", Node::scalar("mm")).with("board", Node::scalar("")),
      options.overrides);
}

}  // namespace

ExitStatus run_inspect(const InspectOptions& options) {
  const Console console(options.quiet);
  Problem problem = model_to_show(options);
  const std::string name = problem.name;
  const fs::path folder = options.folder_for(name), starter = folder / (name + ".yaml");
  const fs::path* written = !options.json || !options.output_folder.empty() ? &folder : nullptr;
  if (written) check_output_folder(folder);
  console.progress("reading the geometry");
  const Shown shown = problem.board ? show_board(problem, options, written)
                                    : show_solids(std::move(problem), options, written);
  console.rest();
  const ResultFolder results(folder, inspection_origin(name, shown.inputs), options.force);
  Files files;
  if (written) files[name + "_inspect.html"] = shown.page;
  if (!shown.starter.empty()) {
    // The user's edits are worth more than new guesses.
    const bool edited = !options.force && results.is_users(name + ".yaml") &&
                        fs::is_regular_file(starter) &&
                        read_bytes(starter, most::model_bytes) != shown.starter;
    files[name + (edited ? "_starter.yaml" : ".yaml")] = shown.starter;
    if (edited)
      console.warn(
          fmt::format("{} already exists, and is kept. The new guesses are in {}_starter.yaml.",
                      starter.string(), name));
  }
  if (written) {
    for (const std::string& warning : results.write(files)) console.warn(warning);
  }

  fmt::print("{}", shown.output);
  if (!options.json) print_written(folder, names_of(files));
  if (!options.json && !shown.starter.empty())
    fmt::print("\nCheck the {} in the model file, then run:\n  stray extract {}\n",
               shown.what_to_check, printable(shell_word(starter.string())));
  std::fflush(stdout);
  for (const std::string& warning : shown.warnings) console.warn(warning);
  return ExitStatus::done;
}

}  // namespace stray::cli

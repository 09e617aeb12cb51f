#include <fmt/format.h>

#include "api/origins.h"
#include "api/pipeline.h"
#include "cli/extract.h"
#include "input/pcb/read_board.h"
#include "input/read_model.h"
#include "inspect/output.h"
#include "platform/ranks.h"
#include "stray/text.h"

namespace stray::cli {

ExitStatus run_review(const ReviewOptions& options) {
  if (ranks::own() > 0) return ExitStatus::done;
  const Console console(options.quiet);
  const ExtractSettings settings{options.overrides, false, options.fields,
                                 [&](const std::string& stage) { console.progress(stage); }};
  if (!pcb::is_board_file(options.board))
    throw InputError(options.board.string() +
                     ": `review` takes a .kicad_pcb file. Use `stray extract` for a model file.");
  const std::string name = options.board.stem().string(), model_name = name + ".yaml";
  const std::filesystem::path folder = options.folder_for(name), file = folder / model_name;
  // The model is the user's to build on, so no later run removes it.
  const ResultFolder models(
      folder,
      {.command = "review", .name = name, .inputs = {options.board}, .keeps_earlier_files = true},
      true);
  if (!options.force && models.is_users(model_name)) {
    fmt::print(
        "{} has your edits, so it is kept and solved as it is. To find the loops again, "
        "delete it.\n\n",
        printable(file.string()));
    Problem problem = load_model(file, settings);
    if (!problem.board || !exists(options.board) || !equivalent(problem.board->file, options.board))
      throw InputError(
          fmt::format("{}: this model is not of {}, and is not overwritten. Write to "
                      "another folder with -o.",
                      file.string(), options.board.string()));
    return solve_and_write(std::move(problem), settings, folder, options.force, console);
  }
  ReviewedBoard found = review_board(pcb::read_board(options.board),
                                     report::path_from(folder, options.board), settings);
  ResultFolder(folder, extraction_origin(found.problem.name, inputs_of(found.problem)),
               options.force)
      .check(foreseen_files(found.problem, found.problem.assembly.loops.size()));
  for (const std::string& warning : models.write({{model_name, found.text}})) console.warn(warning);
  fmt::print("The loops that were found are in {}.\n", printable(file.string()));
  for (const std::string& other : found.others)
    fmt::print("Not solved, as it is not of the main converter: --loop {}\n", printable(other));
  fmt::print("\n");
  std::fflush(stdout);
  return solve_and_write(std::move(found.problem), settings, folder, options.force, console);
}

}  // namespace stray::cli

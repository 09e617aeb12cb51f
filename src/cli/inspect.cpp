#include <fmt/core.h>

#include <algorithm>

#include "cli/commands.h"
#include "cli/console.h"
#include "inspect/output.h"
#include "inspect/starter_model.h"
#include "model/bounds.h"
#include "model/document.h"
#include "model/read_model.h"
#include "model/solids/fuse.h"
#include "stray/files.h"
#include "stray/text.h"

namespace stray::cli {
namespace {

namespace fs = std::filesystem;

/// A model without bodies. It passes through the reader, so that `--set units=m` works.
Model model_of_geometry(const fs::path& file, const std::vector<std::string>& overrides) {
  if (!fs::is_regular_file(file)) read_bytes(file, most::cad_bytes);
  const std::string text = "units: mm\nbodies: {all: {material: copper, solid: all}}\ngeometry: " +
                           yaml_text(Node::scalar(file.filename().string()));
  Model model = parse_model(text, file, overrides);
  model.bodies.clear();
  return model;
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

}  // namespace

ExitStatus run_inspect(const InspectOptions& options) {
  const Console console(options.quiet);
  Model model =
      is_cad_file(options.input)
          ? model_of_geometry(options.input, options.overrides)
          : solids::fused(read_model(options.input, options.overrides), solids::Purpose::showing);
  model.allow_geo_commands = options.allow_geo_commands;
  const std::string name = model.name;
  const fs::path folder = options.folder_for(name), starter = folder / (name + ".yaml");
  const bool writes = !options.json || !options.output_folder.empty();
  if (writes) check_output_folder(folder);
  console.progress("reading the geometry");
  const report::Inspection inspection = report::inspect(std::move(model));

  Files files;
  if (writes) files[name + "_inspect.html"] = report::inspect_page(inspection);
  if (writes && inspection.is_guess) {
    const std::string text = report::starter_model(inspection, folder);
    // The user's edits are worth more than new guesses.
    const bool edited =
        fs::is_regular_file(starter) && read_bytes(starter, most::model_bytes) != text;
    files[name + (edited ? "_starter.yaml" : ".yaml")] = text;
    if (edited)
      console.warn(
          fmt::format("{} is there already, and is kept. The new guesses are in {}_starter.yaml.",
                      starter.string(), name));
  }
  if (writes) write_files(folder, files, {options.input, inspection.model.geometry.value_or("")});

  if (options.json) {
    fmt::print("{}", report::inspect_json(inspection));
  } else {
    fmt::print("{}", printable(report::inspect_listing(inspection)));
    print_written(folder, names_of(files));
    if (inspection.is_guess)
      fmt::print(
          "\nCheck the materials and terminals in the model file, then run:\n  stray extract {}\n",
          printable(shell_word(starter.string())));
  }
  std::fflush(stdout);
  for (const std::string& warning : inspection.warnings) console.warn(warning);
  return ExitStatus::done;
}

}  // namespace stray::cli

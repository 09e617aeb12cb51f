#include "api/origins.h"

#include <fmt/core.h>

#include "circuit/studies/study_results.h"

namespace stray {

std::vector<std::filesystem::path> absolute_paths(std::vector<std::filesystem::path> paths) {
  for (std::filesystem::path& path : paths) path = std::filesystem::absolute(path);
  return paths;
}

Origin extraction_origin(const std::string& name, std::vector<std::filesystem::path> inputs) {
  const bool is_named_after_input = !inputs.empty() && inputs.front().stem() == name;
  return {.command = "extract",
          .name = name,
          .inputs = std::move(inputs),
          .is_named_after_input = is_named_after_input,
          .shared = {"Zc.mat"},
          .signature = {name + ".lib", " Parasitics of "}};
}

Origin fit_origin(const std::string& name, std::vector<std::filesystem::path> inputs) {
  const bool is_named_after_input =
      !inputs.empty() && distinct_name(inputs.front().stem().string()) == name;
  return {.command = "fit",
          .name = name,
          .inputs = std::move(inputs),
          .is_named_after_input = is_named_after_input,
          .signature = {name + ".lib", "* Model of "}};
}

std::vector<std::string> foreseen_files(const Problem& problem, size_t ports) {
  std::vector<std::string> names;
  for (const char* ending : {".json", ".html", ".csv", ".lib", ".asy", "_lumped.lib", "_lumped.asy",
                             "_bench.cir", ".kicad_sym"})
    names.push_back(problem.name + ending);
  if (!problem.assembly.parts.empty())
    names.insert(names.end(), {problem.name + "_assembled.lib", problem.name + "_assembled.asy"});
  for (const Study& study : problem.studies) {
    if (std::holds_alternative<SwitchingStudy>(study.question))
      names.push_back(deck_name(problem, study));
  }
  if (ports > 0) names.push_back(fmt::format("{}.s{}p", problem.name, ports));
  if (problem.physics == Physics::mqs) names.emplace_back("Zc.mat");
  return names;
}

std::string folder_stem(const std::string& text) {
  return distinct_name(text) == netlist::legal_name(text) ? distinct_name(text) : text;
}

}  // namespace stray

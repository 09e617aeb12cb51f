#include <fmt/core.h>

#include <chrono>

#include "api/origins.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/fit_settings.h"
#include "report/fit_files.h"
#include "stray/error.h"
#include "stray/fitting/touchstone.h"
#include "stray/text.h"

namespace stray::cli {

ExitStatus run_fit(const FitOptions& options) {
  const Console console(options.quiet);
  const fitting::ScatteringOptions settings = fit_settings(options);
  const fitting::NetworkFile file = fitting::read_network(options.input);
  const std::string stem = options.input.stem().string();
  report::FitResult result{distinct_name(stem), options.input.filename().string()};
  const std::filesystem::path folder = options.folder_for(folder_stem(stem));
  const ResultFolder results(folder, fit_origin(result.name, {options.input}), options.force);
  results.check({result.name + ".lib", result.name + ".asy", result.name + "_bench.cir",
                 result.name + ".json", result.name + ".html"});

  console.progress(fmt::format("fitting {} ports at {} frequencies", file.network.references.size(),
                               file.network.values.size()));
  const auto start = std::chrono::steady_clock::now();
  try {
    result.fit = fitting::fit_scattering(file.network, settings);
  } catch (const InputError& error) {
    throw InputError(options.input.string() + ": " + error.what());
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  std::vector<std::string>& warnings = result.fit.warnings;
  warnings.insert(warnings.begin(), file.warnings.begin(), file.warnings.end());

  const Files files = report::fit_files(result);
  for (const std::string& warning : results.write(files)) console.warn(warning);
  for (const std::string& warning : warnings) console.warn(warning);
  fmt::print("{}", printable(report::fit_summary(result)));
  print_written(folder, names_of(files));
  return ExitStatus::done;
}

}  // namespace stray::cli

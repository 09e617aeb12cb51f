#include "cli/fit.h"

#include <fmt/core.h>

#include <chrono>

#include "api/origins.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "stray/error.h"
#include "stray/text.h"
#include "stray/units.h"

namespace stray::cli {
namespace {

std::optional<double> band_edge(const std::string& option, const std::optional<std::string>& text) {
  if (!text) return std::nullopt;
  const auto frequency = parse_quantity(*text, "Hz");
  if (!(frequency >= 0))
    throw InputError(option + " " + quote(*text) +
                     " is not a frequency. Give one such as 150kHz or 30MHz.");
  return frequency;
}

fitting::ScatteringOptions fit_settings(const FitOptions& options) {
  using fitting::Mounting;
  fitting::ScatteringOptions settings{.order = options.order, .active = options.active};
  settings.tolerance = options.tolerance.value_or(settings.tolerance);
  settings.from = band_edge("--from", options.from), settings.to = band_edge("--to", options.to);
  if (settings.to && settings.from > settings.to)
    throw InputError("--from is above --to. Give the lower frequency to --from.");
  if (options.part)
    settings.mounting = options.part == "series"  ? Mounting::series
                        : options.part == "shunt" ? Mounting::shunt
                                                  : Mounting::none;
  if (options.dc == "open" || options.dc == "short") {
    settings.conducts = options.dc == "short";
  } else if (options.dc) {
    settings.r_dc = parse_quantity(*options.dc, "ohm");
    if (!(settings.r_dc > 0))
      throw InputError(
          "--dc " + quote(*options.dc) +
          " is not a resistance above zero. Give open, short, or ohms such as 45m or 2meg.");
  }
  return settings;
}

}  // namespace

void fit_network(const fitting::NetworkFile& file, const std::filesystem::path& path,
                 const fitting::ScatteringOptions& settings, report::FitResult& result) {
  const auto start = std::chrono::steady_clock::now();
  try {
    result.fit = fitting::fit_scattering(file.network, settings);
  } catch (const InputError& error) {
    throw InputError(path.string() + ": " + error.what());
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  std::vector<std::string>& warnings = result.fit.warnings;
  warnings.insert(warnings.begin(), file.warnings.begin(), file.warnings.end());
}

ExitStatus run_fit(const FitOptions& options) {
  const Console console(options.quiet);
  const fitting::ScatteringOptions settings = fit_settings(options);
  const fitting::NetworkFile file = fitting::read_network(options.input);
  const std::string stem = options.input.stem().string();
  report::FitResult result{distinct_name(stem), options.input.filename().string()};
  const std::filesystem::path folder = options.folder_for(folder_stem(stem));
  const ResultFolder results(folder, fit_origin(result.name, {options.input}), options.force);
  results.check({result.name + ".lib", result.name + ".asy", result.name + "_bench.cir",
                 result.name + ".kicad_sym", result.name + ".json", result.name + ".html"});

  console.progress(fmt::format("fitting {} ports at {} frequencies", file.network.references.size(),
                               file.network.values.size()));
  fit_network(file, options.input, settings, result);

  const Files files = report::fit_files(result);
  for (const std::string& warning : results.write(files)) console.warn(warning);
  for (const std::string& warning : result.fit.warnings) console.warn(warning);
  fmt::print("{}", printable(report::fit_summary(result)));
  print_written(folder, names_of(files));
  return ExitStatus::done;
}

}  // namespace stray::cli

#include <fmt/core.h>

#include "api/pipeline.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "linalg/direct/mumps.h"
#include "platform/ranks.h"
#include "report/summary.h"
#include "solvers/integral/solve.h"
#include "stray/files.h"

namespace stray::cli {

ExitStatus run_extract(const ExtractOptions& options) {
  if (ranks::own() > 0) {
    SharedFactors::serve(integral::serve_once);
    return ExitStatus::done;
  }
  const SharedFactors over_all_ranks;
  const Console console(options.quiet);
  const ExtractSettings settings{options.overrides, options.allow_geo_commands, options.fields,
                                 [&](const std::string& stage) { console.progress(stage); }};
  Model model = load_model(options.model, settings);
  const std::filesystem::path folder = options.folder_for(model.name);
  check_output_folder(folder);
  const Extraction extraction = run_model(std::move(model), settings);
  const Parasitics parasitics = parasitics_of(extraction);
  save(parasitics, folder);

  for (const std::string& warning : extraction.warnings) console.warn(warning);
  fmt::print("{}", printable(report::summary(extraction)));
  print_written(folder, names_of(parasitics.files));
  return extraction.meets_limits() ? ExitStatus::done : ExitStatus::limit_failed;
}

}  // namespace stray::cli

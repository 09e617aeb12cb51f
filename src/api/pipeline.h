#pragma once

#include "results/extraction.h"
#include "stray/extract.h"

// The steps of `extract`, for the commands that need what lies between them.
namespace stray {

Model load_model(const std::filesystem::path& file, const ExtractSettings& settings);

/// How a caller learns when an interruption would lose nothing, and tells of one.
struct Interruption {
  std::function<void(bool has_finished_pass)> allow = [](bool) {};
  std::function<bool()> has_come = [] { return false; };
};

/// Meshes, solves, fits and judges.
Extraction run_model(Model model, const ExtractSettings& settings,
                     const Interruption& interruption = {});

Parasitics parasitics_of(const Extraction& extraction);

}  // namespace stray

#pragma once

#include "results/extraction.h"
#include "stray/extract.h"

// The steps of `extract`, for the commands that need what lies between them.
namespace stray {

Model load_model(const std::filesystem::path& file, const ExtractSettings& settings);

/// Meshes, solves, fits and judges.
Extraction run_model(Model model, const ExtractSettings& settings);

Parasitics parasitics_of(const Extraction& extraction);

}  // namespace stray

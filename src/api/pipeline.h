#pragma once

#include "model/kicad/first_model.h"
#include "results/extraction.h"
#include "stray/detail/result_folder.h"
#include "stray/extract.h"

// The steps of `extract`, for the commands that need what lies between them.
namespace stray {

Model load_model(const std::filesystem::path& file, const ExtractSettings& settings);

struct BoardModel {
  Model model;
  std::string choice;  ///< for the user: which pads it took
};

/// Of a board without a model file.
BoardModel load_board(const std::filesystem::path& file, const kicad::Request& request,
                      const ExtractSettings& settings);

/// How a caller learns when an interruption would lose nothing, and tells of one.
struct Interruption {
  std::function<void(bool has_finished_pass)> allow = [](bool) {};
  std::function<bool()> has_come = [] { return false; };
};

/// Meshes, solves, fits and judges. It refuses as early as it can if the results could not be
/// written to `folder`.
Extraction run_model(Model model, const ExtractSettings& settings,
                     const Interruption& interruption = {}, const ResultFolder* folder = nullptr);

/// `solve_file` from where it has read the model.
Parasitics solve_loaded(Model model, const ExtractSettings& settings);

}  // namespace stray

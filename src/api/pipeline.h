#pragma once

#include "circuit/extraction.h"
#include "driver/run_control.h"
#include "input/pcb/first_model.h"
#include "input/pcb/review_model.h"
#include "stray/detail/result_folder.h"
#include "stray/extract.h"

// The steps of `extract`, for the commands that need what lies between them.
namespace stray {

Problem load_model(const std::filesystem::path& file, const ExtractSettings& settings);

struct BoardModel {
  Problem problem;
  std::string choice;  ///< for the user: which pads it took
};

/// Of a board without a model file.
BoardModel load_board(const std::filesystem::path& file, const pcb::Request& request,
                      const ExtractSettings& settings);

struct ReviewedBoard {
  std::string text;                 ///< of its model, with the settings' overrides
  std::vector<std::string> others;  ///< the loops that it leaves out, as `--loop` takes them
  Problem problem;
};

/// Finds a board's switching loops, and refuses a board that has none. `path` is how the model's
/// text names the board.
ReviewedBoard review_board(pcb::Board board, const std::string& path,
                           const ExtractSettings& settings);

/// Meshes, solves, fits and judges. It refuses as early as it can if the results could not be
/// written to `folder`.
Extraction run_model(Problem problem, const ExtractSettings& settings,
                     const Interruption& interruption = {}, const ResultFolder* folder = nullptr);

/// `solve_file` from where it has read the model.
Parasitics solve_loaded(Problem problem, const ExtractSettings& settings);

}  // namespace stray

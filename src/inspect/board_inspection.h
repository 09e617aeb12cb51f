#pragma once

#include "input/pcb/review_model.h"

namespace stray::report {

/// A board with each net's copper united.
struct BoardInspection {
  /// `warnings` are the reader's.
  BoardInspection(pcb::Board board, std::vector<std::string> warnings);

  pcb::Board board;
  std::vector<std::vector<polygons::Region>> copper;  ///< by net and layer
  pcb::ReviewModel review;
  std::vector<std::string> warnings;
};

std::string board_json(const BoardInspection& inspection);
std::string board_listing(const BoardInspection& inspection);
std::string board_page(const BoardInspection& inspection, const std::string& name);

/// For a model file in `folder`. Empty, where the board has no two pads to measure between.
std::string board_starter_model(const BoardInspection& inspection,
                                const std::filesystem::path& folder);

}  // namespace stray::report

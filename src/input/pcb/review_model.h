#pragma once

#include <map>

#include "input/parts/part_value.h"
#include "problem/pcb/board.h"

namespace stray::pcb {

struct ReviewModel {
  std::string keys;                 ///< all after `board`; empty if it has no switching loop
  std::vector<std::string> loop;    ///< the first commutation loop, as `--loop` takes it
  std::vector<std::string> others;  ///< the same for each one that the model leaves out
  std::map<std::string, GuessedValue> guessed;  ///< the parts whose Values cannot be read

  /// The model file, which names the board by `path`.
  std::string text(const std::string& path) const;
};

/// The model of the board's main converter: its commutation loops and their gate loops.
ReviewModel review_model(const Board& board);

/// Comments that show how to correct the board's stack-up, or to solve less of it.
std::string board_hints(const Board& board);

}  // namespace stray::pcb

#pragma once

#include <optional>

#include "input/document/document.h"
#include "problem/pcb/board.h"

// Model files for a board, from the options of the command line.
namespace stray::pcb {

/// What `--loop`, `--nets`, `--height` and `--bare` ask for.
struct Request {
  std::vector<std::string> loop, nets;
  std::optional<double> height;
  bool is_bare = false;
};

struct FirstModel {
  Node document;
  std::string choice;  ///< for the user: which pads it took
};

/// `path` is how the model names the board. Refuses parts that form no loop.
FirstModel first_model(const Board& board, const std::string& path, const Request& request);

/// Finds a net by its name, with or without a leading slash. The refusal starts with `prefix`.
int net_named(const Board& board, const std::string& name, const std::string& prefix);

/// The parts that look most like a commutation loop: a capacitor, and the one or two switches that
/// it lies across. It may be empty.
std::vector<std::string> likely_loop(const Board& board);

}  // namespace stray::pcb
